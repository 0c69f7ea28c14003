//! Warns of code that starts at a label which nothing names and nothing falls into. It may be meant
//! as a function or as the target of a mistyped jump, and optimizing deletes it.

use hashbrown::HashSet;
use optc_source::Diagnostic;

use crate::syntax::{Address, Program, Statement};

pub(crate) fn warn(program: &Program<'_>, warnings: &mut Vec<Diagnostic>) {
    for (_, body) in &program.bodies {
        let jumps = body.statements.iter().flat_map(|statement| program.jumps(statement));
        let targets: HashSet<Address> = jumps.map(|jump| jump.to).collect();
        let mut is_reached = true;
        let mut idle_label: Option<&Statement> = None;
        for statement in &body.statements {
            if !is_reached && statement.address().is_some_and(|it| targets.contains(&it)) {
                (is_reached, idle_label) = (true, None);
            }
            if statement.is_label() {
                idle_label = idle_label.or((!is_reached).then_some(statement));
                continue;
            }
            if let Some(label) = idle_label.take()
                && let Some(name) = label.label()
            {
                let name = &program.symbols[name];
                let message = format!("nothing names `{name}`, so the code here never runs");
                let help = "optimizing deletes it; a function starts like `func f(a, b)`";
                let warning = Diagnostic::warning(message).at(label.loc).with_help(help);
                warnings.push(warning.with_width(name.chars().count()));
            }
            is_reached &= statement.falls_through();
        }
    }
}
