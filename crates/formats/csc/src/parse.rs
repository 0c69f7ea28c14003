//! From text to instructions, one to a line.

use std::ops::Range;

use optc_source::{Diagnostic, Locator, Result, Source, advice_on_name};

use crate::syntax::{Instruction, OPCODES, Sort, WORD, Word};

/// How many lines may come before the first that shows the format.
const MAX_PREAMBLE: usize = 100;
/// The most bytes of locals or of arguments.
const MAX_BYTES: i64 = 1 << 31;

/// Whether `text` is meant as csc code, typed or not.
pub(crate) fn is_csc(text: &str) -> bool {
    let is_instruction = |line: &str| {
        let mut words = line.split_whitespace();
        words.next() == Some("instr")
            && words.next().is_some_and(|word| word.starts_with(|c: char| c.is_ascii_digit()))
    };
    text.lines().take(MAX_PREAMBLE).any(|line| is_instruction(line) || is_method_header(line))
}

/// `method main@2:`, which only the typed variant has.
fn is_method_header(line: &str) -> bool {
    let mut words = line.split_whitespace();
    words.next() == Some("method") && words.next().is_some_and(|word| word.contains('@'))
}

/// The instructions, of which number `n` has index `n - 1`.
pub(crate) fn instructions(source: &Source) -> Result<Vec<Instruction<'_>>> {
    let mut parser = Parser { source, locator: source.locator(), rest: 0..0 };
    let (mut instructions, mut start) = (Vec::new(), 0);
    for line in source.text().split('\n') {
        parser.rest = start..start + line.len();
        start += line.len() + 1;
        let code = line.trim_start();
        if !(code.is_empty() || code.starts_with('#') || code.starts_with("//")) {
            let parsed = parser.instruction(instructions.len() + 1);
            instructions.push(parsed.map_err(|error| refuse_typed(source).unwrap_or(error))?);
        }
    }
    Ok(instructions)
}

/// An error at the first sign of the typed variant, if there is one.
fn refuse_typed(source: &Source) -> Option<Diagnostic> {
    let mut start = 0;
    for line in source.text().split('\n') {
        if is_method_header(line) || [":int", ":bool"].iter().any(|ty| line.contains(ty)) {
            let span = start + line.len() - line.trim_start().len()..start + line.trim_end().len();
            let error = source.error(span, "this is typed csc, which optc does not read");
            return Some(
                error.with_help("it reads csc without `method` headers or `:int` suffixes"),
            );
        }
        start += line.len() + 1;
    }
    None
}

struct Parser<'a> {
    source: &'a Source,
    locator: Locator<'a>,
    /// What is left of the line.
    rest: Range<usize>,
}

/// A run of the text between blanks. It is empty at the end of a line.
struct Token<'a> {
    text: &'a str,
    span: Range<usize>,
}

impl<'a> Parser<'a> {
    fn instruction(&mut self, number: usize) -> Result<Instruction<'a>> {
        let first = self.token();
        if first.text != "instr" {
            return Err(self.expected(&format!("`instr {number}:`"), &first));
        }
        let loc = self.locator.locate(first.span.start);
        let written = self.token();
        if written.text.parse() != Ok(number) {
            let error = self.expected(&format!("the number {number}"), &written);
            return Err(error.with_help("instructions are numbered from 1, without gaps"));
        }
        let colon = self.token();
        if colon.text != ":" {
            return Err(self.expected("`:`", &colon));
        }
        let name = self.token();
        let Some(&(_, opcode, sorts)) = OPCODES.iter().find(|row| row.0 == name.text) else {
            let advice = advice_on_name(name.text, OPCODES.iter().map(|row| row.0));
            return Err(self.expected("an opcode", &name).with_help(advice));
        };
        let mut operands = Vec::with_capacity(sorts.len());
        for &sort in sorts {
            let token = self.token();
            let word = word(token.text).filter(|&word| fits(word, sort));
            let word = word.ok_or_else(|| self.expected(describe(sort), &token))?;
            operands.push((word, self.locator.locate(token.span.start)));
        }
        let extra = self.token();
        if !extra.text.is_empty() {
            return Err(self.expected("the end of the line", &extra));
        }
        Ok(Instruction { number, opcode, loc, operands })
    }

    fn token(&mut self) -> Token<'a> {
        let rest = self.source.text()[self.rest.clone()].trim_start();
        let start = self.rest.end - rest.len();
        let end = rest.find(|c: char| c.is_whitespace() || c == ':').unwrap_or(rest.len());
        let length = if rest.starts_with(':') { 1 } else { end };
        self.rest.start = start + length;
        Token { text: &rest[..length], span: start..start + length }
    }

    fn expected(&self, what: &str, token: &Token<'_>) -> Diagnostic {
        let message = match token.text {
            "" => format!("expected {what}, found the end of the line"),
            found => format!("expected {what}, found `{}`", found.escape_debug()),
        };
        self.source.error(token.span.clone(), message)
    }
}

fn word(text: &str) -> Option<Word<'_>> {
    let within = |open, close| text.strip_prefix(open)?.strip_suffix(close)?.parse().ok();
    let Some((name, offset)) = text.split_once('#') else {
        return match text {
            "GP" => Some(Word::GlobalPointer),
            "FP" => Some(Word::FramePointer),
            _ if text.starts_with('(') => within('(', ')').map(Word::Register),
            _ if text.starts_with('[') => within('[', ']').map(Word::Target),
            _ => text.parse().ok().map(Word::Constant),
        };
    };
    if name.is_empty() || !name.chars().all(|c| c.is_alphanumeric() || c == '_') {
        return None;
    }
    let offset = offset.parse().ok()?;
    let stem = |suffix| name.strip_suffix(suffix).filter(|stem| !stem.is_empty());
    Some(match (stem("_base"), stem("_offset")) {
        (Some(stem), _) => Word::Base(stem, offset),
        (_, Some(stem)) => Word::Field(stem, offset),
        _ => Word::Scalar(name, offset),
    })
}

fn fits(word: Word<'_>, sort: Sort) -> bool {
    match sort {
        Sort::Value => !matches!(word, Word::Target(_)),
        Sort::Scalar => matches!(word, Word::Scalar(..)),
        Sort::Target => matches!(word, Word::Target(_)),
        Sort::Bytes => matches!(word, Word::Constant(bytes @ 0..MAX_BYTES) if bytes % WORD == 0),
    }
}

fn describe(sort: Sort) -> &'static str {
    match sort {
        Sort::Value => "a 64-bit value, such as `7`, `(3)` or `x#-8`",
        Sort::Scalar => "a local or a parameter, such as `x#-8`",
        Sort::Target => "an instruction, such as `[3]`",
        Sort::Bytes => "a number of bytes that is a multiple of 8, below 2^31",
    }
}
