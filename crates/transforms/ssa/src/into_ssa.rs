//! `ssa`: converts to SSA form. `optc_rewrite` has the algorithm, which other passes share.

use optc_ir::{Form, Function};
use optc_pass::{Change, Context, FunctionPass, PassInfo};

/// Converts a function to pruned SSA form, folding its copies.
#[derive(Clone, Copy, Debug, Default)]
pub struct IntoSsa;

impl FunctionPass for IntoSsa {
    fn info(&self) -> PassInfo {
        PassInfo::new("ssa", "convert to pruned SSA form, folding copies")
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        match func.form {
            Form::Ssa => Change::None,
            Form::Mutable => optc_rewrite::build_ssa(func, cx),
        }
    }
}
