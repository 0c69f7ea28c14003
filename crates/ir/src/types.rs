//! The types of values.

use std::fmt;

/// The type of a value: a scalar, or a pointer into a region of values of one type.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Type {
    scalar: Scalar,
    indirections: u8,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Scalar {
    Int,
    Bool,
    Float,
    Char,
    Text,
}

impl Type {
    /// A 64-bit integer that wraps. Addresses in word memory are integers too.
    pub const INT: Type = Type::scalar(Scalar::Int);
    /// `true` or `false`.
    pub const BOOL: Type = Type::scalar(Scalar::Bool);
    /// An IEEE double.
    pub const FLOAT: Type = Type::scalar(Scalar::Float);
    /// A Unicode scalar value.
    pub const CHAR: Type = Type::scalar(Scalar::Char);
    /// A string literal, which can only be moved about and printed.
    pub const TEXT: Type = Type::scalar(Scalar::Text);

    const fn scalar(scalar: Scalar) -> Type {
        Type { scalar, indirections: 0 }
    }

    /// The scalar type that prints as `name`.
    pub fn from_name(name: &str) -> Option<Type> {
        [Type::INT, Type::BOOL, Type::FLOAT, Type::CHAR, Type::TEXT]
            .into_iter()
            .find(|ty| ty.scalar_name() == name)
    }

    /// A pointer to this type, or `None` past 255 levels of pointers.
    pub fn pointer(self) -> Option<Type> {
        Some(Type { indirections: self.indirections.checked_add(1)?, ..self })
    }

    /// What this type points to, if it is a pointer.
    pub fn pointee(self) -> Option<Type> {
        Some(Type { indirections: self.indirections.checked_sub(1)?, ..self })
    }

    /// Whether this is a pointer type.
    pub fn is_pointer(self) -> bool {
        self.indirections > 0
    }

    fn scalar_name(self) -> &'static str {
        match self.scalar {
            Scalar::Int => "int",
            Scalar::Bool => "bool",
            Scalar::Float => "float",
            Scalar::Char => "char",
            Scalar::Text => "text",
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (0..self.indirections).try_for_each(|_| f.write_str("ptr<"))?;
        f.write_str(self.scalar_name())?;
        (0..self.indirections).try_for_each(|_| f.write_str(">"))
    }
}

impl fmt::Debug for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
