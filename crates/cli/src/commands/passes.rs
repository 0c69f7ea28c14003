//! `optc passes`: lists the passes, and outlines each level.

use optc::OptLevel;
use optc::ir::Form;

use crate::failure::Failure;
use crate::output;

/// The columns of the narrowest usual terminal.
const WIDTH: usize = 80;

pub fn main() -> Result<(), Failure> {
    let registry = optc::registry();
    let mut text = String::from("Passes (* works in SSA form):\n");
    let names = registry.passes().iter().map(|info| info.name.len()).max().unwrap_or(0);
    for info in registry.passes() {
        let mark = if info.form == Some(Form::Ssa) { '*' } else { ' ' };
        let label = format!("  {:names$} {mark} ", info.name);
        wrap(&mut text, &label, info.summary.split_inclusive(' '));
    }
    text += "\nLevels:\n";
    for level in OptLevel::ALL {
        match level.stages() {
            [] => text += &format!("  {}  (none)\n", level.name()),
            _ if *level == OptLevel::O2 => {
                text += "  O2  compact(O3 else O1), which keeps listings and WHILE short\n";
            }
            [only] => text += &format!("  {}  {}\n", level.name(), only.steps.join(",")),
            stages => {
                text += &format!("  {}\n", level.name());
                for stage in stages {
                    wrap(
                        &mut text,
                        &format!("    {}: ", stage.name),
                        stage.reason.split_inclusive(' '),
                    );
                    for step in stage.steps {
                        wrap(&mut text, "        ", step.split_inclusive(','));
                    }
                }
            }
        }
    }
    output::print(&text)
}

/// Adds `label` and then `pieces`, starting a new line below the first piece when one is full.
fn wrap<'a>(text: &mut String, label: &str, pieces: impl Iterator<Item = &'a str>) {
    let mut line = label.to_owned();
    for piece in pieces {
        if line.len() + piece.trim_end().len() > WIDTH {
            *text += &format!("{}\n", line.trim_end());
            line = " ".repeat(label.len());
        }
        line += piece;
    }
    *text += &format!("{line}\n");
}
