//! The names and offsets of the source, which the IR has no place for.

use hashbrown::HashMap;
use optc_ir::{DataId, Loc};

/// They are empty for a program that was read in another format.
#[derive(Debug, Default)]
pub(crate) struct Symbols {
    /// The block that `GP` points to, if the program uses it.
    pub(crate) global_area: Option<DataId>,
    /// The name of the global at each offset from `GP`.
    pub(crate) globals: HashMap<i64, String>,
    /// The name and the offset of the field that the instruction at a place adds.
    pub(crate) fields: HashMap<Loc, (String, i64)>,
    /// By the name of the function.
    pub(crate) frames: HashMap<String, Frame>,
}

/// The locals of one function.
#[derive(Debug, Default)]
pub(crate) struct Frame {
    /// The operand of its `enter`.
    pub(crate) bytes: i64,
    /// The offset from `FP` of each scalar local. No two share one.
    pub(crate) scalars: HashMap<String, i64>,
    /// The name of the array or struct at each offset from `FP`.
    pub(crate) aggregates: HashMap<i64, String>,
}
