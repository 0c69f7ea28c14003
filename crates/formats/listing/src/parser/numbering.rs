//! Puts numbered instructions in order, and checks that no number is repeated or missing.

use hashbrown::HashSet;
use optc_source::{Diagnostic, Result, Source};

use crate::syntax::{Address, Program, Statement};

/// Sorts `statements`, which follow the `header` with that number. Gives their first number.
pub(super) fn arrange(
    source: &Source,
    statements: &mut [Statement],
    header: Option<u32>,
) -> Result<Option<u32>> {
    let error = |statement: &Statement, message| Err(source.error(statement.span.range(), message));
    let mut instructions = statements.iter().filter(|it| !it.is_label() && !it.is_step);
    let Some(is_numbered) = instructions.next().map(|first| first.number.is_some()) else {
        return Ok(None);
    };
    if let Some(odd) = instructions.find(|other| other.number.is_some() != is_numbered) {
        let (has, others) = if is_numbered { ("no", "one") } else { ("a", "none") };
        return error(
            odd,
            format!("this instruction has {has} number, but those before have {others}"),
        );
    }
    if !statements.iter().any(Statement::is_label) && !statements.is_sorted_by_key(|s| s.number) {
        statements.sort_by_key(|statement| statement.number);
    }

    let mut previous = header;
    for statement in statements.iter().filter(|it| !it.is_step) {
        let Some(number) = statement.number else { continue };
        match previous.replace(number) {
            Some(last) if last == number => {
                return error(statement, format!("there are two instructions numbered {number}"));
            }
            Some(last) if last.checked_add(1) != Some(number) => {
                let next = u64::from(last) + 1;
                let message = format!("expected instruction {next} after {last}, found {number}");
                return error(statement, message);
            }
            _ => {}
        }
    }
    Ok(statements.iter().find_map(|statement| statement.number))
}

/// Numbers the lines of a listing that jumps to numbers but shows none, and says whether it did.
///
/// Such listings count from 0 or from 1. Only the first kind can jump to 0, and only the second to
/// one more than its length; without either, only the lines that could never run tell them apart.
pub(super) fn count_lines(
    source: &Source,
    program: &Program<'_>,
    statements: &mut [Statement],
    warnings: &mut Vec<Diagnostic>,
) -> Result<bool> {
    if statements.iter().any(|statement| statement.number.is_some() || statement.is_label()) {
        return Ok(false);
    }
    let jumps = statements.iter().flat_map(|statement| program.jumps(statement));
    let targets: Vec<_> = jumps
        .filter_map(
            |jump| if let Address::Number(to) = jump.to { Some((to, jump.span)) } else { None },
        )
        .collect();
    let Some(&(example, span)) = targets.first() else { return Ok(false) };
    let length = statements.iter().filter(|it| !it.is_step).count();
    let first = if targets.iter().any(|&(to, _)| to == 0) {
        0
    } else if targets.iter().any(|&(to, _)| to as usize > length) {
        1
    } else if let Some(first) = likelier_start(statements, targets.iter().map(|it| it.0)) {
        let message =
            format!("the lines are taken to count from {first}, so that more of them can run");
        let place = source.error(span.range(), "").place;
        warnings.push(
            Diagnostic::warning(message).at(place).with_help("number the lines, as in `1: x = 0`"),
        );
        first
    } else {
        let message =
            format!("the lines have no numbers, so {example} could count from 0 or from 1");
        return Err(source
            .error(span.range(), message)
            .with_help("number the lines, as in `1: x = 0`"));
    };
    let mut number = first;
    for statement in statements {
        statement.number = Some(number);
        number += u32::from(!statement.is_step);
    }
    Ok(true)
}

/// The first number under which fewer lines are neither jumped to nor fallen into.
fn likelier_start(statements: &[Statement], targets: impl Iterator<Item = u32>) -> Option<u32> {
    let targets: HashSet<u32> = targets.collect();
    let dead = |first: u32| {
        let lines = || statements.iter().filter(|statement| !statement.is_step);
        let pairs = lines().zip(lines().skip(1)).zip(first + 1..);
        pairs
            .filter(|((above, _), number)| !above.falls_through() && !targets.contains(number))
            .count()
    };
    let (from_0, from_1) = (dead(0), dead(1));
    (from_0 != from_1).then_some(u32::from(from_1 < from_0))
}
