//! What stands around and before the statements: a `program` header, or C's `void` function and
//! its `int` declarations.

use optc_source::Result;

use super::Parser;
use crate::syntax::{Action, Parameter, Statement, Word};
use crate::token::Kind;

impl<'a> Parser<'a> {
    /// Whether `word` comes next, and then a name.
    pub(super) fn declares_with(&self, word: &str) -> bool {
        self.text(self.peek(0)) == word && self.peek(1).kind == Kind::Name
    }

    /// Passes `program name`, and says whether it was there.
    pub(super) fn program_header(&mut self) -> bool {
        let is_there = self.declares_with("program");
        if is_there {
            self.at += 2;
            let _ = self.eat(Kind::Semicolon) || self.eat(Kind::Is);
        }
        is_there
    }

    /// `void f(int a, int b) { ... }`, whose body is the program.
    pub(super) fn function(&mut self) -> Result<()> {
        self.at += 2;
        self.expect(Kind::OpenParen, "`(`")?;
        if self.text(self.peek(0)) == "void" {
            self.advance();
        }
        let mut parameters = Vec::new();
        while !self.eat(Kind::CloseParen) {
            if !parameters.is_empty() {
                self.expect(Kind::Comma, "`,` or `)`")?;
            }
            if !self.declares_with("int") {
                return Err(self.expected("a parameter such as `int n`"));
            }
            self.advance();
            parameters.push(Parameter { name: self.declare()?.text, is_result: false });
        }
        self.program.ports = Some(parameters);
        self.program.is_function = true;
        self.expect(Kind::OpenBrace, "`{`")?;
        self.program.main = self.body(Kind::CloseBrace)?;
        self.expect(Kind::EndOfText, "the end of the program, which is one function")
    }

    /// `int a, b = 1`. Only a first value makes a statement.
    pub(super) fn declaration(&mut self, statements: &mut Vec<Statement<'a>>) -> Result<()> {
        self.advance();
        loop {
            let first = self.peek(0);
            let target = self.declare()?.text;
            if self.eat(Kind::Assign) {
                let site = self.site(first);
                let value = self.expression()?;
                statements.push(Statement::Block(
                    site,
                    Action::Assign { target, value, is_boolean: false },
                ));
            }
            if !self.eat(Kind::Comma) {
                return Ok(());
            }
        }
    }

    fn declare(&mut self) -> Result<Word<'a>> {
        let name = self.name("a variable")?;
        if !self.declared.insert(name.text) {
            let error = self.error(name.span, format!("`{}` is declared twice", name.text));
            return Err(error.with_help("all variables share one scope, so give it another name"));
        }
        Ok(name)
    }
}
