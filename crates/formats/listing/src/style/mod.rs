//! The choices in which listings differ. The parser notes them, and the writer follows them.

mod expressions;
mod habits;
mod notation;
mod wording;

use optc_ir::Const;
use optc_ir::print::{Infix, Tokens};

use crate::operators::is_word;

pub(crate) use expressions::{Conversion, Spacing};
pub(crate) use habits::Habits;
pub(crate) use notation::{Calls, Formals, Headers, Notation};
pub(crate) use wording::{Falsity, Word, Wording};

/// How one listing is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Style {
    /// Whether branches can test only `<` and `=`.
    pub(crate) strict: bool,
    /// The number of the first line, if lines have numbers rather than labels.
    pub(crate) first_number: Option<u32>,
    /// The sign of assignment.
    pub(crate) assign: &'static str,
    /// The sign of equality.
    pub(crate) equals: &'static str,
    /// Whether `then` comes before a branch's `goto`.
    pub(crate) then: bool,
    /// What comes before the number in a made-up variable.
    pub(crate) temporary: &'static str,
    /// Whether instructions are indented, so that labels stand out.
    pub(crate) indent: bool,
    /// Whether a label shares the line of its instruction.
    pub(crate) inline_labels: bool,
    /// Whether functions have braces. If not, each lasts until the next header.
    pub(crate) braces: bool,
    /// Whether `main` is written as top-level code where it can be.
    pub(crate) top_level: bool,
    /// How the program stops.
    pub(crate) ending: Ending,
    /// Whether to write the `# live-out:` line.
    pub(crate) live_out_line: bool,
    /// How functions, calls and memory are written.
    pub(crate) notation: Notation,
    /// Its keywords, brackets and blanks.
    pub(crate) wording: Wording,
}

/// How a listing stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    /// Only by `halt`.
    Halt,
    /// Only by going past its last line.
    PastTheEnd,
    /// In either way.
    Either,
}

impl Default for Style {
    /// The spellings of the native text.
    fn default() -> Style {
        Style {
            strict: false,
            first_number: None,
            assign: ":=",
            equals: "==",
            then: false,
            temporary: "t",
            indent: true,
            inline_labels: false,
            braces: true,
            top_level: true,
            ending: Ending::Either,
            live_out_line: false,
            notation: Notation::NATIVE,
            wording: Wording::default(),
        }
    }
}

impl Tokens for Style {
    fn keyword<'a>(&'a self, keyword: &'a str) -> &'a str {
        self.wording.seen(keyword).unwrap_or(keyword)
    }

    fn write_infix(&self, out: &mut String, kind: Infix, sign: &str) {
        let respelled = self.wording.expressions.spelling(sign).filter(|&it| it != "=");
        if let Some(word) = respelled.filter(|it| is_word(it)) {
            return out.extend([" ", word, " "]);
        }
        let sign = respelled.unwrap_or(sign);
        let (sign, is_tight) = match kind {
            Infix::Assignment => (self.assign, self.wording.tight_assignments),
            Infix::Operator => (sign, self.wording.tight_operators),
            Infix::Relation if sign == "==" => (self.equals, self.wording.tight_relations),
            Infix::Relation => (sign, self.wording.tight_relations),
        };
        let sign = match sign {
            "<=" if self.wording.has_printed_signs => "≤",
            ">=" if self.wording.has_printed_signs => "≥",
            "!=" if self.wording.has_printed_signs => "≠",
            _ => sign,
        };
        let gap = if is_tight == Some(true) { "" } else { " " };
        out.extend([gap, sign, gap]);
    }

    fn write_literal(&self, out: &mut String, value: Const) -> bool {
        match (value, self.wording.truths) {
            (Const::Int(n), _) if self.wording.marked_integers == Some(true) => {
                out.extend(["#", itoa::Buffer::new().format(n)]);
            }
            (Const::Bool(truth), Some(words)) => out.push_str(words[usize::from(truth)]),
            _ => return false,
        }
        true
    }
}
