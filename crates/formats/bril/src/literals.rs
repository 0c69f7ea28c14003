//! Warns of the integer literals that Bril's reference interpreter may round.

use optc_ir::{Module, Target};
use optc_source::Diagnostic;

/// One warning, at the first such literal of `module`.
pub(crate) fn warning(module: &Module) -> Option<Diagnostic> {
    let mut large = module.bodies().flat_map(|(_, func)| {
        func.insts().flat_map(move |inst| {
            let literals = func.args(inst).iter().filter_map(|arg| arg.as_int());
            literals
                .filter(|n| n.unsigned_abs() > Target::BRIL.largest_literal)
                .map(move |n| (n, func.inst_loc(inst)))
        })
    });
    let (first, loc) = large.next()?;
    let others = match large.count() {
        0 => String::new(),
        count => format!(", like {count} more"),
    };
    let message = format!("the literal {first} is beyond 2^53{others}, so `brili` may round it");
    let help = "it reads literals as doubles: compute the number from smaller ones";
    Some(Diagnostic::warning(message).at(loc).with_help(help))
}
