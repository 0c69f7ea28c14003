//! A coarse sorting of operands, which turns most rules away with two tests of a bit.

use optc_ir::{Const, Op};

use super::rules::Term;

/// A set of kinds. An operand has exactly one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Kinds(u16);

impl Kinds {
    /// A variable that no rule looks into.
    pub(super) const OPAQUE: Kinds = Kinds(1 << 5);
    const INTEGERS: Kinds = Kinds(0b1111);

    #[inline]
    pub(super) const fn of_constant(value: Const) -> Kinds {
        Kinds(match value {
            Const::Int(0) => 1,
            Const::Int(1 | -1) => 1 << 1,
            Const::Int(i64::MIN | i64::MAX) => 1 << 2,
            Const::Int(_) => 1 << 3,
            _ => 1 << 4,
        })
    }

    #[inline]
    pub(super) const fn of_result(op: Op) -> Kinds {
        Kinds(match op {
            Op::Add => 1 << 6,
            Op::Sub => 1 << 7,
            Op::Mul => 1 << 8,
            Op::Neg | Op::Not => 1 << 9,
            Op::Div | Op::PtrAdd | Op::And | Op::Or | Op::Xor | Op::Compare(_) => 1 << 10,
            _ => Kinds::OPAQUE.0,
        })
    }

    pub(super) const fn of_operands(terms: &[Term]) -> [Kinds; 2] {
        const fn of(term: &Term) -> Kinds {
            match *term {
                Term::Any(..) => Kinds(!0),
                Term::Literal(_) => Kinds::INTEGERS,
                Term::Is(value) => Kinds::of_constant(value),
                Term::Apply(op, _) | Term::Last(op, _) => Kinds::of_result(op),
            }
        }
        [of(&terms[0]), of(&terms[terms.len() - 1])]
    }

    #[inline]
    pub(super) fn admits(self, kind: Kinds) -> bool {
        self.0 & kind.0 != 0
    }
}
