//! The MOVE/CJUMP tree IR of Tiger- and Xi-style compilers: its nodes and its dialects.

mod dialect;
mod node;

pub use dialect::{TreeDialect, Year};
pub use node::{BinOp, Data, Expr, Func, Stmt, Unit};
