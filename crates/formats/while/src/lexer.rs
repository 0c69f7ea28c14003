//! Cuts the text into tokens, and decides whether each `%` and `--` starts a comment.

use crate::doubt::Doubt;
use crate::token::{Kind, LOWERED_DIGITS, RAISED_DIGITS, Span, Token};

/// The dialect that settles what `%` and `--` mean.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Comments {
    /// A file that is one procedure: `%` always starts a comment, and `--` never does.
    Percent,
    /// Each starts a comment unless it continues an expression.
    ByContext,
}

pub(crate) struct Lexer<'a> {
    text: &'a str,
    comments: Comments,
    at: usize,
    previous: Token,
    starts_line: bool,
    /// Where the latest run of `-` ends, so that a long one is measured once.
    dashes_end: usize,
    /// Whether there was a comment of a kind that listings lack.
    pub(crate) saw_while_comment: bool,
    /// What follows `live-out:` in each comment that starts so.
    pub(crate) live_out_lines: Vec<&'a str>,
    pub(crate) doubts: Vec<Doubt>,
}

impl<'a> Lexer<'a> {
    pub(crate) fn new(text: &'a str, comments: Comments) -> Lexer<'a> {
        Lexer {
            text,
            comments,
            at: 0,
            previous: Token { kind: Kind::Semicolon, starts_line: true, span: Span::default() },
            starts_line: true,
            dashes_end: 0,
            saw_while_comment: false,
            live_out_lines: Vec::new(),
            doubts: Vec::new(),
        }
    }

    /// The remaining tokens, the last of which is [`Kind::EndOfText`].
    pub(crate) fn tokens(&mut self) -> Vec<Token> {
        let mut tokens = vec![self.next_token()];
        while self.previous.kind != Kind::EndOfText {
            tokens.push(self.next_token());
        }
        tokens
    }

    pub(crate) fn next_token(&mut self) -> Token {
        while let Some(len) = self.blank() {
            self.starts_line |= self.text.as_bytes()[self.at..][..len].contains(&b'\n');
            self.at += len;
        }
        let rest = &self.text[self.at..];
        let (kind, span) = match rest.chars().next() {
            None => (Kind::EndOfText, Span { start: self.previous.span.end, ..self.previous.span }),
            Some(first) => {
                let (kind, len) = self.classify(first, rest);
                // A comment that is never closed leaves nothing to read.
                let is_comment = rest.starts_with("/*") || rest.starts_with("(*");
                let span = Span::new(self.at..self.at + len);
                self.at += if is_comment { rest.len() } else { len };
                (kind, span)
            }
        };
        self.previous = Token { kind, starts_line: std::mem::take(&mut self.starts_line), span };
        self.previous
    }

    /// The length of the white space or comment that comes next.
    fn blank(&mut self) -> Option<usize> {
        let rest = &self.text[self.at..];
        let len = match rest.as_bytes() {
            [b' ' | b'\t' | b'\n', ..] => return Some(1),
            [b'#', ..] | [b'/', b'/', ..] => return Some(self.line_comment(rest)),
            [b'/', b'*', ..] => return Some(rest[2..].find("*/")? + 4),
            [b'(', b'*', ..] => nested_comment(rest.as_bytes())?,
            [b'%', ..] if self.comments == Comments::Percent || !self.follows_operand() => {
                self.line_comment(rest)
            }
            [b'-', b'-', ..] if self.dashes_start_comment(rest) => self.line_comment(rest),
            _ => return rest.chars().next().filter(|c| c.is_whitespace()).map(char::len_utf8),
        };
        self.saw_while_comment = true;
        Some(len)
    }

    fn follows_operand(&self) -> bool {
        !self.starts_line && self.previous.kind.ends_operand()
    }

    /// Within an expression, `--` is a comment if a blank follows it, and else two signs.
    fn dashes_start_comment(&mut self, rest: &str) -> bool {
        if self.comments == Comments::Percent {
            return false;
        }
        if self.dashes_end <= self.at {
            self.dashes_end = self.at + run(rest, |c| c == '-');
        }
        let is_spaced = self.text[self.dashes_end..].chars().next().is_none_or(char::is_whitespace);
        if self.follows_operand() {
            let (message, help) = if is_spaced {
                (
                    "this `--` starts a comment, but some dialects subtract",
                    "write `- -` to subtract",
                )
            } else {
                ("this `--` is two signs, but some dialects start a comment", "write `- -` or `//`")
            };
            self.doubts.push(Doubt { span: Span::new(self.at..self.at + 2), message, help });
            return is_spaced;
        }
        let wants_operand =
            self.previous.kind.wants_operand() || self.previous.kind == Kind::OpenParen;
        is_spaced || self.starts_line || !wants_operand
    }

    fn line_comment(&mut self, rest: &'a str) -> usize {
        let line = rest.split('\n').next().unwrap_or(rest);
        let words = line.trim_start_matches(['#', '/', '%', '-', ' ', '\t']);
        self.live_out_lines.extend(words.strip_prefix("live-out:"));
        line.len()
    }

    fn classify(&self, first: char, rest: &str) -> (Kind, usize) {
        let follows_block = matches!(self.previous.kind, Kind::CloseBracket | Kind::Superscript);
        match first {
            '^' => script(rest)
                .or_else(|| symbolic_label(rest))
                .map_or((Kind::Unknown, 1), |len| (Kind::Superscript, len)),
            '_' if follows_block && let Some(len) = script(rest) => (Kind::Subscript, len),
            '"' => match rest[1..].find(['"', '\n']) {
                Some(len) if rest[1 + len..].starts_with('"') => (Kind::Text, len + 2),
                _ => (Kind::Unknown, 1),
            },
            '/' | '(' if rest[1..].starts_with('*') => (Kind::Unknown, 2),
            '0'..='9' => {
                let len = run(rest, continues_word);
                let is_number = rest[..len].bytes().all(|byte| byte.is_ascii_digit());
                (if is_number { Kind::Number } else { Kind::Unknown }, len)
            }
            _ if first.is_alphabetic() || first == '_' => self.word(rest),
            _ if is_among(RAISED_DIGITS)(first) => {
                (Kind::Superscript, run(rest, is_among(RAISED_DIGITS)))
            }
            _ if is_among(LOWERED_DIGITS)(first) => {
                (Kind::Subscript, run(rest, is_among(LOWERED_DIGITS)))
            }
            _ => Kind::of_sign(first, rest),
        }
    }

    /// `done` is too good a name to reserve, so it ends a loop only where no variable could stand.
    fn word(&self, rest: &str) -> (Kind, usize) {
        let (word, after) = rest.split_at(run(rest, continues_word));
        let before = self.previous.kind;
        let is_variable = word == "done"
            && (before.wants_operand()
                || matches!(before, Kind::OpenParen | Kind::OpenBracket | Kind::Read)
                || after.trim_start().starts_with([':', '≔', ',', ')']));
        (if is_variable { Kind::Name } else { Kind::of_word(word) }, word.len())
    }
}

fn continues_word(c: char) -> bool {
    c.is_alphabetic() || c.is_ascii_digit() || matches!(c, '_' | '\'')
}

fn is_among(digits: &str) -> impl Fn(char) -> bool {
    move |c| !c.is_ascii() && digits.contains(c)
}

/// How many bytes at the start of `text` are characters that `belongs` accepts.
fn run(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}

/// The length of `^12` or `^{12}`, or the same with `_`.
fn script(text: &str) -> Option<usize> {
    let after_mark = text[1..].trim_start_matches(' ');
    let braced = after_mark.strip_prefix('{').map(|inner| inner.trim_start_matches(' '));
    let digits = braced.unwrap_or(after_mark);
    let mut after = digits.strip_prefix(|c: char| c.is_ascii_digit())?;
    after = after.trim_start_matches(|c: char| c.is_ascii_digit());
    if braced.is_some() {
        after = after.trim_start_matches(' ').strip_prefix('}')?;
    }
    Some(text.len() - after.len())
}

/// The length of `^ℓ`, `^ℓ'` or `^{ℓ''}`, which stand for any label.
fn symbolic_label(text: &str) -> Option<usize> {
    let braced = text[1..].strip_prefix('{');
    let after = braced.unwrap_or(&text[1..]).strip_prefix(['ℓ', 'l'])?;
    let mut after = after.trim_start_matches(['\'', '′', '″']);
    if braced.is_some() {
        after = after.strip_prefix('}')?;
    } else if after.starts_with(continues_word) {
        return None;
    }
    Some(text.len() - after.len())
}

/// The length of `(* ... *)`, which may hold others.
fn nested_comment(text: &[u8]) -> Option<usize> {
    let (mut at, mut depth) = (2, 1);
    while depth > 0 {
        (at, depth) = match text[at..] {
            [] => return None,
            [b'(', b'*', ..] => (at + 2, depth + 1),
            [b'*', b')', ..] => (at + 2, depth - 1),
            _ => (at + 1, depth),
        };
    }
    Some(at)
}
