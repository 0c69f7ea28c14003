//! `param` and `call`.

use optc_source::Result;

use super::Parser;
use crate::lexer::Class;
use crate::style::Calls;
use crate::syntax::Kind;

impl Parser<'_> {
    /// Whether the token `count` ahead is `word`, in any case.
    pub(super) fn is_word_ahead(&self, count: usize, word: &str) -> bool {
        self.ahead(count).text.eq_ignore_ascii_case(word)
    }

    /// Reads `param x` or `arg x` if it starts here, and refuses `fork`.
    pub(super) fn param_line(&mut self) -> Result<Option<Kind>> {
        if self.is_word_ahead(0, "fork") && self.ahead(1).text != "(" {
            let message = "`fork` starts a thread, and optc reads only sequential programs";
            return Err(self.source.error(self.peek().span(), message));
        }
        let is_arg = self.is_word_ahead(0, "arg") && self.ahead(1).text != "(";
        if is_arg {
            self.program.habits.wording.respell("param", self.peek().text);
            self.program.habits.has_args = true;
        } else if !self.is_word_ahead(0, "param") {
            return Ok(None);
        }
        self.next += 1;
        self.arg()?;
        Ok(Some(Kind::Param { is_arg }))
    }

    /// Reads `call f, n`, `call(f, n)`, `call f` or `call f(a, b)` if one starts here.
    pub(super) fn keyword_call(&mut self) -> Result<Option<Kind>> {
        let is_enclosed = self.ahead(1).text == "(";
        if !self.is_word_ahead(0, "call") || !(is_enclosed || self.ahead(1).is_name()) {
            return Ok(None);
        }
        self.next += 1 + usize::from(is_enclosed);
        let quoted = self.peek().class == Class::Quoted;
        let name = self.name("a function")?;
        let (calls, kind) = if is_enclosed {
            self.expect(",")?;
            let count = Some(self.count("the number of arguments")?);
            self.expect(")")?;
            (Calls::Enclosed, Kind::CallWithParams { name, count })
        } else if self.peek().text == "(" {
            self.parenthesized(Self::arg)?;
            (Calls::Keyword, Kind::Call { name, quoted })
        } else if self.eat(",") || self.peek().class == Class::Integer && !self.at_end() {
            let count = Some(self.count("the number of arguments")?);
            (Calls::Counted, Kind::CallWithParams { name, count })
        } else {
            (Calls::Uncounted, Kind::CallWithParams { name, count: None })
        };
        let habit = &mut self.program.habits.notation.calls;
        // `call f` may be short for `call f, 0`.
        *habit = habit.filter(|&first| first != Calls::Uncounted).or(Some(calls));
        Ok(Some(kind))
    }

    pub(super) fn count(&mut self, what: &str) -> Result<u16> {
        let count = self.peek().text.parse().map_err(|_| self.expected(what))?;
        self.next += 1;
        Ok(count)
    }
}
