//! Cuts a listing into lines, and a line into its number and its statements.

use std::ops::Range;

use optc_source::Source;

use super::table::{is_among, is_in_class};
use crate::lexer::{Class, Lexer, Token};

pub(super) struct Line<'a> {
    /// Its bytes, without the line break.
    pub(super) bytes: Range<usize>,
    pub(super) number: Option<Number<'a>>,
    /// What follows the number. Empty if the lexer refuses the line.
    pub(super) tokens: Vec<Token<'a>>,
}

pub(super) struct Number<'a> {
    pub(super) digits: Token<'a>,
    /// From its opening bracket to the statement.
    pub(super) bytes: Range<usize>,
}

pub(super) fn lines(source: &Source) -> Vec<Line<'_>> {
    let (text, mut lexer, mut lines) = (source.text(), Lexer::new(source), Vec::new());
    while !lexer.is_done() {
        let (start, mut tokens) = (lexer.position(), Vec::new());
        if !lexer.next_line_if_valid(&mut tokens) {
            tokens.clear();
        }
        tokens.pop();
        let end = lexer.position() - usize::from(text[..lexer.position()].ends_with('\n'));
        let number = number_at(&tokens).map(|(digits, length)| {
            let end = tokens.get(length).map_or(tokens[length - 1].span().end, |next| next.at);
            let number = Number { digits: tokens[digits], bytes: tokens[0].at..end };
            tokens.drain(..length);
            number
        });
        lines.push(Line { bytes: start..end, number, tokens });
    }
    lines
}

/// Which token is the line's number, and how many it has with its marks.
fn number_at(tokens: &[Token<'_>]) -> Option<(usize, usize)> {
    let text = |at: usize| tokens.get(at).map_or("", |token| token.text);
    let is_number = |at: usize| tokens.get(at).is_some_and(|it| it.class == Class::Integer);
    let is_apart = |at: usize| tokens.get(at).is_some_and(|it| it.at > tokens[at - 1].span().end);
    if is_number(0) {
        return match text(1) {
            ":" | ")" | "," | "|" => Some((0, 2)),
            "." if is_apart(2) => Some((0, 2)),
            _ => (is_apart(1) || tokens.len() == 1).then_some((0, 1)),
        };
    }
    if is_among(text(0), &["line"]) && is_number(1) && text(2) == ":" {
        return Some((1, 3));
    }
    let is_enclosed =
        matches!((text(0), text(2)), ("(", ")" | ",") | ("[", "]") | ("|", "|")) && is_number(1);
    is_enclosed.then(|| (1, 3 + usize::from(text(3) == ":")))
}

impl<'a> Line<'a> {
    /// Its labels and its other statements, without the `;` between them.
    pub(super) fn statements(&self) -> Vec<&[Token<'a>]> {
        let mut statements = Vec::new();
        for mut rest in self.tokens.split(|token| token.text == ";") {
            while let Some(length) = label_length(rest) {
                statements.push(&rest[..length]);
                rest = &rest[length..];
            }
            statements.extend((!rest.is_empty()).then_some(rest));
        }
        statements
    }
}

fn label_length(tokens: &[Token<'_>]) -> Option<usize> {
    // `goto: L` and `print: x` are no labels.
    let takes_colon = |word| {
        is_among(word, &["func", "begin"])
            || ["label", "goto", "print", "read", "function", "begin", "end"]
                .iter()
                .any(|it| is_in_class(word, it))
    };
    let is_statement = |word| {
        ["return", "halt", "nop", "end"].iter().any(|it| is_in_class(word, it))
            || is_among(word, &["end", "}"])
    };
    match tokens {
        [word, colon, last] | [word, colon, last, Token { text: ":" | "{", .. }]
            if colon.text == ":" && takes_colon(word.text) && !is_statement(last.text) =>
        {
            None
        }
        [name, colon, ..] if name.is_name() && colon.text == ":" => Some(2),
        [word, _, colon, ..] if colon.text == ":" && is_in_class(word.text, "label") => Some(3),
        _ => None,
    }
}

/// The name of `statement`, if it is a label of the core grammar.
pub(super) fn label_of<'a>(statement: &[Token<'a>]) -> Option<Token<'a>> {
    match statement {
        [name, colon] if name.is_name() && colon.text == ":" => Some(*name),
        _ => None,
    }
}

/// `text` with each of the `edits`, which do not overlap. No line break is lost.
pub(super) fn edited(text: &str, mut edits: Vec<(Range<usize>, String)>) -> String {
    edits.sort_by_key(|edit| (edit.0.start, edit.0.end));
    let (mut out, mut at) = (String::with_capacity(text.len()), 0);
    for (bytes, replacement) in edits {
        out.extend([&text[at..bytes.start], &replacement]);
        at = bytes.end;
        let lost = text[bytes].matches('\n').count();
        out.push_str(&"\n".repeat(lost.saturating_sub(replacement.matches('\n').count())));
    }
    out + &text[at..]
}
