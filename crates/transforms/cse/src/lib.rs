//! Common-subexpression elimination and value numbering.

mod cse;
mod gvn;

pub use cse::Cse;
pub use gvn::Gvn;
