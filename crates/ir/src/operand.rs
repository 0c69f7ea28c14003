//! What an instruction reads: variables and constants.

use std::fmt;

use crate::{DataId, FuncId, TextId, Type, Var};

/// A double that compares by its bits, so that `0.0` differs from `-0.0` and a NaN equals itself.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Float(u64);

impl Float {
    /// Wraps a double.
    #[inline]
    pub const fn new(value: f64) -> Float {
        Float(value.to_bits())
    }

    /// The double.
    #[inline]
    pub const fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

impl fmt::Debug for Float {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(f)
    }
}

/// A value that is known before the program runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Const {
    /// An integer.
    Int(i64),
    /// A truth value.
    Bool(bool),
    /// A double.
    Float(Float),
    /// A character.
    Char(char),
    /// A string literal.
    Text(TextId),
    /// The zero of a pointer type, which points nowhere, or of `text`, which is empty.
    Null(Type),
    /// The address of a function: an integer whose value is unspecified.
    Func(FuncId),
    /// The address of a data block: an integer whose value is unspecified.
    Data(DataId),
}

impl Const {
    /// The constant for a double.
    #[inline]
    pub const fn float(value: f64) -> Const {
        Const::Float(Float::new(value))
    }

    /// The value that stands in where any value of `ty` will do.
    pub fn zero(ty: Type) -> Const {
        match ty {
            Type::INT => Const::Int(0),
            Type::BOOL => Const::Bool(false),
            Type::FLOAT => Const::float(0.0),
            Type::CHAR => Const::Char('\0'),
            _ => Const::Null(ty),
        }
    }

    /// The type of this constant.
    #[inline]
    pub fn ty(self) -> Type {
        match self {
            Const::Int(_) | Const::Func(_) | Const::Data(_) => Type::INT,
            Const::Bool(_) => Type::BOOL,
            Const::Float(_) => Type::FLOAT,
            Const::Char(_) => Type::CHAR,
            Const::Text(_) => Type::TEXT,
            Const::Null(ty) => ty,
        }
    }
}

/// A variable or a constant. Variables sort before constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Operand {
    /// The current value of a variable.
    Var(Var),
    /// A constant.
    Const(Const),
}

impl Operand {
    /// The constant `true`.
    pub const TRUE: Operand = Operand::Const(Const::Bool(true));
    /// The constant `false`.
    pub const FALSE: Operand = Operand::Const(Const::Bool(false));

    /// An integer constant.
    #[inline]
    pub const fn int(value: i64) -> Operand {
        Operand::Const(Const::Int(value))
    }

    /// The variable, if this is one.
    #[inline]
    pub fn as_var(self) -> Option<Var> {
        match self {
            Operand::Var(var) => Some(var),
            Operand::Const(_) => None,
        }
    }

    /// The constant, if this is one.
    #[inline]
    pub fn as_const(self) -> Option<Const> {
        match self {
            Operand::Var(_) => None,
            Operand::Const(value) => Some(value),
        }
    }

    /// The integer, if this is an integer literal.
    #[inline]
    pub fn as_int(self) -> Option<i64> {
        match self {
            Operand::Const(Const::Int(value)) => Some(value),
            _ => None,
        }
    }
}

impl From<Var> for Operand {
    #[inline]
    fn from(var: Var) -> Operand {
        Operand::Var(var)
    }
}

impl From<Const> for Operand {
    #[inline]
    fn from(value: Const) -> Operand {
        Operand::Const(value)
    }
}

impl From<i64> for Operand {
    #[inline]
    fn from(value: i64) -> Operand {
        Operand::int(value)
    }
}
