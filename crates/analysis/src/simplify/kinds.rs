//! A coarse sorting of operands, which turns most rules away with two tests of a bit.

use optc_ir::{Const, Op};

use super::term::Term;

/// A set of kinds. An operand has exactly one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Kinds(u16);

impl Kinds {
    const ZERO: Kinds = Kinds(1);
    const UNIT: Kinds = Kinds(1 << 1);
    const EXTREME: Kinds = Kinds(1 << 2);
    const OTHER_INTEGER: Kinds = Kinds(1 << 3);
    /// The four kinds above.
    const INTEGERS: Kinds = Kinds(0b1111);
    const OTHER_CONSTANT: Kinds = Kinds(1 << 4);
    /// A variable that no rule looks into.
    pub(super) const OPAQUE: Kinds = Kinds(1 << 5);
    const SUM: Kinds = Kinds(1 << 6);
    const DIFFERENCE: Kinds = Kinds(1 << 7);
    const PRODUCT: Kinds = Kinds(1 << 8);
    const NEGATION: Kinds = Kinds(1 << 9);
    const OTHER_RESULT: Kinds = Kinds(1 << 10);

    #[inline]
    pub(super) const fn of_constant(value: Const) -> Kinds {
        match value {
            Const::Int(0) => Kinds::ZERO,
            Const::Int(1 | -1) => Kinds::UNIT,
            Const::Int(i64::MIN | i64::MAX) => Kinds::EXTREME,
            Const::Int(_) => Kinds::OTHER_INTEGER,
            _ => Kinds::OTHER_CONSTANT,
        }
    }

    #[inline]
    pub(super) const fn of_result(op: Op) -> Kinds {
        match op {
            Op::Add => Kinds::SUM,
            Op::Sub => Kinds::DIFFERENCE,
            Op::Mul => Kinds::PRODUCT,
            Op::Neg | Op::Not => Kinds::NEGATION,
            Op::Div | Op::PtrAdd | Op::And | Op::Or | Op::Xor | Op::Compare(_) => {
                Kinds::OTHER_RESULT
            }
            _ => Kinds::OPAQUE,
        }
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
