//! Branches and assertions whose conditions are known, which both passes treat alike.

use optc_analysis::Constant;
use optc_ir::{Block, Const, Function, Inst, Op};
use optc_pass::Context;

/// Turns the branch that ends `block` into a jump if its `outcome` is known, and says if it did.
pub(crate) fn fold_branch(
    func: &mut Function,
    block: Block,
    outcome: Option<bool>,
    cx: &mut Context<'_>,
) -> bool {
    let Some(outcome) = outcome else { return false };
    let loc = func.inst_loc(func[block].terminator());
    let granted = cx.rewrite(loc, || format!("the condition of this branch is always {outcome}"));
    if granted {
        func.fold_branch(block, outcome);
    }
    granted
}

/// Whether the caller must delete `inst`, as an assertion whose `condition` always holds.
#[inline]
pub(crate) fn drop_assertion(
    func: &Function,
    inst: Inst,
    condition: impl FnOnce() -> Constant,
    cx: &mut Context<'_>,
) -> bool {
    matches!(func.op(inst), Op::Assert(_))
        && condition() == Constant::Is(Const::Bool(true))
        && cx.rewrite(func.inst_loc(inst), || "this assertion always holds".into())
}
