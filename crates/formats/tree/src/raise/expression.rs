//! Builds operators, folding those over two constants and spelling the relations that are missing.

use optc_ir::{Const, Op, Rel, fold};

use crate::operators::OPERATORS;
use crate::{BinOp, Expr, Year};

/// The operator for `op`, if there is one.
pub(super) fn operator(op: Op) -> Option<BinOp> {
    OPERATORS.iter().find_map(|&(operator, _, known)| (known == op).then_some(operator))
}

/// `(operator a b)`, or its value if both are constants and it does not trap.
pub(super) fn binary(operator: BinOp, a: Expr, b: Expr) -> Expr {
    let value = match (&a, &b) {
        (&Expr::Const(a), &Expr::Const(b)) => {
            fold(operator.operation(), &[Const::Int(a), Const::Int(b)])
        }
        _ => None,
    };
    match value {
        Some(Const::Int(value)) => Expr::Const(value),
        _ => Expr::binary(operator, a, b),
    }
}

/// A relation between two integers, which is not yet spelled.
pub(super) struct Comparison(pub(super) Rel, pub(super) Expr, pub(super) Expr);

/// An expression that is always 0 or 1, and which of the two means that a relation holds.
pub(super) struct Test {
    pub(super) value: Expr,
    pub(super) holds_on: bool,
}

impl Comparison {
    /// The cheapest test of this relation. Where it costs nothing, it is one that `holds_on` this.
    /// `is_truth` says that the left operand is always 0 or 1.
    pub(super) fn test(self, holds_on: bool, is_truth: bool, year: Year) -> Test {
        match self {
            Comparison(rel @ (Rel::Eq | Rel::Ne), value, Expr::Const(bit @ (0 | 1))) => {
                let on = (rel == Rel::Eq) == (bit == 1);
                match Comparison::of(value) {
                    Ok(inner) => {
                        let test = inner.test(holds_on == on, false, year);
                        Test { holds_on: test.holds_on == on, ..test }
                    }
                    Err(value) if is_truth => Test { value, holds_on: on },
                    Err(value) => Comparison(rel, value, Expr::Const(bit)).spell(holds_on, year),
                }
            }
            other => other.spell(holds_on, year),
        }
    }

    /// 1 if the relation holds, and otherwise 0.
    pub(super) fn value(self, year: Year) -> Expr {
        let Test { value, holds_on } = self.test(true, false, year);
        if holds_on { value } else { binary(BinOp::Xor, value, Expr::Const(1)) }
    }

    /// Takes `expr` apart if it is a comparison, and otherwise gives it back.
    fn of(expr: Expr) -> Result<Comparison, Expr> {
        let Expr::Binary(operator, a, b) = expr else { return Err(expr) };
        match operator.operation() {
            Op::Flag(rel) => Ok(Comparison(rel, *a, *b)),
            _ => Err(Expr::Binary(operator, a, b)),
        }
    }

    fn spell(self, holds_on: bool, year: Year) -> Test {
        let Comparison(rel, a, b) = self;
        let rel = if holds_on { rel } else { rel.negated().expect("the relation is on integers") };
        let (rel, a, b) =
            if matches!(rel, Rel::UGt | Rel::UGe) { (rel.swapped(), b, a) } else { (rel, a, b) };
        if rel.is_unsigned() && year < Year::Y2021 {
            // Flipping the sign bits turns the unsigned order into the signed one.
            let flipped = |x| binary(BinOp::Xor, x, Expr::Const(i64::MIN));
            let operator = if rel == Rel::ULt { BinOp::Lt } else { BinOp::Leq };
            return Test { value: binary(operator, flipped(a), flipped(b)), holds_on };
        }
        let below = |a, b, holds_on| Test { value: binary(BinOp::Ult, a, b), holds_on };
        match (operator(Op::Flag(rel)), a, b) {
            (Some(operator), a, b) => Test { value: binary(operator, a, b), holds_on },
            // What remains is unsigned `<=`.
            (None, a, Expr::Const(b)) if b != -1 => {
                below(a, Expr::Const(b.wrapping_add(1)), holds_on)
            }
            (None, Expr::Const(a), b) if a != 0 => {
                below(Expr::Const(a.wrapping_sub(1)), b, holds_on)
            }
            (None, a, b) => below(b, a, !holds_on),
        }
    }
}
