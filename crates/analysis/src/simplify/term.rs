//! The patterns that rules are written in.

use optc_ir::{Const, Op, Type};

/// A tree on either side of a rule.
#[derive(Clone, Copy, Debug)]
pub enum Term {
    /// The operand with this number, which has this type if one is given.
    Any(u8, Option<Type>),
    /// The integer literal with this number.
    Literal(u8),
    /// Exactly this constant.
    Is(Const),
    /// The result of an operation.
    Apply(Op, &'static [Term]),
    /// The same, and nothing else uses it.
    Last(Op, &'static [Term]),
}
