//! The spellings that differ only in looks: they are noted for the writer, and then read alike.
//! Also the notations that are refused by name.

use optc_ir::print::KEYWORDS;
use optc_source::Result;

use super::Parser;
use crate::lexer::{Class, Token};
use crate::style::Word;

const MAX_KEYWORD_LEN: usize = "iffalse".len();
/// Other words for keywords.
const SYNONYMS: [(&str, &str); 2] = [("write", "print"), ("uminus", "minus")];
/// The words after which a name is an operand or a label, whatever it looks like.
const TAKE_NAMES: [&str; 13] = [
    "goto", "print", "read", "return", "assert", "param", "call", "iffalse", "not", "minus", "fun",
    "func", "var",
];

impl<'a> Parser<'a> {
    /// Gives each keyword of the line its native spelling. No word is reserved, so its neighbours
    /// decide whether it is one. Only the text changes; its place stays that of the source.
    pub(super) fn normalize_keywords(&mut self) {
        for index in 0..self.tokens.len() - 1 {
            let token = self.tokens[index];
            if token.class != Class::Word || token.text.len() > MAX_KEYWORD_LEN {
                continue;
            }
            let is = |word: &str| token.text.eq_ignore_ascii_case(word);
            let synonym = SYNONYMS.iter().find(|row| is(row.0)).map(|row| row.1);
            let Some(row) = KEYWORDS.iter().position(|&word| is(word) || synonym == Some(word))
            else {
                continue;
            };
            if self.is_keyword_at(index, KEYWORDS[row]) && !self.is_call_of(index, synonym) {
                let spelling = &mut self.program.habits.wording.keywords[row];
                *spelling = spelling.or(Word::new(token.text));
                self.tokens[index].text = KEYWORDS[row];
            }
        }
    }

    fn is_keyword_at(&self, index: usize, keyword: &str) -> bool {
        let before = index.checked_sub(1).map_or("", |index| self.tokens[index].text);
        let after = self.tokens[index + 1];
        let has_operand = (!matches!(after.class, Class::Sign | Class::End)
            || keyword == "false" && matches!(after.text, "(" | "["))
            && !["goto", "then"].iter().any(|word| after.text.eq_ignore_ascii_case(word));
        let is_used = matches!(after.text, ":=" | "=" | "," | ":" | ".")
            || (after.text == "[" && !self.is_keyword_before_brackets(index));
        let follows_sign = index > 0 && self.tokens[index - 1].class == Class::Sign;
        match keyword {
            "false" => before == "if" && has_operand,
            "not" | "minus" => matches!(before, ":=" | "=" | "if" | "(") && has_operand,
            "call" if matches!(before, ":=" | "=") => has_operand || after.text == "(",
            _ if is_used || before == "if" || TAKE_NAMES.contains(&before) => false,
            _ if !matches!(keyword, "goto" | "then") && self.follows_wordy_operator(index) => false,
            _ => {
                !follows_sign
                    || matches!(before, ")" | ":" | ";" | "{")
                    || (before, index) == (".", 2)
            }
        }
    }

    /// Whether the token at `index` is a keyword that takes an operand, as in `print [p]`, and so
    /// no array, as in `print[p]`.
    pub(super) fn is_keyword_before_brackets(&self, index: usize) -> bool {
        const TAKE_OPERANDS: [&str; 8] =
            ["if", "iffalse", "print", "write", "return", "assert", "param", "arg"];
        self.source.text()[..self.tokens[index + 1].at].ends_with([' ', '\t'])
            && TAKE_OPERANDS.iter().any(|word| self.tokens[index].text.eq_ignore_ascii_case(word))
    }

    /// Whether `write(x)` calls a function that the listing has defined under that name.
    fn is_call_of(&self, index: usize, synonym: Option<&str>) -> bool {
        let name = || self.program.symbols.find(self.tokens[index].text);
        synonym.is_some() && name().is_some_and(|name| self.program.meanings[name].func.is_some())
    }

    /// Whether a blank comes before the next token.
    pub(super) fn is_spaced(&self) -> bool {
        self.source.text()[..self.peek().at].ends_with([' ', '\t'])
    }

    /// The brackets around the number that starts here: `3:`, `(3)`, `3)` or `3.`.
    pub(super) fn number_marks(&self) -> Option<(&'static str, &'static str)> {
        let is_number = |at| self.ahead(at).class == Class::Integer;
        let after = self.ahead(1);
        match (self.peek().text, after.text) {
            (digits, ":") if is_number(0) => {
                Some(("", if after.at > self.peek().at + digits.len() { " :" } else { ":" }))
            }
            _ if self.next > 0 => None,
            ("(", _) if is_number(1) && self.ahead(2).text == ")" => Some(("(", ")")),
            (_, ")") if is_number(0) => Some(("", ")")),
            (_, ".") if is_number(0) && self.ahead(2).at > after.at + 1 => Some(("", ".")),
            _ => None,
        }
    }

    /// Refuses a line that is plainly in some other notation, by name.
    pub(super) fn refuse_other_notations(&self) -> Result<()> {
        let refuse = |token: Token<'_>, message, help| {
            Err(self.source.error(token.span(), message).with_help(help))
        };
        let first = self.peek();
        let is_second_column = |run: &&[Token<'_>]| {
            matches!(run, [before, open, number, close, after]
                if (open.text, number.class, close.text) == ("(", Class::Integer, ")")
                    && open.at > before.span().end && before.text != "goto" && before.text != "if" && after.is_name())
        };
        match self.tokens.windows(5).find(is_second_column).filter(|_| first.text == "(") {
            Some(run) => {
                let help = "move the right column below the left";
                refuse(
                    run[1],
                    "a second column starts here: expected one instruction on a line",
                    help,
                )
            }
            None => Ok(()),
        }
    }
}
