//! The dataflow analyses of the lecture notes, on source statements.

pub mod framework;
pub mod program;
pub mod structure;
pub mod table;
pub mod values;
