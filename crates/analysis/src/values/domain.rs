//! What the two solvers need of a value domain, and the meaning of an instruction in one.

use optc_ir::{Block, Const, Function, Inst, Op, Operand, Var};

use crate::dataflow::Lattice;
use crate::{Simplified, simplify};

/// Approximations of values. Each stands for a set of them, and no chain rises forever.
pub trait ValueDomain: Lattice + PartialEq + Send + Sync + 'static {
    /// No value: nothing has reached this variable.
    const BOTTOM: Self;
    /// Any value.
    const TOP: Self;

    /// The best approximation of `value`.
    fn of(value: Const) -> Self;

    /// Covers every result of `op` on values that `args` cover; for a branch, every condition.
    /// It must be monotone. There are one or two `args`, and none is bottom.
    fn evaluate(op: Op, args: &[Self]) -> Self;

    /// Whether this covers `value`.
    fn may_be(&self, value: Const) -> bool {
        !self.clone().join(&Self::of(value))
    }
}

#[inline]
pub(super) fn operand_value<D: ValueDomain>(operand: Operand, value_of: impl Fn(Var) -> D) -> D {
    match operand {
        Operand::Var(var) => value_of(var),
        Operand::Const(value) => D::of(value),
    }
}

/// The value of each result of `inst`, or the condition of a branch.
#[inline]
pub(super) fn inst_value<D: ValueDomain>(
    func: &Function,
    inst: Inst,
    value_of: impl Fn(Var) -> D,
) -> D {
    let (op, args) = (func.op(inst), func.args(inst));
    let value = |operand| operand_value(operand, &value_of);
    let strict =
        |args: &[D]| if args.contains(&D::BOTTOM) { D::BOTTOM } else { D::evaluate(op, args) };
    match *args {
        _ if !is_evaluated(op) => D::TOP,
        [a] if op == Op::Copy => value(a),
        [a] => strict(&[value(a)]),
        // Approximations cannot show that two operands are one, as `x - x` needs.
        [a, b] if a == b && value(a) != D::BOTTOM => match simplify(op, args, func.type_of(a)) {
            Some(Simplified::Value(Operand::Const(result))) => D::of(result),
            _ => strict(&[value(a), value(b)]),
        },
        [a, b] => strict(&[value(a), value(b)]),
        _ => D::TOP,
    }
}

/// Whether the operands of `op` can say anything of its result.
#[inline]
pub(super) fn is_evaluated(op: Op) -> bool {
    op.info().traits.is_expression() || matches!(op, Op::Branch(_))
}

/// Whether each of the two edges that `block` may have can be taken.
#[inline]
pub(super) fn open_edges<D: ValueDomain>(
    func: &Function,
    block: Block,
    value_of: impl Fn(Var) -> D,
) -> [bool; 2] {
    let terminator = func[block].terminator();
    match func.op(terminator) {
        Op::Branch(_) => {
            let condition = inst_value(func, terminator, value_of);
            [true, false].map(|outcome| condition.may_be(Const::Bool(outcome)))
        }
        op => [op == Op::Jump, false],
    }
}

/// The outcome of a branch, if just one of its edges is open.
pub(super) fn only_outcome(func: &Function, block: Block, open: [bool; 2]) -> Option<bool> {
    (func[block].edges.len() == 2 && open[0] != open[1]).then_some(open[0])
}
