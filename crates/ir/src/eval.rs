//! The one evaluator of operations, which the interpreter and every folding pass share, so that
//! they cannot disagree.

use std::error::Error;
use std::fmt;

use crate::{Const, Op, Rel};

/// A defined way for a program to stop with an error. Passes preserve traps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Trap {
    /// A division or remainder by zero.
    DivisionByZero,
    /// An integer that is the code of no character.
    BadCharacter,
    /// An assertion that does not hold.
    AssertionFailed,
}

impl fmt::Display for Trap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Trap::DivisionByZero => "division by zero",
            Trap::BadCharacter => "no character has this code",
            Trap::AssertionFailed => "assertion failed",
        })
    }
}

impl Error for Trap {}

/// Why [`evaluate`] gave no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EvalError {
    /// The operation traps on these operands.
    Trap(Trap),
    /// The result does not follow from the operands alone, or one of them is an address.
    Undetermined,
}

impl fmt::Display for EvalError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            EvalError::Trap(trap) => trap.fmt(f),
            EvalError::Undetermined => f.write_str("the operands do not determine the result"),
        }
    }
}

impl Error for EvalError {}

impl From<Trap> for EvalError {
    fn from(error: Trap) -> EvalError {
        EvalError::Trap(error)
    }
}

/// The result of `op` on `args`. For a branch it is the condition.
///
/// It is always inlined, so that a caller with a fixed `op` gets just that operation.
#[inline(always)]
pub fn evaluate(op: Op, args: &[Const]) -> Result<Const, EvalError> {
    use Const::{Bool, Char, Float, Int};
    // One NaN for all arithmetic makes results portable, and `+` and `*` commute exactly.
    let rounded = |x: f64| Const::float(if x.is_nan() { f64::NAN } else { x });
    Ok(match (op, args) {
        (Op::Copy, &[a]) => a,
        (Op::Add, &[Int(a), Int(b)]) => Int(a.wrapping_add(b)),
        (Op::Sub, &[Int(a), Int(b)]) => Int(a.wrapping_sub(b)),
        (Op::Mul, &[Int(a), Int(b)]) => Int(a.wrapping_mul(b)),
        (Op::MulHigh, &[Int(a), Int(b)]) => Int(((i128::from(a) * i128::from(b)) >> 64) as i64),
        (Op::Div | Op::Rem, &[_, Int(0)]) => return Err(Trap::DivisionByZero.into()),
        (Op::Div, &[Int(a), Int(b)]) => Int(a.wrapping_div(b)),
        (Op::Rem, &[Int(a), Int(b)]) => Int(a.wrapping_rem(b)),
        (Op::Neg, &[Int(a)]) => Int(a.wrapping_neg()),
        (Op::And, &[Int(a), Int(b)]) => Int(a & b),
        (Op::Or, &[Int(a), Int(b)]) => Int(a | b),
        (Op::Xor, &[Int(a), Int(b)]) => Int(a ^ b),
        (Op::Not, &[Int(a)]) => Int(i64::from(a == 0)),
        (Op::And, &[Bool(a), Bool(b)]) => Bool(a & b),
        (Op::Or, &[Bool(a), Bool(b)]) => Bool(a | b),
        (Op::Xor, &[Bool(a), Bool(b)]) => Bool(a ^ b),
        (Op::Not, &[Bool(a)]) => Bool(!a),
        (Op::Shl, &[Int(a), Int(b)]) => Int(a << (b & 63)),
        (Op::Shr, &[Int(a), Int(b)]) => Int((a as u64 >> (b & 63)) as i64),
        (Op::Sar, &[Int(a), Int(b)]) => Int(a >> (b & 63)),
        (Op::FAdd, &[Float(a), Float(b)]) => rounded(a.get() + b.get()),
        (Op::FSub, &[Float(a), Float(b)]) => rounded(a.get() - b.get()),
        (Op::FMul, &[Float(a), Float(b)]) => rounded(a.get() * b.get()),
        (Op::FDiv, &[Float(a), Float(b)]) => rounded(a.get() / b.get()),
        (Op::FNeg, &[Float(a)]) => Const::float(-a.get()),
        (Op::Compare(rel) | Op::Branch(rel), &[a, b]) => Bool(holds(rel, a, b)?),
        (Op::Flag(rel), &[a, b]) => Int(i64::from(holds(rel, a, b)?)),
        (Op::Assert(rel), &[a, b]) if holds(rel, a, b)? => Bool(true),
        (Op::Assert(_), _) => return Err(Trap::AssertionFailed.into()),
        (Op::IntToFloat, &[Int(a)]) => Const::float(a as f64),
        (Op::CharToInt, &[Char(a)]) => Int(a as i64),
        (Op::IntToChar, &[Int(a)]) => {
            Char(u32::try_from(a).ok().and_then(char::from_u32).ok_or(Trap::BadCharacter)?)
        }
        (Op::FloatToBits, &[Float(a)]) => Int(a.get().to_bits() as i64),
        (Op::BitsToFloat, &[Int(a)]) => Const::float(f64::from_bits(a as u64)),
        _ => return Err(EvalError::Undetermined),
    })
}

/// The constant that may replace `op` on `args` at compile time.
///
/// There is none for an operation that traps, nor for the bits of a NaN, which depend on the
/// machine that finally runs the program.
pub fn fold(op: Op, args: &[Const]) -> Option<Const> {
    match (op, args) {
        (Op::FloatToBits, &[Const::Float(a)]) if a.get().is_nan() => None,
        _ => evaluate(op, args).ok(),
    }
}

#[inline(always)]
fn holds(rel: Rel, a: Const, b: Const) -> Result<bool, EvalError> {
    let order = match (a, b) {
        (Const::Int(a), Const::Int(b)) if rel.is_unsigned() => Some((a as u64).cmp(&(b as u64))),
        (Const::Int(a), Const::Int(b)) => Some(a.cmp(&b)),
        (Const::Bool(a), Const::Bool(b)) => Some(a.cmp(&b)),
        (Const::Char(a), Const::Char(b)) => Some(a.cmp(&b)),
        (Const::Float(a), Const::Float(b)) => a.get().partial_cmp(&b.get()),
        _ => return Err(EvalError::Undetermined),
    };
    let Some(order) = order else { return Ok(rel == Rel::FNe) };
    Ok(match rel {
        Rel::Eq | Rel::FEq => order.is_eq(),
        Rel::Ne | Rel::FNe => order.is_ne(),
        Rel::Lt | Rel::ULt | Rel::FLt => order.is_lt(),
        Rel::Le | Rel::ULe | Rel::FLe => order.is_le(),
        Rel::Gt | Rel::UGt | Rel::FGt => order.is_gt(),
        Rel::Ge | Rel::UGe | Rel::FGe => order.is_ge(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use Const::Int;

    #[test]
    fn integer_corners() {
        for (op, a, b, result) in [
            (Op::Add, i64::MAX, 1, i64::MIN),
            (Op::Div, -7, 2, -3),
            (Op::Rem, -7, 2, -1),
            (Op::Div, i64::MIN, -1, i64::MIN),
            (Op::Rem, i64::MIN, -1, 0),
            (Op::MulHigh, i64::MIN, 2, -1),
            (Op::Shl, 1, 65, 2),
            (Op::Shr, -1, -1, 1),
            (Op::Sar, -8, 2, -2),
            (Op::Flag(Rel::ULt), -1, 0, 0),
        ] {
            assert_eq!(evaluate(op, &[Int(a), Int(b)]), Ok(Int(result)), "{op:?} {a} {b}");
        }
    }

    #[test]
    fn traps_do_not_fold() {
        assert_eq!(evaluate(Op::Rem, &[Int(1), Int(0)]), Err(Trap::DivisionByZero.into()));
        assert_eq!(evaluate(Op::IntToChar, &[Int(0xD800)]), Err(Trap::BadCharacter.into()));
        assert_eq!(fold(Op::Div, &[Int(1), Int(0)]), None);
        assert_eq!(fold(Op::Assert(Rel::Lt), &[Int(1), Int(0)]), None);
    }

    #[test]
    fn swapping_and_negating_relations_keeps_their_meaning() {
        let ints = [i64::MIN, -1, 0, 1].map(Int);
        let floats = [f64::NAN, -0.0, 0.0, 1.0].map(Const::float);
        for rel in Rel::ALL {
            let values = if rel.is_float() { floats } else { ints };
            for (a, b) in values.into_iter().flat_map(|a| values.map(|b| (a, b))) {
                assert_eq!(holds(rel, a, b), holds(rel.swapped(), b, a));
                if let Some(opposite) = rel.negated() {
                    assert_ne!(holds(rel, a, b), holds(opposite, a, b));
                }
            }
        }
    }
}
