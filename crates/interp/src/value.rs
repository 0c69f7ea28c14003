//! Values as a user sees them.

use std::fmt;

use optc_ir::Float;

/// A value that a program prints, returns or leaves behind. It displays as `print` writes it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// An integer.
    Int(i64),
    /// A truth value.
    Bool(bool),
    /// A double. All NaNs are one value.
    Float(Float),
    /// A character.
    Char(char),
    /// A string.
    Text(String),
    /// A pointer into a region. All look alike.
    Pointer,
    /// The address of the global, data block or function with this name.
    Address(String),
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Int(n) => n.fmt(f),
            Value::Bool(b) => b.fmt(f),
            Value::Float(x) => write_float(x.get(), f),
            Value::Char(c) => c.fmt(f),
            Value::Text(text) => text.fmt(f),
            Value::Pointer => f.write_str("<pointer>"),
            Value::Address(name) => write!(f, "&{name}"),
        }
    }
}

/// The least double whose logarithm rounds to 10, and the greatest whose logarithm rounds to -10.
/// As constants they do not depend on the platform's `log10`, and LLVM output can share them.
const LARGE: f64 = 9_999_999_999.999_98;
const SMALL: f64 = 1.000_000_000_000_002e-10;

/// `print` writes a float alike in every format: 17 decimals, with an exponent once the logarithm
/// reaches 10 either way.
fn write_float(x: f64, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    if x.is_infinite() {
        return f.write_str(if x < 0.0 { "-Infinity" } else { "Infinity" });
    }
    if x.abs() >= LARGE {
        f.write_str(&format!("{x:.17e}").replace('e', "e+"))
    } else if x.abs() <= SMALL && x != 0.0 {
        write!(f, "{x:.17e}")
    } else {
        write!(f, "{x:.17}")
    }
}
