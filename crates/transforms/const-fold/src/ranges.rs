//! `ranges`: folds what dominating conditions and value ranges decide.
//!
//! ```text
//! if i < 0 goto out            if i < 0 goto out
//! if i >= n goto out      =>   if i >= n goto out
//! if i |>=| n goto fail
//! ```
//!
//! The analysis gives a value only to an instruction that cannot trap and has that value on every
//! run, so a copy of the constant does the same. A division whose divisor cannot be zero is marked,
//! which lets other passes delete or sink it.

use optc_analysis::Decisions;
use optc_ir::{Form, Function, Op, Substitution};
use optc_pass::{Change, Context, FunctionPass, PassInfo};

use crate::conditions::fold_branch;

/// The `ranges` pass.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ranges;

impl FunctionPass for Ranges {
    fn info(&self) -> PassInfo {
        PassInfo::new("ranges", "fold the tests that earlier tests and value ranges decide")
            .on(Form::Ssa)
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        let decisions = cx.analysis::<Decisions>(func);
        let decls = cx.decls;
        let mut equal = Substitution::new();
        let mut changed = false;

        // Mark what cannot trap.
        for &inst in &decisions.safe {
            let why = || format!("`{}` cannot trap here", func.quote_value(inst, decls));
            if cx.rewrite(func.inst_loc(inst), why) {
                func.set_cannot_trap(inst);
                changed = true;
            }
        }

        // Replace what has one value, and drop the assertions that hold.
        for &(inst, value) in &decisions.values {
            let why = || {
                let value = func.quote_operand(value.into(), decls);
                format!("`{}` is always {value} here", func.quote_value(inst, decls))
            };
            if cx.target.can_make(value) && cx.rewrite(func.inst_loc(inst), why) {
                if let Some(result) = func.result(inst) {
                    equal.insert(result, value.into());
                }
                func.replace(inst, Op::Nop, &[]);
                func.set_results(inst, &[]);
                changed = true;
            }
        }
        if !decisions.values.is_empty() {
            equal.apply(func);
            for block in func.layout.clone() {
                func.retain(block, |func, inst| func.op(inst) != Op::Nop);
            }
        }

        // Fold the decided branches.
        let mut folded = false;
        for &(block, outcome) in &decisions.branches {
            folded |= fold_branch(func, block, Some(outcome), cx);
        }
        if folded {
            func.remove_unreachable_blocks();
        }
        Change::ControlFlow.when(folded).max(Change::Instructions.when(changed))
    }
}
