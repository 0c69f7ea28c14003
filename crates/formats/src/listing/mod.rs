//! The `3addr` format: WHILE3ADDR, textbook listings, and the native text that extends them.
//!
//! The `lexer` cuts lines into tokens, the `parser` makes `syntax` of them and notes the spellings
//! it meets for the `dialect`, and `lower` resolves names and types and builds the IR. The `writer`
//! makes sure that the text keeps its inputs and `live_out` variables, and leaves the spelling to
//! [`optc_ir::print`].

mod dialect;
mod lexer;
pub(crate) mod live_out;
mod lower;
mod parser;
mod syntax;
mod unreachable;
mod writer;

use std::sync::Arc;

use optc_ir::Module;

use crate::{Diagnostic, ReadOptions, Source};

pub(crate) use dialect::ListingDialect;
pub(crate) use writer::write;

type Result<T> = std::result::Result<T, Diagnostic>;

/// Reads and checks a listing.
pub(crate) fn read(
    source: &Source,
    options: &ReadOptions,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Module> {
    let mut doubts = Vec::new();
    let mut program = parser::parse(source, &mut doubts)?;
    lower::resolve_bases(&mut program, &mut doubts);
    unreachable::warn(&program, &mut doubts);
    doubts.sort_by_key(|doubt| doubt.place.map(|place| (place.line(), place.column())));
    crate::diagnostic::report_first(doubts.into_iter(), warnings);
    let (dialect, target) = ListingDialect::of(&program);
    let mut module = lower::lower(source, program, options, warnings)?;
    module.verify().map_err(|error| Diagnostic::error(error.message).at(error.loc))?;
    module.target = target;
    module.dialect = Some(Arc::new(dialect));
    Ok(module)
}
