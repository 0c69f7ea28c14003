//! Errors and warnings about a source, and how they are shown.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use optc_ir::{Loc, WriteError};

use crate::Source;

/// A value, or the first mistake in the source.
pub type Result<T> = std::result::Result<T, Diagnostic>;

/// How many characters of a long line are shown on each side of the place.
const CONTEXT: usize = 60;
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

    /// The message, the file, line and column, and the underlined line, with no newline at the end.
    pub fn render(&self, source: &Source, colour: bool) -> String {
        let level = match self.severity {
            Severity::Warning => Level::WARNING,
            Severity::Error => Level::ERROR,
        };
        let mut group = Group::with_title(level.primary_title(&self.message));
        group = match self.place {
            Some(place) => self.show_place(group, source, place),
            None => group.element(Origin::path(source.name())),
        };
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(help));
        }
        if colour { Renderer::styled() } else { Renderer::plain() }.render(&[group])
    }

    fn show_place<'a>(&self, group: Group<'a>, source: &'a Source, place: Loc) -> Group<'a> {
        let (number, column) = (place.line() as usize, place.column().max(1) as usize);
        let origin = Origin::path(source.name()).line(number).char_column(column);
        let Some(line) = source.line(place.line()) else { return group.element(origin) };

        let offset = |chars: usize| line.char_indices().nth(chars).map_or(line.len(), |(at, _)| at);
        let before = column - 1;
        let (start, end) = (offset(before), offset(before + self.width.min(CONTEXT)));
        let from = if before > 2 * CONTEXT { offset(before - CONTEXT) } else { 0 };
        let snippet = Snippet::source(&line[from..offset(before + 2 * CONTEXT)])
            .line_start(number)
            .annotation(AnnotationKind::Primary.span(start - from..end - from));
        // The renderer counts columns in what it is given, so a cut line needs its own heading.
        if from == 0 {
            group.element(snippet.path(source.name()))
        } else {
            group.element(origin).element(snippet)
        }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_line_is_shown_and_underlined() {
        let source = Source::new("f.3addr", "x := 1\né := what\n");
        let error = source.error(13..17, "no such thing");
        assert_eq!(error.to_string(), "2:6: no such thing");
        assert_eq!(
            error.render(&source, false),
            "error: no such thing\n --> f.3addr:2:6\n  |\n2 | é := what\n  |      ^^^^"
        );
    }

    #[test]
    fn an_enormous_line_is_cut_and_keeps_its_column() {
        let source = Source::new("f", format!("{0}here{0}", "é".repeat(500_000)));
        let shown = source.error(1_000_000..1_000_004, "oops").render(&source, false);
        assert!(shown.contains("f:1:500001") && shown.contains("éhereé"), "{shown}");
        assert!(shown.len() < 1000);
    }

    #[test]
    fn places_at_or_past_the_end_are_shown() {
        let source = Source::new("f", "ab\n");
        for (line, column) in [(1, 3), (1, 900), (2, 1), (9, 1)] {
            let shown = Diagnostic::error("oops").at(Loc::new(line, column)).render(&source, false);
            assert!(shown.contains(&format!("f:{line}:")), "{shown}");
        }
    }
}
