//! Checking a pipeline by running a program before and after it.

use optc::formats;
use optc::interp::{Comparison, RunOptions, Verdict, compare};
use optc::ir::{Form, Module};
use optc::pass::{Options, PassReport, Pipeline, Report};

use crate::steps::{check_steps_at_length, length};

/// The passes that can turn 2^64 trips of a loop into a few instructions.
const SHORTCUTS: [&str; 3] = ["closed-form", "dead-loops", "effects"];

/// What [`check_pipeline`] saw when all was well.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checked {
    /// The optimized program in its format.
    pub text: String,
    /// The original against the optimized program, for each run.
    pub comparisons: Vec<Comparison>,
    /// What each pass did.
    pub report: Report,
    /// How many runs of the original were too long to check against their shortcuts.
    pub outrun: usize,
    /// How many instructions the optimized program has.
    length: usize,
}

impl Checked {
    /// Holds each run to [`check_steps`](crate::check_steps), which a pass that adds code on purpose need not meet.
    #[doc(hidden)]
    pub fn check_steps(self) -> Result<Checked, String> {
        self.comparisons.iter().try_for_each(|both| check_steps_at_length(both, self.length))?;
        Ok(self)
    }
}

/// Runs `pipeline` on a copy of `module`, verifying after each pass. On each of `runs`, the result
/// must behave as `module` does, and so must its text when that is read again.
///
/// No run can tell a very long loop from an endless one. So if only the result ends, and a pass
/// that skips finite loops has acted, the pipeline is checked again without those passes.
///
/// # Errors
/// What went wrong, with the programs before and after. A run with undefined behaviour in
/// `module` is an error too, since it would check nothing.
pub fn check_pipeline(
    module: &Module,
    pipeline: &Pipeline,
    runs: &[RunOptions],
) -> Result<Checked, String> {
    let mut optimized = module.clone();
    let mut options = Options::default();
    options.verify_each = true;
    let failure = |why| format!("`{pipeline}`: {why}\n--- before\n{module}");
    let report =
        pipeline.run(&mut optimized, &options).map_err(|error| failure(error.to_string()))?;
    let shortens = |row: &PassReport| row.rewrites > 0 && SHORTCUTS.contains(&row.name);
    let may_be_shorter = report.passes().iter().any(shortens);
    let (text, comparisons, outrun) = check_result(module, &optimized, runs, may_be_shorter)
        .map_err(|why| format!("{}--- after\n{optimized}", failure(why)))?;
    if outrun > 0 {
        let rest = SHORTCUTS.iter().try_fold(pipeline.clone(), |rest, name| rest.without(name));
        check_pipeline(module, &rest.expect("they are optional"), runs)?;
    }
    Ok(Checked { text, comparisons, report, outrun, length: length(&optimized) })
}

fn check_result(
    original: &Module,
    optimized: &Module,
    runs: &[RunOptions],
    may_be_shorter: bool,
) -> Result<(String, Vec<Comparison>, usize), String> {
    let comparisons = agree(original, optimized, runs, may_be_shorter)?;
    let text = match formats::write(optimized) {
        Ok(text) => text,
        // A pipeline may ask to end in SSA form, which only the native text must be able to say.
        Err(_) if optimized.bodies().any(|(_, func)| func.form == Form::Ssa) => {
            optimized.native().to_string()
        }
        Err(error) => return Err(error.to_string()),
    };
    let reread =
        optc::parse(&text).map_err(|error| format!("the result is unreadable: {error}"))?;
    agree(original, &reread, runs, may_be_shorter)
        .map_err(|why| format!("once written and read again, {why}"))?;
    let outrun = comparisons.iter().filter(|both| both.is_outrun).count();
    Ok((text, comparisons, outrun))
}

fn agree(
    a: &Module,
    b: &Module,
    runs: &[RunOptions],
    may_be_shorter: bool,
) -> Result<Vec<Comparison>, String> {
    let check = |run: &RunOptions| {
        let why = match compare(a, b, run, b"") {
            Ok(both) if matches!(both.verdict, Verdict::Same | Verdict::SameSoFar) => {
                return Ok(both);
            }
            Ok(both) if both.is_outrun && may_be_shorter => return Ok(both),
            Ok(both) if both.verdict == Verdict::Excused => {
                format!("the original stops at {} ({})", both.original.place, both.original.ending)
            }
            Ok(both) => both.verdict.to_string(),
            Err(error) => error.to_string(),
        };
        Err(format!("on `{}`, {why}", run.args.join(" ")))
    };
    runs.iter().map(check).collect()
}
