//! Branches on conditions that the target cannot test.

use optc_ir::{Block, Branches, Function, Inst, Op, Operand, Rel, Target, Type};
use optc_pass::Change;

use crate::emit::{Emitter, expand_each};
use crate::operations::compare;

const ZERO: Operand = Operand::int(0);

pub(crate) fn lower(func: &mut Function, target: &Target) -> Change {
    Change::ControlFlow.when(match target.branches {
        Branches::OnBool => expand_each(func, tests_more_than_a_bool, branch_on_bool),
        Branches::AgainstZero => expand_each(func, tests_more_than_a_sign, branch_against_zero),
        _ => false,
    })
}

fn tests_more_than_a_bool(func: &Function, inst: Inst) -> bool {
    matches!(func.op(inst), Op::Branch(rel) if (rel, func.args(inst)[1]) != (Rel::Eq, Operand::TRUE))
}

fn tests_more_than_a_sign(func: &Function, inst: Inst) -> bool {
    let Op::Branch(rel) = func.op(inst) else { return false };
    let right = func.args(inst)[1];
    let signed = func.type_of(right) == Type::INT && !rel.is_unsigned();
    signed && !(matches!(rel, Rel::Lt | Rel::Eq) && right == ZERO)
}

/// The branch's relation, operands and targets, with `!=` turned into `=`.
fn parts(out: &Emitter<'_>, branch: Inst) -> (Rel, [Operand; 2], [Block; 2]) {
    let (Op::Branch(rel), &[a, b], [yes, no]) =
        (out.func.op(branch), out.func.args(branch), &out.func[out.block].edges[..])
    else {
        unreachable!("only branches are lowered here")
    };
    match (rel, rel.negated()) {
        (Rel::Ne | Rel::FNe, Some(opposite)) => (opposite, [a, b], [no.target, yes.target]),
        _ => (rel, [a, b], [yes.target, no.target]),
    }
}

fn branch_on_bool(out: &mut Emitter<'_>, branch: Inst) {
    let (condition, targets) = match parts(out, branch) {
        (_, [c, Operand::TRUE] | [Operand::TRUE, c], targets) => (c, targets),
        (_, [c, Operand::FALSE] | [Operand::FALSE, c], [yes, no]) => (c, [no, yes]),
        (rel, args, targets) => {
            let condition = out.func.new_var(Type::BOOL, None);
            compare(out, condition, rel, args);
            (condition.into(), targets)
        }
    };
    out.branch(Rel::Eq, [condition, Operand::TRUE], targets);
}

fn branch_against_zero(out: &mut Emitter<'_>, branch: Inst) {
    let (rel, [a, b], [yes, no]) = parts(out, branch);
    match rel {
        Rel::Lt => less(out, a, b, [yes, no]),
        Rel::Gt => less(out, b, a, [yes, no]),
        Rel::Ge => less(out, a, b, [no, yes]),
        Rel::Le => less(out, b, a, [no, yes]),
        _ => {
            let difference = match (a, b) {
                (x, ZERO) | (ZERO, x) => x,
                _ => out.value(Type::INT, Op::Sub, &[a, b]),
            };
            out.branch(Rel::Eq, [difference, ZERO], [yes, no]);
        }
    }
}

/// `a - b < 0` means `a < b` only when the subtraction cannot wrap, so signs are compared first.
fn less(out: &mut Emitter<'_>, a: Operand, b: Operand, [yes, no]: [Block; 2]) {
    if b == ZERO {
        return out.branch(Rel::Lt, [a, ZERO], [yes, no]);
    }
    let same_sign = out.func.new_block();
    let ways = |negative| if negative { [same_sign, yes] } else { [no, same_sign] };
    match (a.as_int(), b.as_int()) {
        (Some(a), _) => out.branch(Rel::Lt, [b, ZERO], ways(a < 0)),
        (_, Some(..0)) => out.branch(Rel::Lt, [a, ZERO], [same_sign, no]),
        (_, Some(_)) => out.branch(Rel::Lt, [a, ZERO], [yes, same_sign]),
        (None, None) => {
            let signs = [(); 2].map(|()| out.func.new_block());
            out.branch(Rel::Lt, [a, ZERO], signs);
            for (block, negative) in [(signs[1], false), (signs[0], true)] {
                out.start(block);
                out.branch(Rel::Lt, [b, ZERO], ways(negative));
            }
        }
    }
    out.start(same_sign);
    let difference = out.value(Type::INT, Op::Sub, &[a, b]);
    out.branch(Rel::Lt, [difference, ZERO], [yes, no]);
}
