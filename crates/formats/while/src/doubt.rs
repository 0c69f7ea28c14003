//! Warnings about text that can be understood in two ways.

use optc_source::{Diagnostic, Severity, Source};

use crate::token::Span;

/// A place where the text may not mean what its author thinks.
pub(crate) struct Doubt {
    pub(crate) span: Span,
    pub(crate) message: &'static str,
    pub(crate) help: &'static str,
}

/// Adds the first few `doubts` to `warnings`, in the order of the text.
pub(crate) fn report(source: &Source, mut doubts: Vec<Doubt>, warnings: &mut Vec<Diagnostic>) {
    doubts.sort_by_key(|doubt| doubt.span.start);
    let warning = |doubt: &Doubt| {
        let mut warning = source.error(doubt.span.range(), doubt.message).with_help(doubt.help);
        warning.severity = Severity::Warning;
        warning
    };
    optc_source::report_first(doubts.iter().map(warning), warnings);
}
