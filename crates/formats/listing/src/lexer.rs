//! Cuts the text into tokens, a line at a time.

use std::borrow::Cow;
use std::ops::Range;

use optc_ir::print::{continues_name, starts_name};
use optc_source::{Diagnostic, Result, Source};

use crate::operators::find_infix;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Word,
    /// A name in backquotes, which is never a keyword.
    Quoted,
    Integer,
    Float,
    Char,
    Text,
    Sign,
    /// The end of the line.
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub(crate) class: Class,
    /// Its text, with any quotes.
    pub(crate) text: &'a str,
    pub(crate) at: usize,
}

impl<'a> Token<'a> {
    pub(crate) fn span(self) -> Range<usize> {
        self.at..self.at + self.text.len()
    }

    pub(crate) fn is_name(self) -> bool {
        matches!(self.class, Class::Word | Class::Quoted)
    }

    /// What stands between its quotes; `None` if that has a bad escape.
    pub(crate) fn unquoted(self) -> Option<Cow<'a, str>> {
        let mut rest = &self.text[1..self.text.len() - 1];
        if !rest.contains('\\') {
            return Some(rest.into());
        }
        let mut text = String::new();
        while let Some((plain, escape)) = rest.split_once('\\') {
            text.push_str(plain);
            let (c, after) = match escape.split_at_checked(1)? {
                ("n", after) => ('\n', after),
                ("t", after) => ('\t', after),
                ("r", after) => ('\r', after),
                (sign @ ("\\" | "'" | "\"" | "`"), after) => (sign.chars().next()?, after),
                ("u", after) => {
                    let (code, after) = after.strip_prefix('{')?.split_once('}')?;
                    (char::from_u32(u32::from_str_radix(code, 16).ok()?)?, after)
                }
                _ => return None,
            };
            text.push(c);
            rest = after;
        }
        Some((text + rest).into())
    }
}

pub(crate) struct Lexer<'a> {
    source: &'a Source,
    at: usize,
    /// What follows `live-out:` in each comment that starts so.
    pub(crate) live_out_lines: Vec<Range<usize>>,
    /// The first `;` comment that could also be an assignment.
    pub(crate) doubtful_comment: Option<usize>,
    /// Whether errors need no place, which takes long to find.
    is_quiet: bool,
    has_marked_number: bool,
    /// The first comment that is like `#4 = a + b`.
    numbered_temporary: Option<usize>,
}

impl<'a> Lexer<'a> {
    pub(crate) fn new(source: &'a Source) -> Lexer<'a> {
        Lexer {
            source,
            at: 0,
            live_out_lines: Vec::new(),
            doubtful_comment: None,
            is_quiet: false,
            has_marked_number: false,
            numbered_temporary: None,
        }
    }

    pub(crate) fn seek(&mut self, at: usize) {
        self.at = at;
    }

    pub(crate) fn position(&self) -> usize {
        self.at
    }

    /// Like [`next_line`](Self::next_line), but passes a line that it refuses and says `false`.
    pub(crate) fn next_line_if_valid(&mut self, tokens: &mut Vec<Token<'a>>) -> bool {
        self.is_quiet = true;
        let is_valid = self.next_line(tokens).is_ok();
        if !is_valid {
            let rest = &self.source.text()[self.at..];
            // No later comment can be closed either.
            let end = rest.find('\n').filter(|_| !rest.starts_with("/*"));
            self.at += end.map_or(rest.len(), |end| end + 1);
        }
        is_valid
    }

    fn error(&self, span: Range<usize>, message: &str) -> Diagnostic {
        if self.is_quiet { Diagnostic::error(message) } else { self.source.error(span, message) }
    }

    pub(crate) fn is_done(&self) -> bool {
        self.at >= self.source.text().len()
    }

    /// Replaces `tokens` by those of the next line, the last of which is its [`Class::End`].
    pub(crate) fn next_line(&mut self, tokens: &mut Vec<Token<'a>>) -> Result<()> {
        tokens.clear();
        loop {
            let (at, rest) = (self.at, &self.source.text()[self.at..]);
            let (class, len) = match rest.as_bytes() {
                [b' ' | b'\t', ..] => (None, 1),
                [] | [b'\n', ..] => {
                    let at = tokens.last().map_or(at, |last| last.span().end);
                    tokens.push(Token { class: Class::End, text: "", at });
                    self.at += rest.len().min(1);
                    return Ok(());
                }
                [b'#', ..] => (None, self.number_sign(rest, tokens)?),
                [b';', ..] if tokens.is_empty() => (None, self.semicolon_comment(rest)),
                [b'/', b'/', ..] => (None, self.line_comment(rest)),
                [b'/', b'*', ..] => (None, self.block_comment(rest)?),
                [b'0'..=b'9', ..] => number(rest.as_bytes()),
                [b'`', ..] => (Some(Class::Quoted), self.quoted(rest)?),
                [b'\'', ..] => (Some(Class::Char), self.quoted(rest)?),
                [b'"', ..] => (Some(Class::Text), self.quoted(rest)?),
                _ => word_or_sign(rest),
            };
            tokens.extend(class.map(|class| Token { class, text: &rest[..len], at }));
            self.at += len;
        }
    }

    /// Passes a `#` that marks a number, as in `WRITE #7`, or else the comment that it starts.
    fn number_sign(&mut self, rest: &str, before: &[Token<'_>]) -> Result<usize> {
        let after = &rest[1..];
        let is_number =
            after.strip_prefix('-').unwrap_or(after).starts_with(|c: char| c.is_ascii_digit());
        let is_mark = is_number && awaits_operand(before);
        self.has_marked_number |= is_mark;
        let past_digits = after.trim_start_matches(|c: char| c.is_ascii_digit());
        if is_number
            && !is_mark
            && past_digits.trim_start_matches([' ', '\t', ':']).starts_with('=')
        {
            self.numbered_temporary.get_or_insert(self.at);
        }
        if let Some(at) = self.numbered_temporary.filter(|_| self.has_marked_number) {
            let message = "this looks like a variable, but `#` marks a number or starts a comment";
            return Err(self.error(at..at + 2, message).with_help("write `#4` as `t4`"));
        }
        let is_print = |it: &Token<'_>| is_among(it, &["print", "write"]);
        if !is_mark
            && after.starts_with(|c| starts_name(c) || c == '\'' || c == '"')
            && before.last().is_some_and(is_print)
            && awaits_operand(before)
        {
            let message = "this could be an operand or a comment";
            let help = "drop the `#` before an operand, or put a blank after it";
            return Err(self.error(self.at..self.at + 2, message).with_help(help));
        }
        Ok(if is_mark { 1 } else { self.line_comment(rest) })
    }

    fn line_comment(&mut self, rest: &str) -> usize {
        let len = rest.find('\n').unwrap_or(rest.len());
        let words = rest[..len].trim_start_matches(['#', '/', ' ', '\t']);
        if let Some(list) = words.strip_prefix("live-out:") {
            self.live_out_lines.push(self.at + len - list.len()..self.at + len);
        }
        len
    }

    fn semicolon_comment(&mut self, rest: &str) -> usize {
        let len = self.line_comment(rest);
        let after_name = rest[1..len].trim_start().trim_start_matches(continues_name).trim_start();
        if after_name.starts_with(":=")
            || (after_name.starts_with('=') && !after_name.starts_with("=="))
        {
            self.doubtful_comment.get_or_insert(self.at);
        }
        len
    }

    fn block_comment(&self, rest: &str) -> Result<usize> {
        let unclosed = || self.error(self.at..self.at + 2, "this comment has no `*/`");
        Ok(rest[2..].find("*/").ok_or_else(unclosed)? + 4)
    }

    fn quoted(&self, rest: &str) -> Result<usize> {
        let (bytes, mut escaped) = (rest.as_bytes(), false);
        for (at, &byte) in bytes.iter().enumerate().skip(1).take_while(|(_, b)| **b != b'\n') {
            if byte == bytes[0] && !escaped {
                return Ok(at + 1);
            }
            escaped = byte == b'\\' && !escaped;
        }
        if self.source.text()[..self.at].ends_with(':') {
            let error =
                self.error(self.at - 1..self.at + 1, "expected `:=`, found `:` and a quote");
            return Err(error.with_help("text copied from a PDF can lose its signs: retype them"));
        }
        Err(self.error(self.at..self.at + 1, "this quote is not closed on its line"))
    }
}

fn is_among(token: &Token<'_>, words: &[&str]) -> bool {
    words.iter().any(|word| token.text.eq_ignore_ascii_case(word))
}

/// Whether an operand can follow the tokens that a line has so far.
fn awaits_operand(tokens: &[Token<'_>]) -> bool {
    const STATEMENTS: &[&str] = &[
        "print", "write", "return", "param", "arg", "if", "iffalse", "assert", "goto", "ret",
        "out", "output", "push",
    ];
    let is_operator = |token: &Token<'_>| {
        token.class == Class::Sign && !matches!(token.text, ")" | "]" | "{" | "}" | ":" | ";" | ".")
    };
    match tokens {
        [.., last] if is_operator(last) || is_among(last, &["not", "minus", "uminus"]) => true,
        [.., before, last] if is_among(last, &["false"]) => is_among(before, &["if"]),
        [.., before, _] if is_operator(before) => false,
        [.., _, last] if find_infix(last.text).is_some() => true,
        [.., last] => is_among(last, STATEMENTS),
        [] => false,
    }
}

fn number(bytes: &[u8]) -> (Option<Class>, usize) {
    let digits =
        |from: usize| from + bytes[from..].iter().take_while(|b| b.is_ascii_digit()).count();
    let whole = digits(0);
    let fraction = match bytes[whole..] {
        [b'.', b'0'..=b'9', ..] => digits(whole + 1),
        _ => whole,
    };
    let len = match bytes[fraction..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits(fraction + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(fraction + 2),
        _ => fraction,
    };
    (Some(if len == whole { Class::Integer } else { Class::Float }), len)
}

/// Any other character is a sign of its own, so that the parser can say what it expected instead.
fn word_or_sign(rest: &str) -> (Option<Class>, usize) {
    let (bytes, first) = (rest.as_bytes(), rest.chars().next().unwrap_or_default());
    if starts_name(first) {
        let is_version = |at: usize| matches!(bytes[at..], [b'.', b'0'..=b'9', ..]);
        let end = rest.char_indices().find(|&(at, c)| !continues_name(c) && !is_version(at));
        return (Some(Class::Word), end.map_or(rest.len(), |(at, _)| at));
    }
    let len = match bytes {
        [b'|', b'<' | b'>', b'=', b'|', ..] => 4,
        [b'|', b'<' | b'>', b'|', ..] | [b'>', b'>', b'>', ..] => 3,
        [b':' | b'=' | b'!' | b'<' | b'>', b'=', ..] | [b'<', b'<', ..] | [b'>', b'>', ..] => 2,
        [b'&', b'&', ..] | [b'|', b'|', ..] | [b'<', b'>', ..] => 2,
        _ => first.len_utf8(),
    };
    ((!first.is_whitespace()).then_some(Class::Sign), len)
}
