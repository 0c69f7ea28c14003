//! From text to a module.

use std::sync::Arc;

use optc_ir::Module;
use optc_source::{Diagnostic, ReadOptions, Result, Source};

use crate::dialect::ListingDialect;
use crate::{lower, parser, unreachable};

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
    optc_source::report_first(doubts.into_iter(), warnings);
    let (dialect, target) = ListingDialect::of(&program);
    let mut module = lower::lower(source, program, options, warnings)?;
    module.verify().map_err(|error| Diagnostic::error(error.message).at(error.loc))?;
    module.target = target;
    module.dialect = Some(Arc::new(dialect));
    Ok(module)
}
