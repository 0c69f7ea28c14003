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

/// Bril's rule: 17 decimals, with an exponent once that would reach 10 either way.
fn write_float(x: f64, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    if x.is_infinite() {
        return f.write_str(if x < 0.0 { "-Infinity" } else { "Infinity" });
    }
    let magnitude = x.abs().log10();
    if magnitude >= 10.0 {
        f.write_str(&format!("{x:.17e}").replace('e', "e+"))
    } else if magnitude <= -10.0 && x != 0.0 {
        write!(f, "{x:.17e}")
    } else {
        write!(f, "{x:.17}")
    }
}
