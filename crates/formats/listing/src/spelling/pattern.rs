//! Patterns, which find the parts of a statement, and templates, which put them together again.
//!
//! | hole | what fills it |
//! |---|---|
//! | `X`, `Y`, `F` | a name |
//! | `A`, `B` | a name or a literal |
//! | `L`, `M` | a label or a line's number |
//! | `N` | a count |
//! | `E` | an expression, or several |
//! | `P` | parameters, or nothing |
//!
//! A pattern has at most one `E` or `P`, so matching takes time linear in the statement.

use std::ops::Range;

use super::sigils::has_sigil;
use super::table::class;
use crate::lexer::{Class, Token};

#[derive(Clone, Debug)]
pub(super) enum Piece {
    /// Any one of these runs of tokens.
    Words(Vec<Vec<&'static str>>),
    Hole(char),
    /// An empty column of a quadruple, which matching never sees.
    Blank,
}

impl Piece {
    pub(super) fn parse(text: &'static str) -> Piece {
        match text.as_bytes() {
            b"_" => return Piece::Blank,
            &[letter] if letter.is_ascii_uppercase() => return Piece::Hole(letter.into()),
            _ => {}
        }
        let (required, is_optional) = text.strip_suffix('?').map_or((text, false), |it| (it, true));
        let mut choices = Vec::new();
        for choice in required.split('|') {
            match choice.strip_prefix('@') {
                Some(name) => choices.extend(class(name).map(|it| it.split('~').collect())),
                None => choices.push(choice.split('~').collect()),
            }
        }
        choices.extend(is_optional.then(Vec::new));
        Piece::Words(choices)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Pattern(pub(super) Vec<Piece>);

/// The bytes that fill each hole.
#[derive(Debug, Default)]
pub(super) struct Captures(Vec<(char, Range<usize>)>);

impl Captures {
    pub(super) fn get<'a>(&self, hole: char, text: &'a str) -> Option<&'a str> {
        self.0.iter().find(|it| it.0 == hole).map(|it| &text[it.1.clone()])
    }
}

impl Pattern {
    pub(super) fn parse(text: &'static str) -> Pattern {
        Pattern(text.split(' ').map(Piece::parse).collect())
    }

    /// The pattern of a core statement, which is written as it is printed.
    pub(super) fn of_core(core: &str) -> Pattern {
        const WORDS: &[&str] = &[
            "iffalse", "if", "goto", "else", "print", "read", "return", "halt", "nop", "param",
            "call", "pop", "formal", "end", "function", "<<", "<=", ">=", "==", "!=", "&&", "||",
            "<", ">", "=", "+", "-", "*", "/", "%", "!", ",", ":", "(", ")", "[", "]", "1",
        ];
        let (mut pieces, mut rest) = (Vec::new(), core);
        while let Some(first) = rest.chars().next() {
            let word = WORDS.iter().find(|word| rest.starts_with(**word));
            pieces.push(word.map_or(Piece::Hole(first), |&word| Piece::Words(vec![vec![word]])));
            rest = rest[word.map_or(1, |word| word.len())..].trim_start();
        }
        Pattern(pieces)
    }

    /// Matches all of `tokens`, which are parts of `text`.
    pub(super) fn captures(&self, tokens: &[Token<'_>], text: &str) -> Option<Captures> {
        let mut captures = Captures::default();
        fits(&self.0, tokens, text, &mut captures).then_some(captures)
    }
}

/// Recurses once for each piece.
fn fits(pieces: &[Piece], tokens: &[Token<'_>], text: &str, captures: &mut Captures) -> bool {
    let Some((piece, later)) = pieces.split_first() else { return tokens.is_empty() };
    match piece {
        Piece::Blank => fits(later, tokens, text, captures),
        Piece::Words(choices) => choices.iter().any(|words| {
            words.len() <= tokens.len()
                && words.iter().zip(tokens).all(|(word, token)| is_word(word, token.text))
                && fits(later, &tokens[words.len()..], text, captures)
        }),
        &Piece::Hole(hole) => lengths(hole, tokens).any(|length| {
            let bytes = match &tokens[..length] {
                [] => tokens.first().map_or(0..0, |next| next.at..next.at),
                filling => extent(filling, text),
            };
            if captures.get(hole, text).is_some_and(|earlier| *earlier != text[bytes.clone()]) {
                return false;
            }
            captures.0.push((hole, bytes));
            let all_fits = fits(later, &tokens[length..], text, captures);
            if !all_fits {
                captures.0.pop();
            }
            all_fits
        }),
    }
}

/// The bytes of some tokens, with the `#` that may mark the first.
pub(super) fn extent(tokens: &[Token<'_>], text: &str) -> Range<usize> {
    let start = tokens[0].at;
    start - usize::from(text[..start].ends_with('#'))..tokens[tokens.len() - 1].span().end
}

fn is_word(word: &str, found: &str) -> bool {
    word.eq_ignore_ascii_case(found) || (word, found) == ("=", ":=")
}

/// How many of the first `tokens` could fill `hole`.
fn lengths(hole: char, tokens: &[Token<'_>]) -> Range<usize> {
    // Some compilers put strings in backquotes, which must not pass for names.
    let is_odd = |it: &Token<'_>| it.class == Class::Quoted && !has_sigil(&it.text[1..]);
    let is_number = |it: &Token<'_>| matches!(it.class, Class::Integer | Class::Float);
    let exactly = |length| length..length + 1;
    match (hole, tokens) {
        ('P', _) => 0..tokens.len() + 1,
        (_, [first, ..]) if is_odd(first) => 0..0,
        ('X' | 'Y' | 'F' | 'L' | 'M', [first, ..]) if first.is_name() => exactly(1),
        ('L' | 'M' | 'N', [first, ..]) if first.class == Class::Integer => exactly(1),
        ('L' | 'M', [open, number, close, ..])
            if (open.text, number.class, close.text) == ("(", Class::Integer, ")") =>
        {
            exactly(3)
        }
        ('A' | 'B', [first, ..]) if first.class != Class::Sign => exactly(1),
        ('A' | 'B', [sign, number, ..]) if sign.text == "-" && is_number(number) => exactly(2),
        ('E', [first, ..])
            if first.class != Class::Sign || matches!(first.text, "(" | "-" | "!" | "*" | "&") =>
        {
            1..tokens.len() + 1
        }
        _ => 0..0,
    }
}

#[derive(Clone, Debug)]
pub(super) enum Part {
    Text(String),
    /// A hole, and what was first seen in it.
    Hole(char, String),
}

/// A statement as one listing spells it, with holes for its operands.
#[derive(Clone, Debug, Default)]
pub(super) struct Template(pub(super) Vec<Part>);

impl Template {
    /// The `bytes` of `text`, with holes where the `captures` are.
    pub(super) fn learn(text: &str, bytes: Range<usize>, captures: &Captures) -> Template {
        let mut holes = captures.0.clone();
        holes.sort_by_key(|hole| hole.1.start);
        let (mut parts, mut at) = (Vec::new(), bytes.start);
        for (hole, filling) in holes {
            parts.push(Part::Text(text[at..filling.start].to_owned()));
            at = filling.end;
            parts.push(Part::Hole(hole, text[filling].to_owned()));
        }
        parts.push(Part::Text(text[at..bytes.end].to_owned()));
        Template(parts)
    }

    pub(super) fn has_hole(&self, wanted: char) -> bool {
        self.0.iter().any(|part| matches!(part, Part::Hole(hole, _) if *hole == wanted))
    }

    pub(super) fn fill<'a>(&'a self, filling: impl Fn(char) -> Option<&'a str>) -> String {
        let text = |part: &'a Part| match part {
            Part::Text(text) => text.as_str(),
            Part::Hole(hole, first) => filling(*hole).unwrap_or(first),
        };
        self.0.iter().map(text).collect()
    }
}
