//! The tokens of WHILE, and every way to spell each.

use std::ops::Range;

use optc_ir::Rel;

/// A run of bytes of the source.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Span {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    pub(crate) fn new(range: Range<usize>) -> Span {
        Span { start: range.start as u32, end: range.end as u32 }
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub(crate) kind: Kind,
    pub(crate) starts_line: bool,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Name,
    Number,
    Text,
    /// A label: `^1`, `^{1}` or `¹`.
    Superscript,
    /// The second label of a call: `_2`, `_{2}` or `₂`.
    Subscript,

    Assert,
    Begin,
    Break,
    Call,
    Continue,
    Do,
    Else,
    End,
    EndIf,
    EndWhile,
    False,
    If,
    Is,
    Print,
    Proc,
    Read,
    Skip,
    Then,
    True,
    While,

    And,
    Or,
    Not,
    Compare(Rel),
    Plus,
    Minus,
    Times,
    Slash,
    Percent,

    Assign,
    Comma,
    Semicolon,
    OpenParen,
    CloseParen,
    OpenBrace,
    CloseBrace,
    OpenBracket,
    CloseBracket,

    /// Anything else, so that the parser can say what it expected instead.
    Unknown,
    EndOfText,
}

impl Kind {
    /// The keyword that `word` is, or else a name.
    pub(crate) fn of_word(word: &str) -> Kind {
        match word {
            "and" => Kind::And,
            "assert" => Kind::Assert,
            "begin" => Kind::Begin,
            "break" => Kind::Break,
            "call" => Kind::Call,
            "continue" => Kind::Continue,
            "do" => Kind::Do,
            "else" => Kind::Else,
            "end" => Kind::End,
            "endif" | "fi" => Kind::EndIf,
            "endwhile" | "od" | "done" => Kind::EndWhile,
            "false" => Kind::False,
            "if" => Kind::If,
            "is" => Kind::Is,
            "not" => Kind::Not,
            "or" => Kind::Or,
            "print" => Kind::Print,
            "proc" | "procedure" => Kind::Proc,
            "read" => Kind::Read,
            "skip" => Kind::Skip,
            "then" => Kind::Then,
            "true" => Kind::True,
            "while" => Kind::While,
            _ => Kind::Name,
        }
    }

    /// The sign that `text` starts with, and its length.
    pub(crate) fn of_sign(first: char, text: &str) -> (Kind, usize) {
        let pair = match text.as_bytes() {
            [b':', b'=', ..] => Kind::Assign,
            [b'=', b'=', ..] => Kind::Compare(Rel::Eq),
            [b'!', b'=', ..] | [b'<', b'>', ..] => Kind::Compare(Rel::Ne),
            [b'<', b'=', ..] => Kind::Compare(Rel::Le),
            [b'>', b'=', ..] => Kind::Compare(Rel::Ge),
            [b'&', b'&', ..] => Kind::And,
            [b'|', b'|', ..] => Kind::Or,
            _ => return (Kind::of_character(first), first.len_utf8()),
        };
        (pair, 2)
    }

    fn of_character(sign: char) -> Kind {
        match sign {
            '∧' => Kind::And,
            '∨' => Kind::Or,
            '!' | '¬' => Kind::Not,
            '=' => Kind::Compare(Rel::Eq),
            '≠' => Kind::Compare(Rel::Ne),
            '<' => Kind::Compare(Rel::Lt),
            '≤' => Kind::Compare(Rel::Le),
            '>' => Kind::Compare(Rel::Gt),
            '≥' => Kind::Compare(Rel::Ge),
            '+' => Kind::Plus,
            '-' | '−' => Kind::Minus,
            '*' | '∗' | '×' | '·' => Kind::Times,
            '/' => Kind::Slash,
            '%' => Kind::Percent,
            '≔' => Kind::Assign,
            ',' => Kind::Comma,
            ';' => Kind::Semicolon,
            '(' => Kind::OpenParen,
            ')' => Kind::CloseParen,
            '{' => Kind::OpenBrace,
            '}' => Kind::CloseBrace,
            '[' => Kind::OpenBracket,
            ']' => Kind::CloseBracket,
            _ => Kind::Unknown,
        }
    }

    pub(crate) fn ends_operand(self) -> bool {
        matches!(self, Kind::Name | Kind::Number | Kind::CloseParen)
    }

    pub(crate) fn is_arithmetic(self) -> bool {
        matches!(self, Kind::Plus | Kind::Minus | Kind::Times | Kind::Slash | Kind::Percent)
    }

    /// Whether an expression must follow.
    pub(crate) fn wants_operand(self) -> bool {
        use Kind::*;
        self.is_arithmetic()
            || matches!(self, And | Or | Not | Compare(_) | Assign | Comma)
            || matches!(self, If | While | Print | Assert)
    }
}

/// The value of a digit, be it plain, raised or lowered.
pub(crate) fn digit(c: char) -> Option<u32> {
    let position = |digits: &str| digits.chars().zip(0..).find_map(|(d, n)| (d == c).then_some(n));
    c.to_digit(10).or_else(|| position(RAISED_DIGITS)).or_else(|| position(LOWERED_DIGITS))
}

pub(crate) const RAISED_DIGITS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";
pub(crate) const LOWERED_DIGITS: &str = "₀₁₂₃₄₅₆₇₈₉";
