//! Errors and warnings about a source.

use std::fmt;

use optc_ir::{Loc, WriteError};

/// A value, or the first mistake in the source.
pub type Result<T> = std::result::Result<T, Diagnostic>;

/// How many characters of a message are shown. Only a quotation of absurd input makes it longer.
const MAX_MESSAGE_CHARS: usize = 600;

/// Showing a warning takes time linear in the text, and a reader soon gets the point.
const MAX_WARNINGS: usize = 20;

/// Adds the first few of `found` to `warnings`, and one that counts the rest.
pub fn report_first(
    found: impl ExactSizeIterator<Item = Diagnostic>,
    warnings: &mut Vec<Diagnostic>,
) {
    let more = found.len().saturating_sub(MAX_WARNINGS);
    warnings.extend(found.take(MAX_WARNINGS));
    if more > 0 {
        warnings.push(Diagnostic::warning(format!("warnings not shown: {more}")));
    }
}

/// Whether a [`Diagnostic`] stops the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// The program is usable, but probably not what was meant.
    Warning,
    /// The program cannot be used.
    Error,
}

/// A message about a source. It displays as `line:column: message`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether it is an error.
    pub severity: Severity,
    /// What is wrong, and what was expected.
    pub message: String,
    /// Where it is, unless it concerns the whole file.
    pub place: Option<Loc>,
    /// How many characters to underline, from the place on.
    pub width: usize,
    /// What to do about it.
    pub help: Option<String>,
}

impl Diagnostic {
    /// An error without a place.
    pub fn error(message: impl Into<String>) -> Diagnostic {
        let mut message = message.into();
        if let Some((cut, _)) = message.char_indices().nth(MAX_MESSAGE_CHARS) {
            message.replace_range(cut.., "...");
        }
        Diagnostic { severity: Severity::Error, message, place: None, width: 1, help: None }
    }

    /// A warning without a place.
    pub fn warning(message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(message) }
    }

    /// Sets the place.
    pub fn at(self, place: impl Into<Option<Loc>>) -> Diagnostic {
        Diagnostic { place: place.into(), ..self }
    }

    /// Sets how many characters are underlined.
    pub fn with_width(self, width: usize) -> Diagnostic {
        Diagnostic { width, ..self }
    }

    /// Adds advice.
    pub fn with_help(self, help: impl Into<String>) -> Diagnostic {
        Diagnostic { help: Some(help.into()), ..self }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = self.place {
            write!(f, "{}:{}: ", place.line(), place.column())?;
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for Diagnostic {}

impl From<WriteError> for Diagnostic {
    fn from(error: WriteError) -> Diagnostic {
        Diagnostic::error(error.message).at(error.loc)
    }
}
