//! Constants that the target has no literal for, computed from those that it has.

use optc_ir::{Const, Function, Inst, Op, Operand, Target, Type};

use crate::emit::{Emitter, expand_each};

/// Whether the target cannot write `value` at all. Large integers are not among these: passes make
/// none, and those of the source are written as they were.
pub(crate) fn lacks_literal(target: &Target, value: Const) -> bool {
    match value {
        Const::Int(n) => n < 0 && !target.negative_literals,
        _ => !target.has_literal(value),
    }
}

/// Rewrites each `x := k` whose `k` cannot be written, and says whether there were any.
pub(crate) fn compute_missing(func: &mut Function, target: &Target) -> bool {
    let is_missing = |func: &Function, inst| match (func.op(inst), func.args(inst)) {
        (Op::Copy, &[Operand::Const(value)]) => {
            value.ty() != Type::TEXT && lacks_literal(target, value)
        }
        _ => false,
    };
    !(target.negative_literals && target.special_literals) && expand_each(func, is_missing, compute)
}

fn compute(out: &mut Emitter<'_>, copy: Inst) {
    let result = out.func.results(copy)[0];
    let value = out.func.args(copy)[0];
    let literal = |out: &mut Emitter<'_>, k: Const| out.value(k.ty(), Op::Copy, &[k.into()]);
    match value.as_const() {
        Some(Const::Int(i64::MIN)) => {
            let args = [i64::MAX, 1].map(|n| literal(out, Const::Int(n)));
            out.emit(Op::Add, &[result], &args);
        }
        Some(Const::Int(n)) => {
            let args = [0, -n].map(|n| literal(out, Const::Int(n)));
            out.emit(Op::Sub, &[result], &args);
        }
        Some(Const::Float(x)) => {
            let top = if x.get().is_nan() { 0.0 } else { x.get().signum() };
            let args = [top, 0.0].map(|x| literal(out, Const::float(x)));
            out.emit(Op::FDiv, &[result], &args);
        }
        // Like a null pointer, one to a freed region may be copied but not followed.
        _ => {
            let one = literal(out, Const::Int(1));
            out.emit(Op::Alloc, &[result], &[one]);
            out.emit(Op::Free, &[], &[result.into()]);
        }
    }
}
