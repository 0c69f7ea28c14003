//! The one table of algebraic identities.
//!
//! A rule is plain data, so that it can be checked as well as applied. It holds for every value
//! of `X`, bit for bit, and its left side never traps. That leaves out `0 / x` and `x / x`, which
//! may trap, and nearly everything about floats: `x + 0.0` loses the sign of `-0.0`, `x - x` may
//! be a NaN, and even `x * 1.0` changes the bits of one.
//!
//! An operation that can be swapped is listed one way round, and [`Op::Compare`] stands for every
//! operation that tests a relation.

use optc_ir::{Const, Op, Rel, Type};

/// An operand on either side of a rule.
#[derive(Clone, Copy, Debug)]
pub(super) enum Term {
    /// Any operand, the same throughout the rule. Every rule's first operand or second is this.
    X,
    /// Exactly this constant.
    Is(Const),
}

/// What must hold of `X` for a rule to apply.
#[derive(Clone, Copy, Debug)]
pub(super) enum Guard {
    Always,
    HasType(Type),
}

/// The right side of a rule.
#[derive(Clone, Copy, Debug)]
pub(super) enum Replacement {
    Value(Term),
    Inst(Op, &'static [Term]),
}

/// An identity of one binary operation.
#[derive(Debug)]
pub(super) struct Rule {
    #[cfg_attr(not(test), expect(dead_code, reason = "it names the rule in a failing check"))]
    pub name: &'static str,
    pub operands: [Term; 2],
    pub guard: Guard,
    pub result: Replacement,
}

use Replacement::{Inst, Value};
use Term::X;

const ZERO: Term = Term::Is(Const::Int(0));
const ONE: Term = Term::Is(Const::Int(1));
const MINUS_ONE: Term = Term::Is(Const::Int(-1));
const MIN: Term = Term::Is(Const::Int(i64::MIN));
const MAX: Term = Term::Is(Const::Int(i64::MAX));
const TRUE: Term = Term::Is(Const::Bool(true));
const FALSE: Term = Term::Is(Const::Bool(false));
const TWO_POINT_0: Term = Term::Is(Const::float(2.0));

macro_rules! rules {
    (@guard) => { Guard::Always };
    (@guard $ty:ident) => { Guard::HasType(Type::$ty) };
    ($($op:ident $(($rel:ident))? {
        $($name:literal: $a:ident, $b:ident $(if $ty:ident)? => $result:expr;)*
    })*) => {
        /// The operations that have rules.
        #[cfg(test)]
        pub(super) const OPS: &[Op] = &[$(Op::$op $((Rel::$rel))?),*];

        /// The rules of `op`.
        #[inline]
        pub(super) fn rules_of(op: Op) -> &'static [Rule] {
            match op {
                $(Op::$op $((Rel::$rel))? => &[$(Rule {
                    name: $name,
                    operands: [$a, $b],
                    guard: rules!(@guard $($ty)?),
                    result: $result,
                }),*],)*
                _ => &[],
            }
        }
    };
}

rules! {
    Add {
        "add-zero":            X, ZERO        => Value(X);
    }
    Sub {
        "sub-zero":            X, ZERO        => Value(X);
        "sub-self":            X, X           => Value(ZERO);
        "sub-from-zero":       ZERO, X        => Inst(Op::Neg, &[X]);
    }
    Mul {
        "mul-zero":            X, ZERO        => Value(ZERO);
        "mul-one":             X, ONE         => Value(X);
        "mul-minus-one":       X, MINUS_ONE   => Inst(Op::Neg, &[X]);
    }
    MulHigh {
        "mulhigh-zero":        X, ZERO        => Value(ZERO);
    }
    Div {
        "div-one":             X, ONE         => Value(X);
        "div-minus-one":       X, MINUS_ONE   => Inst(Op::Neg, &[X]);
    }
    Rem {
        "rem-one":             X, ONE         => Value(ZERO);
        "rem-minus-one":       X, MINUS_ONE   => Value(ZERO);
    }
    And {
        "and-self":            X, X           => Value(X);
        "and-zero":            X, ZERO        => Value(ZERO);
        "and-ones":            X, MINUS_ONE   => Value(X);
        "and-false":           X, FALSE       => Value(FALSE);
        "and-true":            X, TRUE        => Value(X);
    }
    Or {
        "or-self":             X, X           => Value(X);
        "or-zero":             X, ZERO        => Value(X);
        "or-ones":             X, MINUS_ONE   => Value(MINUS_ONE);
        "or-false":            X, FALSE       => Value(X);
        "or-true":             X, TRUE        => Value(TRUE);
    }
    Xor {
        "xor-self-int":        X, X if INT    => Value(ZERO);
        "xor-self-bool":       X, X if BOOL   => Value(FALSE);
        "xor-zero":            X, ZERO        => Value(X);
        "xor-false":           X, FALSE       => Value(X);
        "xor-true":            X, TRUE        => Inst(Op::Not, &[X]);
    }
    Shl {
        "shl-by-zero":         X, ZERO        => Value(X);
        "shl-zero":            ZERO, X        => Value(ZERO);
    }
    Shr {
        "shr-by-zero":         X, ZERO        => Value(X);
        "shr-zero":            ZERO, X        => Value(ZERO);
    }
    Sar {
        "sar-by-zero":         X, ZERO        => Value(X);
        "sar-zero":            ZERO, X        => Value(ZERO);
        "sar-ones":            MINUS_ONE, X   => Value(MINUS_ONE);
    }
    FMul {
        "fmul-two":            X, TWO_POINT_0 => Inst(Op::FAdd, &[X, X]);
    }
    PtrAdd {
        "ptradd-zero":         X, ZERO        => Value(X);
    }
    Compare(Eq) {
        "eq-self":             X, X           => Value(TRUE);
        "eq-true":             X, TRUE        => Value(X);
        "eq-false":            X, FALSE       => Inst(Op::Not, &[X]);
    }
    Compare(Ne) {
        "ne-self":             X, X           => Value(FALSE);
        "ne-false":            X, FALSE       => Value(X);
        "ne-true":             X, TRUE        => Inst(Op::Not, &[X]);
    }
    Compare(Lt) {
        "lt-self":             X, X           => Value(FALSE);
        "lt-min":              X, MIN         => Value(FALSE);
        "max-lt":              MAX, X         => Value(FALSE);
    }
    Compare(Le) {
        "le-self":             X, X           => Value(TRUE);
        "le-max":              X, MAX         => Value(TRUE);
        "min-le":              MIN, X         => Value(TRUE);
    }
    Compare(ULt) {
        "ult-self":            X, X           => Value(FALSE);
        "ult-zero":            X, ZERO        => Value(FALSE);
    }
    Compare(ULe) {
        "ule-self":            X, X           => Value(TRUE);
        "zero-ule":            ZERO, X        => Value(TRUE);
    }
    Compare(FLt) {
        "flt-self":            X, X           => Value(FALSE);
    }
}
