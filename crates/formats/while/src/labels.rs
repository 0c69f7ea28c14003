//! Gives every block a label of its own.

use hashbrown::HashSet;
use optc_source::{Result, Source};

use crate::token::Span;

/// A label that the text gives.
#[derive(Clone, Copy)]
pub(crate) struct Written {
    pub(crate) number: u32,
    pub(crate) span: Span,
}

/// A block without a label gets the first free number above those of the blocks before it.
pub(crate) fn complete(source: &Source, blocks: &[Option<Written>]) -> Result<Vec<u64>> {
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
