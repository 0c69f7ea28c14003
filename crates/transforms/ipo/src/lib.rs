//! Interprocedural passes, on SSA form.

mod dead_functions;
mod inline;

pub use dead_functions::DeadFunctions;
pub use inline::Inline;
