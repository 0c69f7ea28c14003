//! Operations that the target lacks, in terms of those that every target has.

use optc_ir::{Const, Function, Inst, Op, OpSet, Operand, Rel, Target, Type, Var};
use optc_pass::Change;

use crate::emit::{Emitter, expand_each};

pub(crate) fn lower(func: &mut Function, target: &Target) -> Change {
    let is_missing = |func: &Function, inst| match func.op(inst) {
        op @ (Op::Neg | Op::FNeg | Op::Rem | Op::Flag(_)) => !target.has_op(op),
        // Bril compares no truth values, and has no `!=` and no `not` of an integer.
        Op::Compare(Rel::Ne | Rel::FNe) => target.ops == OpSet::Bril,
        Op::Compare(Rel::Eq) | Op::Xor => {
            target.ops == OpSet::Bril && takes(func, inst, Type::BOOL)
        }
        Op::Not => target.ops != OpSet::All && takes(func, inst, Type::INT),
        _ => false,
    };
    let has_all = target.ops == OpSet::All && target.lacks.is_empty();
    Change::ControlFlow.when(!has_all && expand_each(func, is_missing, expand))
}

fn takes(func: &Function, inst: Inst, ty: Type) -> bool {
    func.type_of(func.args(inst)[0]) == ty
}

fn expand(out: &mut Emitter<'_>, inst: Inst) {
    let result = out.func.results(inst)[0];
    match (out.func.op(inst), out.func.args(inst)) {
        (Op::Neg, &[a]) => out.emit(Op::Sub, &[result], &[Operand::int(0), a]),
        (Op::FNeg, &[a]) => out.emit(Op::FSub, &[result], &[Const::float(-0.0).into(), a]),
        (Op::Rem, &[a, b]) => {
            let quotient = out.value(Type::INT, Op::Div, &[a, b]);
            let multiple = out.value(Type::INT, Op::Mul, &[quotient, b]);
            out.emit(Op::Sub, &[result], &[a, multiple]);
        }
        (Op::Not, &[a]) => flag(out, result, Rel::Eq, [a, Operand::int(0)]),
        (Op::Flag(rel), &[a, b]) => flag(out, result, rel, [a, b]),
        (Op::Xor, &[a, b]) => compare(out, result, Rel::Ne, [a, b]),
        (Op::Compare(rel), &[a, b]) => compare(out, result, rel, [a, b]),
        (op, _) => unreachable!("`{}` has no expansion", op.info().name),
    }
}

/// `result := a rel b` as a truth value, with the comparisons that Bril has.
pub(crate) fn compare(out: &mut Emitter<'_>, result: Var, rel: Rel, args: [Operand; 2]) {
    match (rel, rel.negated()) {
        (Rel::Ne | Rel::FNe, Some(opposite)) => {
            let equal = out.func.new_var(Type::BOOL, None);
            compare(out, equal, opposite, args);
            out.emit(Op::Not, &[result], &[equal.into()]);
        }
        _ if out.func.type_of(args[0]) != Type::BOOL => {
            out.emit(Op::Compare(rel), &[result], &args)
        }
        _ => {
            let mut value = |op, args: &[Operand]| out.value(Type::BOOL, op, args);
            let both = value(Op::And, &args);
            let either = value(Op::Or, &args);
            let neither = value(Op::Not, &[either]);
            out.emit(Op::Or, &[result], &[both, neither]);
        }
    }
}

/// `result := a rel b` as 0 or 1, with a branch.
fn flag(out: &mut Emitter<'_>, result: Var, rel: Rel, args: [Operand; 2]) {
    let [yes, no, join] = [(); 3].map(|()| out.func.new_block());
    out.branch(rel, args, [yes, no]);
    for (block, value) in [(no, 0), (yes, 1)] {
        out.start(block);
        out.emit(Op::Copy, &[result], &[Operand::int(value)]);
        out.func.set_jump(block, join);
    }
    out.start(join);
}
