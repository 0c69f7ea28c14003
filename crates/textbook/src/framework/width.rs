//! The width of a graph for an analysis.
//!
//! An information flow path is a sequence of adjacent points along which a value changes. The width
//! is the most steps against the order of traversal on any such path that no other bypasses. A pass
//! of round robin carries every change as far as it can go with the order, and one step against it.
//! So a change that needs w such steps, by its best path, arrives in pass w + 1, and the width is
//! read off the last pass that changes anything.

use crate::table::{Column, Fact};

pub(crate) const NOTE: &str = "The width is the most steps against the order of a pass that any \
    fact needs. Round robin converges in width + 1 passes, and takes one more to see that it has.";

/// The facts of a graph on which round robin makes this many `passes`, the idle last one included.
pub(crate) fn columns(passes: usize) -> [Column; 2] {
    let width = passes.saturating_sub(2) as u64;
    [("width", Fact::Number(width)), ("passes_to_converge", Fact::Number(width + 1))]
}
