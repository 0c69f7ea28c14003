//! Gives every block a label of its own.

use hashbrown::HashSet;

use super::Result;
use super::token::Span;
use crate::Source;

/// A label that the text gives.
#[derive(Clone, Copy)]
pub(super) struct Written {
    pub(super) number: u32,
    pub(super) span: Span,
}

/// A block without a label gets the first free number above those of the blocks before it.
pub(super) fn complete(source: &Source, blocks: &[Option<Written>]) -> Result<Vec<u64>> {
    let mut taken = HashSet::new();
    for label in blocks.iter().flatten() {
        if !taken.insert(u64::from(label.number)) {
            let message = format!("the label {} is used twice", label.number);
            let help = "give each block a label of its own, or leave the labels out";
            return Err(source.error(label.span.range(), message).with_help(help));
        }
    }
    let mut highest = 0;
    let number = |block: &Option<Written>| {
        let mut number = block.map_or(highest + 1, |label| label.number.into());
        while block.is_none() && taken.contains(&number) {
            number += 1;
        }
        highest = highest.max(number);
        number
    };
    Ok(blocks.iter().map(number).collect())
}
