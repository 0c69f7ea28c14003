//! The toy compiler's own pass, which knows what optc cannot: that `x ** 2` is `x * x`.

use optc::ir::{Function, Op, Operand};
use optc::pass::{Change, Context, FunctionPass, PassInfo};

use crate::lower::POWER;

pub struct Square;

impl FunctionPass for Square {
    fn info(&self) -> PassInfo {
        PassInfo::new("square", "multiply instead of raising to the power 2")
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        let power = cx.decls.function_named(POWER).map(Op::Call);
        let mut change = Change::None;
        for inst in func.insts().collect::<Vec<_>>() {
            if Some(func.op(inst)) == power
                && let &[base, exponent] = func.args(inst)
                && exponent == Operand::int(2)
                && cx.rewrite(func.inst_loc(inst), || "the exponent is always 2".into())
            {
                func.replace(inst, Op::Mul, &[base, base]);
                change = Change::Instructions;
            }
        }
        change
    }
}
