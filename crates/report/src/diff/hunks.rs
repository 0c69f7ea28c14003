//! Grouping the changes between two texts into hunks, each with some unchanged lines around it.

use std::ops::Range;

use super::align::Pair;

/// How many unchanged lines stand around a change.
const CONTEXT: usize = 3;

/// Changes that lie close together.
pub(super) struct Hunk<'a, Line> {
    /// Where it lies in the old text and in the new, each as `START,COUNT`.
    pub(super) places: [String; 2],
    /// Its lines, each after its sign: a space, `-` or `+`.
    pub(super) lines: Vec<(char, &'a Line)>,
}

/// The hunks that turn `old` into `new`. An `unchanged` line is shown as `new` has it.
pub(super) fn hunks<'a, Line>(
    old: &'a [Line],
    new: &'a [Line],
    unchanged: &[Pair],
) -> Vec<Hunk<'a, Line>> {
    let hunk = |changes: &[[Range<usize>; 2]]| {
        let (first, last) = (&changes[0], &changes[changes.len() - 1]);
        let before = CONTEXT.min(first[1].start);
        let after = CONTEXT.min(new.len() - last[1].end);
        let places = [0, 1].map(|side| {
            let (start, end) = (first[side].start - before, last[side].end + after);
            format!("{},{}", start + usize::from(end > start), end - start)
        });
        let mut lines = Vec::new();
        let mut show = |sign, some: &'a [Line]| lines.extend(some.iter().map(|line| (sign, line)));
        let mut shown = first[1].start - before;
        for [removed, added] in changes {
            show(' ', &new[shown..added.start]);
            show('-', &old[removed.clone()]);
            show('+', &new[added.clone()]);
            shown = added.end;
        }
        show(' ', &new[shown..shown + after]);
        Hunk { places, lines }
    };
    let changes = changes(unchanged, (old.len(), new.len()));
    changes.chunk_by(|a, b| b[1].start - a[1].end <= 2 * CONTEXT).map(hunk).collect()
}

/// The lines of each text that stand between unchanged ones, where there are any.
fn changes(unchanged: &[Pair], ends: Pair) -> Vec<[Range<usize>; 2]> {
    let (mut changes, mut next) = (Vec::new(), (0, 0));
    for &(old, new) in unchanged.iter().chain([&ends]) {
        changes.extend(((old, new) != next).then_some([next.0..old, next.1..new]));
        next = (old + 1, new + 1);
    }
    changes
}
