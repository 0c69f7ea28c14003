//! The one table of algebraic identities.
//!
//! A rule is plain data, so that it can be checked and proved as well as applied. Whenever its
//! guards hold, its two sides have the same bits and neither traps. That leaves out `0 / x` and
//! `x / x`, and nearly everything about floats: `x + 0.0` loses the sign of `-0.0`, `x - x` may be a
//! NaN, and even `x * 1.0` changes the bits of one.
//!
//! `x` and `y` stand for any integers, `p` and `q` for truth values, `f` for a float, and `c` and
//! `d` for integer literals. `a` and `b` stand for any two values that can be compared, and `m`
//! for a pointer. `(Last ...)` matches an instruction that has no other use, where the rule would
//! otherwise gain nothing.
//!
//! An operation that can be swapped is listed in one order, and a relation stands for every
//! operation that tests it. The right side is at most one instruction, once its literals are folded.

use optc_ir::{Const, Op, Rel, Type};

use super::kinds::Kinds;
pub use super::term::Term;

/// An identity.
#[derive(Debug)]
pub struct Rule {
    /// Its name in remarks.
    pub name: &'static str,
    /// The operation on the left side.
    pub op: Op,
    /// Its operands.
    pub operands: &'static [Term],
    /// Conditions on the literals, which are tested in order.
    pub guards: &'static [Term],
    /// The right side.
    pub result: Term,
    /// The kinds of value that the first and the last operand can match.
    pub(super) kinds: [Kinds; 2],
}

/// How many operands and literals a rule can name.
pub const NAMES: usize = 4;

macro_rules! op {
    (Eq) => {
        Op::Compare(Rel::Eq)
    };
    (Ne) => {
        Op::Compare(Rel::Ne)
    };
    (Lt) => {
        Op::Compare(Rel::Lt)
    };
    (Le) => {
        Op::Compare(Rel::Le)
    };
    (ULt) => {
        Op::Compare(Rel::ULt)
    };
    (ULe) => {
        Op::Compare(Rel::ULe)
    };
    (FLt) => {
        Op::Compare(Rel::FLt)
    };
    ($op:ident) => {
        Op::$op
    };
}

macro_rules! term {
    (x) => { Term::Any(0, Some(Type::INT)) };
    (y) => { Term::Any(1, Some(Type::INT)) };
    (p) => { Term::Any(0, Some(Type::BOOL)) };
    (q) => { Term::Any(1, Some(Type::BOOL)) };
    (f) => { Term::Any(0, Some(Type::FLOAT)) };
    (a) => { Term::Any(0, None) };
    (b) => { Term::Any(1, None) };
    (m) => { Term::Any(0, None) };
    (c) => { Term::Literal(2) };
    (d) => { Term::Literal(3) };
    (true) => { Term::Is(Const::Bool(true)) };
    (false) => { Term::Is(Const::Bool(false)) };
    (MIN) => { Term::Is(Const::Int(i64::MIN)) };
    (MAX) => { Term::Is(Const::Int(i64::MAX)) };
    (ONES) => { Term::Is(Const::Int(-1)) };
    (2.0) => { Term::Is(Const::float(2.0)) };
    ($number:literal) => { Term::Is(Const::Int($number)) };
    ((Last $op:ident $($arg:tt)*)) => { Term::Last(op!($op), &[$(term!($arg)),*]) };
    (($op:ident $($arg:tt)*)) => { Term::Apply(op!($op), &[$(term!($arg)),*]) };
}

macro_rules! rules {
    ($($op:ident { $($name:literal: $($arg:tt),* $(if $($guard:tt),*)? => $result:tt;)* })*) => {
        /// Every rule.
        pub fn all() -> impl Iterator<Item = &'static Rule> {
            [$(op!($op)),*].into_iter().flat_map(of)
        }

        /// The rules of `op`, in the order that they are tried.
        #[inline]
        pub(super) fn of(op: Op) -> &'static [Rule] {
            match op {
                $(op!($op) => const { &[$(Rule {
                    name: $name,
                    op: op!($op),
                    operands: &[$(term!($arg)),*],
                    guards: &[$($(term!($guard)),*)?],
                    result: term!($result),
                    kinds: Kinds::of_operands(&[$(term!($arg)),*]),
                }),*] },)*
                _ => &[],
            }
        }
    };
}

rules! {
    Add {
        "add-zero": x, 0 => x;
        "add-undoes-sub": (Sub x y), y => x;
        "add-neg": x, (Neg y) => (Sub x y);
        "add-add": (Add x c), d => (Add x (Add c d));
        "sub-add": (Sub x c), d => (Add x (Sub d c));
    }
    Sub {
        "sub-zero": x, 0 => x;
        "sub-self": x, x => 0;
        "sub-undoes-add": (Add x y), y => x;
        "sub-difference": x, (Sub x y) => y;
        "sub-from-zero": 0, x => (Neg x);
        "sub-neg": x, (Neg y) => (Add x y);
        "add-sub": (Add x c), d => (Add x (Sub c d));
        "sub-sub": (Sub x c), d => (Sub x (Add c d));
        "sub-multiple": x, (Last Mul (Last Div x c) c) if (Lt 0 c) => (Rem x c);
    }
    Neg {
        "neg-neg": (Neg x) => x;
        "neg-sub": (Last Sub x y) => (Sub y x);
    }
    Mul {
        "mul-zero": x, 0 => 0;
        "mul-one": x, 1 => x;
        "mul-minus-one": x, ONES => (Neg x);
        "mul-mul": (Mul x c), d => (Mul x (Mul c d));
    }
    MulHigh {
        "mulhigh-zero": x, 0 => 0;
    }
    Div {
        "div-one": x, 1 => x;
        "div-minus-one": x, ONES => (Neg x);
        "div-div": (Div x c), d if (Lt 0 c), (Lt 0 d), (Le c (Div MAX d)) => (Div x (Mul c d));
    }
    Rem {
        "rem-one": x, 1 => 0;
        "rem-minus-one": x, ONES => 0;
    }
    Not {
        "not-not": (Not p) => p;
        "not-eq": (Last Eq a b) => (Ne a b);
        "not-ne": (Last Ne a b) => (Eq a b);
        "not-lt": (Last Lt a b) => (Le b a);
        "not-le": (Last Le a b) => (Lt b a);
    }
    And {
        "and-self": x, x => x;
        "and-zero": x, 0 => 0;
        "and-ones": x, ONES => x;
        "and-and": (And x c), d => (And x (And c d));
        "and-same": p, p => p;
        "and-false": p, false => false;
        "and-true": p, true => p;
        "and-opposite": p, (Not p) => false;
        "and-absorbs": p, (Or p q) => p;
    }
    Or {
        "or-self": x, x => x;
        "or-zero": x, 0 => x;
        "or-ones": x, ONES => ONES;
        "or-same": p, p => p;
        "or-false": p, false => p;
        "or-true": p, true => true;
        "or-opposite": p, (Not p) => true;
        "or-absorbs": p, (And p q) => p;
        "or-exclusive": (Last And p (Not q)), (Last And (Not p) q) => (Xor p q);
    }
    Xor {
        "xor-self": x, x => 0;
        "xor-zero": x, 0 => x;
        "xor-undoes-xor": (Xor x y), y => x;
        "xor-same": p, p => false;
        "xor-false": p, false => p;
        "xor-true": p, true => (Not p);
    }
    Shl {
        "shl-by-zero": x, 0 => x;
        "shl-zero": 0, x => 0;
    }
    Shr {
        "shr-by-zero": x, 0 => x;
        "shr-zero": 0, x => 0;
    }
    Sar {
        "sar-by-zero": x, 0 => x;
        "sar-zero": 0, x => 0;
        "sar-ones": ONES, x => ONES;
    }
    FMul {
        "fmul-two": f, 2.0 => (FAdd f f);
    }
    PtrAdd {
        "ptradd-zero": m, 0 => m;
        "ptradd-ptradd": (PtrAdd m c), d => (PtrAdd m (Add c d));
    }
    Eq {
        "eq-self": a, a => true;
        "eq-true": p, true => p;
        "eq-false": p, false => (Not p);
        "eq-difference": (Last Sub x y), 0 => (Eq x y);
        "eq-add": (Last Add x c), d => (Eq x (Sub d c));
        "eq-sub": (Last Sub x c), d => (Eq x (Add d c));
    }
    Ne {
        "ne-self": a, a => false;
        "ne-false": p, false => p;
        "ne-true": p, true => (Not p);
        "ne-difference": (Last Sub x y), 0 => (Ne x y);
        "ne-add": (Last Add x c), d => (Ne x (Sub d c));
        "ne-sub": (Last Sub x c), d => (Ne x (Add d c));
    }
    Lt {
        "lt-self": a, a => false;
        "lt-min": x, MIN => false;
        "max-lt": MAX, x => false;
    }
    Le {
        "le-self": a, a => true;
        "le-max": x, MAX => true;
        "min-le": MIN, x => true;
    }
    ULt {
        "ult-self": x, x => false;
        "ult-zero": x, 0 => false;
    }
    ULe {
        "ule-self": x, x => true;
        "zero-ule": 0, x => true;
    }
    FLt {
        "flt-self": f, f => false;
    }
}
