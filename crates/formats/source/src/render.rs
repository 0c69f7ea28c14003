//! Shows a diagnostic with the line of the source that it is about.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use optc_ir::Loc;

use crate::{Diagnostic, Severity, Source};

/// How many characters of a long line are shown on each side of the place.
const CONTEXT: usize = 60;

impl Diagnostic {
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
