//! `optc passes`: lists the passes and the levels.

use optc::OptLevel;
use optc::ir::Form;
use optc::pass::PassInfo;

use crate::failure::Failure;
use crate::output;

pub fn main() -> Result<(), Failure> {
    let registry = optc::registry();
    let width = registry.passes().iter().map(|info| info.name.len()).max().unwrap_or(0);
    let pass_row = |info: &PassInfo| {
        let form = if info.form == Some(Form::Ssa) { " (in SSA form)" } else { "" };
        format!("  {:width$}  {}{form}\n", info.name, info.summary)
    };
    let level_row = |level: &OptLevel| {
        let passes = if level.passes().is_empty() { "(none)" } else { level.passes() };
        format!("  {}  {passes}\n", level.name())
    };
    let passes: String = registry.passes().iter().map(pass_row).collect();
    let levels: String = OptLevel::ALL.iter().map(level_row).collect();
    output::print(&format!("Passes:\n{passes}\nLevels:\n{levels}"))
}
