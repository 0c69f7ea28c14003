//! The tables of `--stats` and `--time-passes`.

use std::time::Duration;

use optc::ir::Module;
use optc::pass::Report;

use crate::terminal::say;

/// How many of each thing a module has.
pub struct Sizes([(&'static str, usize); 3]);

impl Sizes {
    pub fn of(module: &Module) -> Sizes {
        let bodies = module.bodies().map(|(_, func)| func);
        let spoken =
            |func: &optc::ir::Function| func.insts().filter(|&it| !func.is_implicit(it)).count();
        Sizes([
            ("functions", bodies.clone().count()),
            ("blocks", bodies.clone().map(|func| func.layout.len()).sum()),
            ("instructions", bodies.map(spoken).sum()),
        ])
    }
}

pub fn show_stats(report: &Report, before: &Sizes, after: &Sizes) {
    say(format!("{:<16}{:>9}{:>10}", "pass", "runs", "rewrites"));
    for pass in report.passes() {
        say(format!("{:<16}{:>9}{:>10}", pass.name, pass.runs, pass.rewrites));
    }
    say(format!(
        "{:<25}{:>10}\n\n{:<16}{:>9}{:>10}",
        "total",
        report.rewrites(),
        "",
        "before",
        "after"
    ));
    for ((name, before), (_, after)) in before.0.into_iter().zip(after.0) {
        say(format!("{name:<16}{before:>9}{after:>10}"));
    }
}

pub fn show_times(reading: Duration, report: &Report, writing: Duration, total: Duration) {
    let row = |name: &str, time: Duration| format!("{name:<16}{:>10.3}", time.as_secs_f64() * 1e3);
    say(format!("{:<16}{:>10}{:>9}{:>10}", "phase", "ms", "runs", "rewrites"));
    say(row("read", reading));
    for pass in report.passes() {
        say(format!("{}{:>9}{:>10}", row(pass.name, pass.time), pass.runs, pass.rewrites));
    }
    say(row("write", writing));
    say(row("total (wall)", total));
}
