//! Pairs the equal lines of two texts.

use similar::{Algorithm, DiffTag, capture_diff_slices_deadline};

/// A line of the old text and the line of the new one that it became, each counted from 0.
pub(crate) type Pair = (usize, usize);

/// The equal lines of two texts, in order.
pub(crate) fn align<T: std::hash::Hash + Ord>(old: &[T], new: &[T]) -> Vec<Pair> {
    /// Myers's algorithm is quadratic in the lines that differ. Past this many lines that both
    /// texts have, it runs only between those that each has once.
    const MAX_EXACT_LINES: usize = 4_000;
    // A line that the other text lacks cannot be paired, and after a pass most changes are such.
    let shared = |ours: &[T], theirs: &[T]| -> Vec<usize> {
        let known: std::collections::HashSet<_> = theirs.iter().collect();
        (0..ours.len()).filter(|&line| known.contains(&ours[line])).collect()
    };
    let (old_lines, new_lines) = (shared(old, new), shared(new, old));
    let is_small = old_lines.len().min(new_lines.len()) <= MAX_EXACT_LINES;
    let steps = capture_diff_slices_deadline(
        if is_small { Algorithm::Myers } else { Algorithm::Patience },
        &old_lines.iter().map(|&line| &old[line]).collect::<Vec<_>>(),
        &new_lines.iter().map(|&line| &new[line]).collect::<Vec<_>>(),
        None,
    );
    let equal = steps.iter().filter(|step| step.tag() == DiffTag::Equal);
    let pairs = equal.flat_map(|step| step.old_range().zip(step.new_range()));
    pairs.map(|(old, new)| (old_lines[old], new_lines[new])).collect()
}
