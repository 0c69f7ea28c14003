//! Seeing through the numbers of a listing.
//!
//! Lines are paired by their text without numbers. A paired jump is then unchanged if its old and
//! new targets are the same place: partners, or else both between the same two pairs, as when the
//! line that it led to was deleted.

use std::collections::HashMap;

use super::align::Pair;

/// How many other pairings of repeated lines are tried, times the number of lines.
const MAX_EFFORT: usize = 1_250_000;

/// The lines of a text, taken apart.
pub(super) struct Numbered {
    /// Each line without its number and those of its targets.
    pub(super) keys: Vec<String>,
    /// The lines that each line jumps to.
    targets: Vec<Vec<usize>>,
}

impl Numbered {
    /// `hidden_start` is the number of the first instruction, if the lines show none.
    pub(super) fn new(text: &str, hidden_start: Option<u32>) -> Numbered {
        let mut lines: Vec<_> = text.lines().map(split_number).collect();
        if let Some(start) = hidden_start.filter(|_| lines.iter().all(|line| line.0.is_none())) {
            let code = lines.iter_mut().filter(|line| !line.1.starts_with('#'));
            code.zip(u64::from(start)..).for_each(|(line, number)| line.0 = Some(number));
        }
        let mut numbered = Numbered { keys: Vec::new(), targets: Vec::new() };
        // Each function in braces has numbers of its own.
        for part in lines.chunk_by(|line, _| line.1 != "}") {
            let numbers =
                part.iter().zip(numbered.keys.len()..).filter_map(|(it, at)| Some((it.0?, at)));
            let mut places: HashMap<_, _> = numbers.clone().collect();
            places.extend(numbers.last().map(|(number, at)| (number.saturating_add(1), at + 1)));
            for (_, rest) in part {
                let (key, targets) = split_targets(rest, &places);
                numbered.keys.push(key);
                numbered.targets.push(targets);
            }
        }
        numbered
    }
}

/// The number of a line such as `3: ...`, `(3) ...` or `3. ...`, and the rest.
fn split_number(line: &str) -> (Option<u64>, &str) {
    let start = line.trim_start().trim_start_matches('(');
    let rest = start.trim_start_matches(|c: char| c.is_ascii_digit());
    match (
        start[..start.len() - rest.len()].parse(),
        rest.trim_start().strip_prefix([':', ')', '.']),
    ) {
        (Ok(number), Some(rest)) => (Some(number), rest.trim_start()),
        _ => (None, line),
    }
}

/// The line without the numbers after its `goto`s, and the lines that those lead to.
fn split_targets(mut line: &str, places: &HashMap<u64, usize>) -> (String, Vec<usize>) {
    let (mut key, mut targets) = (String::new(), Vec::new());
    let is_plain = !line.contains(['"', '`']);
    while let Some(at) = line.to_ascii_lowercase().find("goto ").filter(|_| is_plain) {
        let start = line[at + "goto ".len()..].trim_start_matches('(');
        let rest = start.trim_start_matches(|c: char| c.is_ascii_digit());
        let place = start[..start.len() - rest.len()].parse().ok().and_then(|it| places.get(&it));
        key.push_str(&line[..line.len() - start.len()]);
        targets.extend(place);
        line = if place.is_some() { rest } else { start };
    }
    (key + line, targets)
}

/// Those of the `pairs` of equal keys whose jumps also agree.
pub(super) fn unchanged(old: &Numbered, new: &Numbered, mut pairs: Vec<Pair>) -> Vec<Pair> {
    let disagreements =
        |pairs: &[Pair]| pairs.iter().filter(|&&it| !jumps_agree(old, new, pairs, it)).count();
    let mut fewest = disagreements(&pairs);
    // Which of several equal lines went is a guess, and a wrong one makes jumps seem to move.
    let mut tries = MAX_EFFORT / (pairs.len() + 1);
    for gap in 0..=pairs.len() {
        for direction in [Slide::Up, Slide::Down] {
            if fewest == 0 || tries == 0 || slid(old, new, &pairs, gap, direction).is_none() {
                continue;
            }
            let (mut trial, mut gap) = (pairs.clone(), gap);
            while let Some((index, pair)) =
                slid(old, new, &trial, gap, direction).filter(|_| tries > 0)
            {
                trial[index] = pair;
                (gap, tries) = (if direction == Slide::Up { gap - 1 } else { gap + 1 }, tries - 1);
                let count = disagreements(&trial);
                if count < fewest {
                    (fewest, pairs) = (count, trial.clone());
                }
            }
        }
    }
    pairs.iter().copied().filter(|&pair| jumps_agree(old, new, &pairs, pair)).collect()
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Slide {
    Up,
    Down,
}

/// The pair that changes when the unpaired lines before `pairs[gap]` trade places with it or with
/// the pair above, if the keys allow that.
fn slid(
    old: &Numbered,
    new: &Numbered,
    pairs: &[Pair],
    gap: usize,
    way: Slide,
) -> Option<(usize, Pair)> {
    let start = gap.checked_sub(1).map_or((0, 0), |above| (pairs[above].0 + 1, pairs[above].1 + 1));
    let end = pairs.get(gap).copied().unwrap_or((old.keys.len(), new.keys.len()));
    let (index, pair) = match way {
        _ if start == end => return None,
        Slide::Up => (gap.checked_sub(1)?, (end.0 - 1, end.1 - 1)),
        Slide::Down => (pairs.get(gap).map(|_| gap)?, start),
    };
    (old.keys[pair.0] == new.keys[pair.1]).then_some((index, pair))
}

fn jumps_agree(old: &Numbered, new: &Numbered, pairs: &[Pair], (from, to): Pair) -> bool {
    let is_same_place = |(&a, &b): (&usize, &usize)| {
        let gap = pairs.partition_point(|pair| pair.0 < a);
        let start =
            gap.checked_sub(1).map_or((0, 0), |above| (pairs[above].0 + 1, pairs[above].1 + 1));
        let end = pairs.get(gap).copied().unwrap_or((old.keys.len(), new.keys.len()));
        let is_inside = start.0 < a && a < end.0 && (start.1..=end.1).contains(&b);
        (a, b) == start || (a, b) == end || is_inside
    };
    let (before, after) = (&old.targets[from], &new.targets[to]);
    before.len() == after.len() && before.iter().zip(after).all(is_same_place)
}
