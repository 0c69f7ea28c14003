//! The limits that keep a solver from running out of time or memory.

use super::SolveError;

/// How many bytes the states of one analysis may take.
const MAX_BYTES: usize = 1 << 30;

/// How many visits a fixed point on a graph of this many `nodes` may take.
pub(super) fn visits(nodes: usize) -> usize {
    20_000_000 + 1000 * nodes
}

/// Refuses states that would not fit. Each of `needs` is a number of states and the bytes of one.
pub(crate) fn check_size(
    needs: impl IntoIterator<Item = (usize, usize)>,
) -> Result<(), SolveError> {
    let bytes = needs.into_iter().map(|(count, size)| count.saturating_mul(size));
    let needed = bytes.fold(0, usize::saturating_add);
    if needed > MAX_BYTES { Err(SolveError::TooLarge { needed, limit: MAX_BYTES }) } else { Ok(()) }
}

/// How many steps a trace may have.
pub(crate) const MAX_STEPS: usize = 5000;
/// How many of the waiting points a step shows.
pub(crate) const MAX_WAITING: usize = 100;

/// What a table says of a trace that has reached [`MAX_STEPS`].
pub(crate) fn trace_note() -> String {
    format!("The trace stops at the limit of {MAX_STEPS} steps.")
}
