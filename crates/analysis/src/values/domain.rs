//! What the solvers need of a value domain, and the meaning of an instruction in one.

use optc_ir::{Block, Const, Function, Inst, Op, Operand, Rel, Var};

use crate::dataflow::Lattice;
use crate::{Description, Simplified, simplify};

/// What becomes of an integer result that does not fit in 64 bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Overflow {
    /// It is kept, as lecture notes assume. No pass may rely on this.
    #[default]
    Unbounded,
    /// It wraps, as it does when the program runs.
    Wrap,
}

/// Approximations of values. Each stands for a set of them.
///
/// A table spells a value as its [`Display`](std::fmt::Display) does.
pub trait ValueDomain: Lattice + PartialEq + Send + Sync + 'static {
    /// No value: nothing has reached this variable.
    const BOTTOM: Self;
    /// Any value.
    const TOP: Self;
    /// Whether chains of joins are too long to climb, so that [`Self::widen_to`] cuts them short.
    const WIDENS: bool = false;

    /// The best approximation of `value`.
    fn of(value: Const) -> Self;

    /// Covers every result of `op` on values that `args` cover; for a branch, every condition.
    /// Integers wrap. It must be monotone. There are one or two `args`, and none is bottom.
    fn evaluate(op: Op, args: &[Self]) -> Self;

    /// Like [`Self::evaluate`], as if integers never overflowed.
    fn evaluate_unbounded(op: Op, args: &[Self]) -> Self {
        Self::evaluate(op, args)
    }

    /// Covers those values of `self` that are in `rel` to some value of `other`, and no more than
    /// `self` does. Neither operand is bottom. It must be monotone, as the default is on a flat
    /// lattice.
    fn refined(&self, rel: Rel, other: &Self, overflow: Overflow) -> Self {
        let outcome = Self::apply(Op::Compare(rel), &[self.clone(), other.clone()], overflow);
        match rel {
            _ if !outcome.may_be(Const::Bool(true)) => Self::BOTTOM,
            Rel::Eq if *self == Self::TOP => other.clone(),
            _ => self.clone(),
        }
    }

    /// Rises to cover `next`, and says whether it rose. It may overshoot, preferably to one of the
    /// ascending `thresholds`, and must stop rising after a few calls. Narrowing needs no method:
    /// a solver applies the equations a few more times.
    #[inline]
    fn widen_to(&mut self, next: &Self, _thresholds: &[i64]) -> bool {
        self.join(next)
    }

    /// Rises to top if this lists more than `_size` alternatives one by one.
    fn limit(&mut self, _size: usize) {}

    /// Evaluates `op` with either kind of integers, on `args` that may be bottom.
    #[inline]
    fn apply(op: Op, args: &[Self], overflow: Overflow) -> Self {
        match overflow {
            _ if args.contains(&Self::BOTTOM) => Self::BOTTOM,
            Overflow::Wrap => Self::evaluate(op, args),
            Overflow::Unbounded => Self::evaluate_unbounded(op, args),
        }
    }

    /// This value in a [`Description`], unless there is nothing to say of it.
    fn describe(&self, _out: &Description<'_>) -> Option<String> {
        None
    }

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
    let strict = |args: &[D]| D::apply(op, args, Overflow::Wrap);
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
