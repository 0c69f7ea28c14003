//! The loop behind `repeat`.

use crate::PassError;
use crate::pipeline::Step;

/// How many times `repeat` goes round at most. Stopping early loses only optimization.
pub(crate) const MAX_ROUNDS: usize = 32;

/// How a `repeat` ended.
pub(crate) struct Repetition {
    pub(crate) changed: bool,
    /// Whether it reached a fixed point, rather than its last round.
    pub(crate) is_settled: bool,
}

/// Runs `steps` in a cycle until each has run once since the last change, so that none runs again
/// on what it has already left alone. `run` says whether anything changed.
pub(crate) fn repeat(
    steps: &[Step],
    mut run: impl FnMut(&Step) -> Result<bool, PassError>,
) -> Result<Repetition, PassError> {
    let mut changed = false;
    let mut idle = 0;
    for step in steps.iter().cycle().take(MAX_ROUNDS * steps.len()) {
        if run(step)? {
            (changed, idle) = (true, 0);
        } else {
            idle += 1;
        }
        if idle == steps.len() {
            return Ok(Repetition { changed, is_settled: true });
        }
    }
    tracing::debug!("`repeat` stopped after {MAX_ROUNDS} rounds");
    Ok(Repetition { changed, is_settled: false })
}
