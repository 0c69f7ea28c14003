//! The operations and relations that csc lacks, in terms of those that it has. A truth value is 0
//! or 1.

use optc_ir::{Op, Rel};

use super::code::{Arg, Code};
use crate::syntax::Opcode;

const ZERO: Arg = Arg::Constant(0);

/// A value, and whether a relation holds when it is not 0, rather than when it is.
pub(super) struct Test {
    pub(super) value: Arg,
    pub(super) holds_on_nonzero: bool,
}

impl Code {
    /// Appends an operation that csc has, and gives its value.
    pub(super) fn compute(&mut self, op: Op, args: impl IntoIterator<Item = Arg>) -> Arg {
        Arg::Register(self.emit(Opcode::Compute(op), args))
    }

    /// The cheapest test of `a rel b`.
    pub(super) fn test(&mut self, rel: Rel, a: Arg, b: Arg) -> Test {
        match (rel, a, b) {
            (Rel::Eq | Rel::Ne, value, ZERO) | (Rel::Eq | Rel::Ne, ZERO, value) => {
                Test { value, holds_on_nonzero: rel == Rel::Ne }
            }
            (Rel::Ne, a, b) => Test { value: self.flag(Rel::Eq, a, b), holds_on_nonzero: false },
            (_, a, b) => Test { value: self.flag(rel, a, b), holds_on_nonzero: true },
        }
    }

    /// `a rel b` on integers, as 0 or 1.
    pub(super) fn flag(&mut self, rel: Rel, a: Arg, b: Arg) -> Arg {
        match rel {
            Rel::Ne => {
                let equal = self.flag(Rel::Eq, a, b);
                self.flag(Rel::Eq, equal, ZERO)
            }
            Rel::Gt | Rel::Ge | Rel::UGt | Rel::UGe => self.flag(rel.swapped(), b, a),
            Rel::ULt | Rel::ULe => {
                // Flipping the sign bits turns the unsigned order into the signed one.
                let flipped = [a, b].map(|arg| match arg {
                    Arg::Constant(value) => Arg::Constant(value ^ i64::MIN),
                    _ => self.compute(Op::Add, [arg, Arg::Constant(i64::MIN)]),
                });
                self.compute(Op::Flag(if rel == Rel::ULt { Rel::Lt } else { Rel::Le }), flipped)
            }
            _ => self.compute(Op::Flag(rel), [a, b]),
        }
    }

    /// `op` of `args`, unless it needs bits that arithmetic cannot get at.
    pub(super) fn operation(&mut self, op: Op, args: &[Arg], on_truth_values: bool) -> Option<Arg> {
        Some(match (op, args) {
            (Op::Flag(rel) | Op::Compare(rel), [a, b]) => self.flag(rel, a.clone(), b.clone()),
            (Op::Not, [a]) => self.flag(Rel::Eq, a.clone(), ZERO),
            (Op::And, _) if on_truth_values => self.compute(Op::Mul, args.to_vec()),
            (Op::Or, _) if on_truth_values => {
                let sum = self.compute(Op::Add, args.to_vec());
                self.flag(Rel::Lt, ZERO, sum)
            }
            (Op::Xor, [a, b]) if on_truth_values => self.flag(Rel::Ne, a.clone(), b.clone()),
            (Op::Shl, [a, Arg::Constant(count)]) => {
                self.compute(Op::Mul, [a.clone(), Arg::Constant(1 << (count & 63))])
            }
            _ => {
                Opcode::Compute(op).name()?;
                self.compute(op, args.to_vec())
            }
        })
    }
}
