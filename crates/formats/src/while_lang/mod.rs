//! The `while` format: Nielson's WHILE language and the dialects of it that courses use.
//!
//! The `lexer` cuts the text into `token`s, and `layout` works out from them where bodies end, which
//! is what dialects disagree on most. The `parser` makes flat `syntax`, so that no depth of nesting
//! needs recursion, `labels` numbers its blocks, and `lower` builds the IR. A program is written
//! as a listing.

mod detect;
mod labels;
mod layout;
mod lexer;
mod lower;
mod parser;
mod syntax;
mod token;
mod words;

use std::sync::Arc;

use optc_ir::Module;

use crate::listing::ListingDialect;
use crate::{Diagnostic, ReadOptions, Severity, Source};
use token::Span;

pub(crate) use detect::is_while;

type Result<T> = std::result::Result<T, Diagnostic>;

/// A place where the text may not mean what its author thinks.
struct Doubt {
    span: Span,
    message: &'static str,
    help: &'static str,
}

/// Reads and checks a WHILE program.
pub(crate) fn read(
    source: &Source,
    options: &ReadOptions,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Module> {
    if u32::try_from(source.text().len()).is_err() {
        return Err(Diagnostic::error("a WHILE program must be smaller than 4 GiB"));
    }
    let (program, doubts) = parser::parse(source)?;
    report(source, doubts, warnings);
    let mut module = lower::lower(source, &program, options, warnings)?;
    module.verify().map_err(|error| Diagnostic::error(error.message).at(error.loc))?;
    module.dialect = Some(Arc::new(ListingDialect::plain()));
    Ok(module)
}

fn report(source: &Source, mut doubts: Vec<Doubt>, warnings: &mut Vec<Diagnostic>) {
    doubts.sort_by_key(|doubt| doubt.span.start);
    let warning = |doubt: &Doubt| Diagnostic {
        severity: Severity::Warning,
        ..source.error(doubt.span.range(), doubt.message).with_help(doubt.help)
    };
    crate::diagnostic::report_first(doubts.iter().map(warning), warnings);
}
