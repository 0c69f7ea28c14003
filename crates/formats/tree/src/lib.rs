//! The MOVE/CJUMP tree IR of Tiger- and Xi-style compilers: its nodes and its dialects.

mod code;
mod detect;
mod dialect;
mod fragment;
mod library;
mod live_out;
mod lower;
mod node;
mod notation;
mod opening;
mod operators;
mod parse;
mod print;
mod raise;
mod read;
mod runtime;
mod symbols;
mod year;

pub use dialect::TreeDialect;
pub use node::{BinOp, Data, Expr, Func, Stmt, Unit};
pub use print::print;
pub use raise::raise;
pub use read::{Tree, lower};
pub use runtime::TreeRuntime;
pub use year::Year;
