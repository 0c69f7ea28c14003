//! The MOVE/CJUMP tree IR of Tiger- and Xi-style compilers: its nodes and its dialects.

mod code;
mod detect;
mod dialect;
mod library;
mod lower;
mod node;
mod operators;
mod parse;
mod print;
mod raise;
mod read;
mod survey;

pub use dialect::{TreeDialect, Year};
pub use node::{BinOp, Data, Expr, Func, Stmt, Unit};
pub use print::print;
pub use raise::raise;
pub use read::lower;
pub(crate) use read::{is_tree, read};
