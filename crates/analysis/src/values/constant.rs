//! The flat lattice of constants.

use std::fmt;

use optc_ir::entity::EntityRef;
use optc_ir::{Const, Op, Operand, Var};

use super::Overflow::Unbounded;
use super::ValueDomain;
use super::range::Range;
use crate::dataflow::Lattice;
use crate::{Description, Simplified, simplify};

/// Whether a variable always has one value. An instruction whose result does cannot trap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constant {
    /// It has no value yet.
    Bottom,
    /// It has this value. Floats are compared by their bits.
    Is(Const),
    /// It may have any value.
    Top,
}

impl Constant {
    /// The one value, if there is just one.
    #[inline]
    pub fn get(self) -> Option<Const> {
        match self {
            Constant::Is(value) => Some(value),
            Constant::Bottom | Constant::Top => None,
        }
    }
}

impl Lattice for Constant {
    #[inline]
    fn join(&mut self, other: &Constant) -> bool {
        match (*self, *other) {
            (Constant::Top, _) | (_, Constant::Bottom) => return false,
            (Constant::Is(a), Constant::Is(b)) if a == b => return false,
            (Constant::Bottom, _) => *self = *other,
            (Constant::Is(_), _) => *self = Constant::Top,
        }
        true
    }
}

impl ValueDomain for Constant {
    const BOTTOM: Constant = Constant::Bottom;
    const TOP: Constant = Constant::Top;

    #[inline]
    fn of(value: Const) -> Constant {
        Constant::Is(value)
    }

    #[inline]
    fn evaluate(op: Op, args: &[Constant]) -> Constant {
        let Some(known) = args.iter().find_map(|arg| arg.get()) else { return Constant::Top };
        if matches!(op, Op::Add | Op::Sub | Op::PtrAdd) && args.contains(&Constant::Top) {
            return Constant::Top;
        }
        // An unknown operand stands as a variable, so that identities such as `x * 0` apply.
        let operand = |arg: Constant| arg.get().map_or(Var::new(0).into(), Operand::Const);
        let ty = known.ty();
        let simplified = match *args {
            [a] => simplify(op, &[operand(a)], ty),
            [a, b] => simplify(op, &[operand(a), operand(b)], ty),
            _ => None,
        };
        match simplified {
            Some(Simplified::Value(Operand::Const(result))) => Constant::Is(result),
            _ => Constant::Top,
        }
    }

    fn describe(&self, out: &Description<'_>) -> Option<String> {
        self.get().map(|value| out.operand(value))
    }

    /// A result past 64 bits has no [`Const`], so it is top.
    fn evaluate_unbounded(op: Op, args: &[Constant]) -> Constant {
        let exact = match *args {
            [Constant::Is(Const::Int(a))] => Range::single(a.into()).unary(op, Unbounded),
            [Constant::Is(Const::Int(a)), Constant::Is(Const::Int(b))] => {
                Range::single(a.into()).binary(op, Range::single(b.into()), Unbounded)
            }
            _ => None,
        };
        let overflows = |range: Range| range.low == range.high && i64::try_from(range.low).is_err();
        if exact.is_some_and(overflows) { Constant::Top } else { Constant::evaluate(op, args) }
    }
}

impl fmt::Display for Constant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Constant::Bottom => f.write_str("bot"),
            Constant::Is(Const::Int(number)) => write!(f, "{number}"),
            Constant::Is(Const::Bool(truth)) => write!(f, "{truth}"),
            Constant::Is(Const::Float(number)) => write!(f, "{number:?}"),
            Constant::Is(Const::Char(character)) => write!(f, "{character:?}"),
            Constant::Is(other) => write!(f, "{other:?}"),
            Constant::Top => f.write_str("top"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Constant::{Bottom, Is, Top};

    fn joined(mut a: Constant, b: Constant) -> Constant {
        let before = a;
        assert_eq!(a.join(&b), a != before);
        a
    }

    #[test]
    fn join_obeys_the_lattice_laws() {
        let all = [Bottom, Is(Const::float(0.0)), Is(Const::float(-0.0)), Top];
        for (a, b) in all.into_iter().flat_map(|a| all.map(|b| (a, b))) {
            assert_eq!(joined(a, a), a);
            assert_eq!(joined(a, b), joined(b, a));
            for c in all {
                assert_eq!(joined(joined(a, b), c), joined(a, joined(b, c)));
            }
        }
        assert_eq!(joined(all[1], all[2]), Top);
    }

    #[test]
    fn zero_absorbs_the_unknown_unless_it_may_trap() {
        let zero = Is(Const::Int(0));
        assert_eq!(Constant::evaluate(Op::Mul, &[Top, zero]), zero);
        assert_eq!(Constant::evaluate(Op::Div, &[zero, Top]), Top);
        assert_eq!(Constant::evaluate(Op::Div, &[zero, zero]), Top);
        assert_eq!(Constant::evaluate(Op::Sub, &[Top, Top]), Top);
    }
}
