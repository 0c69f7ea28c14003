//! Tells a WHILE program from a listing.
//!
//! The two share simple statements such as `x := a + b` and `print x`, and give them the same
//! meaning and the same labels. So the first statement that only one of them has decides, and a
//! text that has none is a listing. C style assigns with `=`, as listings may, so only its control
//! statements and its function header show it.

use optc_ir::Rel;
use optc_ir::print::ValueWord;

use crate::lexer::{Comments, Lexer};
use crate::token::{Kind, Token};

#[derive(PartialEq, Eq)]
enum Verdict {
    Shared,
    While,
    Other,
}

/// Whether `text` is meant as WHILE. It need not be free of mistakes.
pub(crate) fn is_while(text: &str) -> bool {
    let mut lexer = Lexer::new(text, Comments::ByContext);
    let token = lexer.next_token();
    let mut scan = Scan { text, lexer, token };
    let has_header = scan.header();
    let verdict = loop {
        while scan.eat(Kind::Semicolon) {}
        if scan.token.kind == Kind::EndOfText {
            break if has_header || scan.lexer.saw_while_comment {
                Verdict::While
            } else {
                Verdict::Other
            };
        }
        match scan.statement() {
            Verdict::Shared => {}
            verdict => break verdict,
        }
    };
    (verdict == Verdict::While || is_c_style(text)) && !has_goto(text)
}

/// Whether there is a `void f(`, or an `if (b)` or `while (b)` with a body that is no jump, before
/// any sign that WHILE lacks, such as the colon of a label.
fn is_c_style(text: &str) -> bool {
    if !["if", "while", "void"].iter().any(|word| text.contains(word)) {
        return false;
    }
    let mut lexer = Lexer::new(text, Comments::ByContext);
    let token = lexer.next_token();
    let mut scan = Scan { text, lexer, token };
    let is_numbered = scan.eat(Kind::Number);
    if scan.eat_word("void") {
        // `void f():` starts a listing's function.
        return scan.eat(Kind::Name) && scan.parenthesized() && scan.advance() != Kind::Unknown;
    }
    loop {
        match scan.advance() {
            _ if is_numbered => return false,
            Kind::Unknown | Kind::EndOfText => return false,
            Kind::If | Kind::While => return scan.parenthesized() && scan.starts_c_body(),
            _ => {}
        }
    }
}

/// WHILE has no `goto`, so one that is followed by its target marks a listing.
fn has_goto(text: &str) -> bool {
    let mut lexer = Lexer::new(text, Comments::ByContext);
    let mut follows_goto = false;
    loop {
        let token = lexer.next_token();
        match token.kind {
            Kind::EndOfText => return false,
            Kind::Name | Kind::Number | Kind::OpenParen if follows_goto => return true,
            _ if follows_goto && !token.starts_line && is_word(text, token) => return true,
            _ => follows_goto = text[token.span.range()].eq_ignore_ascii_case("goto"),
        }
    }
}

fn is_word(text: &str, token: Token) -> bool {
    text[token.span.range()].starts_with(|c: char| c.is_alphabetic() || c == '`')
}

struct Scan<'a> {
    text: &'a str,
    lexer: Lexer<'a>,
    token: Token,
}

impl Scan<'_> {
    fn advance(&mut self) -> Kind {
        std::mem::replace(&mut self.token, self.lexer.next_token()).kind
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let is_next = self.token.kind == kind;
        if is_next {
            self.advance();
        }
        is_next
    }

    fn eat_word(&mut self, word: &str) -> bool {
        &self.text[self.token.span.range()] == word && self.eat(Kind::Name)
    }

    /// Passes `program name`, if that comes next.
    fn header(&mut self) -> bool {
        let rest = self.text[self.token.span.end as usize..].trim_start_matches(' ');
        let is_header = rest.starts_with(char::is_alphabetic) && self.eat_word("program");
        if is_header {
            self.advance();
            self.eat(Kind::Is);
        }
        is_header
    }

    /// Passes a `(` and all up to its `)`.
    fn parenthesized(&mut self) -> bool {
        let mut depth = usize::from(self.eat(Kind::OpenParen));
        let is_there = depth > 0;
        while depth > 0 {
            match self.advance() {
                Kind::OpenParen => depth += 1,
                Kind::CloseParen => depth -= 1,
                Kind::EndOfText => return false,
                _ => {}
            }
        }
        is_there
    }

    fn starts_c_body(&mut self) -> bool {
        match self.advance() {
            Kind::Name => matches!(self.token.kind, Kind::Compare(Rel::Eq) | Kind::Assign),
            kind => {
                matches!(kind, Kind::OpenBrace | Kind::If | Kind::While | Kind::Print | Kind::Read)
            }
        }
    }

    fn statement(&mut self) -> Verdict {
        use Kind::*;
        let mut is_bracketed = false;
        while self.eat(OpenParen) || self.eat(OpenBrace) || self.eat(OpenBracket) {
            is_bracketed = true;
        }
        match (self.advance(), self.token.kind) {
            (Name, Assign) | (Print | Assert | Read, _) if is_bracketed => Verdict::While,
            (Name, Assign) => {
                self.advance();
                self.expression(1)
            }
            // A listing may use a keyword as a variable or a label.
            (_, Assign | Unknown | Compare(Rel::Eq)) => Verdict::Other,
            (Print, Text) | (Read, Name) => {
                self.advance();
                Verdict::Shared
            }
            (Read, OpenParen) if self.parenthesized() => Verdict::Shared,
            (Print, _) => self.expression(0),
            (Assert, OpenBracket) => Verdict::While,
            (Assert, _) => self.assertion(),
            (If | While | Skip | Begin, _) | (Proc, Name) => Verdict::While,
            (Call, Name) if self.eat(Name) && self.eat(OpenParen) => Verdict::While,
            _ => Verdict::Other,
        }
    }

    fn assertion(&mut self) -> Verdict {
        let mut verdict = self.expression(0);
        if verdict == Verdict::Shared && matches!(self.token.kind, Kind::Compare(_)) {
            self.advance();
            verdict = self.expression(0);
        }
        let is_compound = matches!(self.token.kind, Kind::And | Kind::Or);
        if is_compound { Verdict::While } else { verdict }
    }

    /// Passes arithmetic, which is shared if it has no parentheses and few enough operators.
    fn expression(&mut self, shared_operators: usize) -> Verdict {
        let mut operators = 0;
        loop {
            let may_read = ValueWord::is_read_call(&self.text[self.token.span.range()]);
            match self.advance() {
                Kind::Name | Kind::Read if may_read && self.eat(Kind::OpenParen) => {
                    if !self.eat(Kind::CloseParen) {
                        return Verdict::Other;
                    }
                }
                Kind::Minus if self.eat(Kind::Number) => {}
                Kind::Minus => {
                    operators += 1;
                    continue;
                }
                Kind::Name | Kind::Number | Kind::Read => {}
                Kind::OpenParen if shared_operators + operators > 0 => return Verdict::While,
                // Listings have `print(x)` too.
                Kind::OpenParen if self.eat(Kind::Name) || self.eat(Kind::Number) => {
                    if !self.eat(Kind::CloseParen) {
                        let is_list = self.token.kind == Kind::Comma;
                        return if is_list { Verdict::Other } else { Verdict::While };
                    }
                }
                Kind::OpenParen => return Verdict::While,
                _ => return Verdict::Other,
            }
            match self.token.kind {
                _ if operators > shared_operators => return Verdict::While,
                Kind::OpenParen | Kind::OpenBracket if !self.token.starts_line => {
                    return Verdict::Other;
                }
                kind if !kind.is_arithmetic() => return Verdict::Shared,
                _ => operators += 1,
            }
            self.advance();
        }
    }
}
