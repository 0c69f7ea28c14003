//! Instructions. No word is reserved: `print := 1` assigns a variable.

use optc_ir::{Const, Op, Rel};
use optc_source::Result;

use super::Parser;
use crate::lexer::Class;
use crate::style::Falsity;
use crate::syntax::{Address, Atom, Jump, Kind, Run, Test};

impl Parser<'_> {
    pub(super) fn at_assignment(&self) -> bool {
        let second = self.ahead(1).text;
        matches!(second, ":=" | "=" | ",")
            || (second == "[" && !self.is_keyword_before_brackets(self.next))
            || (second == "." && self.ahead(2).is_name())
    }

    pub(super) fn instruction(&mut self) -> Result<Kind> {
        if self.at_assignment() {
            return self.assignment();
        }
        let keyword = self.peek();
        self.next += 1;
        let op = match keyword.text {
            "if" => return self.branch(None),
            "iffalse" => return self.branch(Some(Falsity::OneWord)),
            "halt" => return self.halt(),
            "goto" => self.jump().map(|()| Op::Jump)?,
            "print" => {
                let is_enclosed = self.at_enclosure();
                self.program.habits.wording.enclosed_prints.get_or_insert(is_enclosed);
                self.operands().map(|()| Op::Print)?
            }
            "return" => self.operands().map(|()| Op::Return)?,
            "read" => {
                let is_enclosed = self.eat("(");
                self.program.habits.wording.enclosed_reads.get_or_insert(is_enclosed);
                self.result()?;
                if is_enclosed {
                    self.expect(")")?;
                }
                Op::Read
            }
            "nop" => Op::Nop,
            "unreachable" => Op::Unreachable,
            "assert" => Op::Assert(self.tested()?.ok_or_else(|| self.expected("a relation"))?),
            _ => {
                self.next -= 1;
                return self.other_instruction();
            }
        };
        Ok(Kind::Op(op))
    }

    fn other_instruction(&mut self) -> Result<Kind> {
        if let Some(param) = self.param_line()? {
            return Ok(param);
        }
        if let Some(call) = self.call()? {
            return Ok(call);
        }
        if matches!(self.peek().text, "*" | "[" | "-" | "@" | "$") {
            return self.store();
        }
        let help = "instructions look like `x := y + z` or `if x < 0 goto 7`";
        Err(self.expected("an instruction").with_help(help))
    }

    fn assignment(&mut self) -> Result<Kind> {
        if matches!(self.ahead(1).text, "[" | ".") {
            return self.store();
        }
        let (first, before) = (self.peek(), self.program.results.len());
        self.separated(Self::result)?;
        self.assignment_sign()?;
        let kind = self.value()?;
        let is_call = matches!(
            kind,
            Kind::Call { .. } | Kind::CallWithParams { .. } | Kind::Op(Op::CallIndirect)
        );
        if !is_call && self.program.results.len() > before + 1 {
            let message = "only a call has several results: expected one variable";
            return Err(self.source.error(first.span(), message));
        }
        Ok(kind)
    }

    /// Reads the right-hand side of an assignment.
    fn value(&mut self) -> Result<Kind> {
        if (self.peek().text, self.ahead(1).text) == ("input", "(") && self.ahead(2).text != ")" {
            self.next += 2;
            let name = self.name("the name of an input")?;
            return self.expect(")").map(|()| Kind::Input(name));
        }
        match self.keyword_call()? {
            Some(call) => Ok(call),
            None => self.computation(),
        }
    }

    fn call(&mut self) -> Result<Option<Kind>> {
        if let Some(call) = self.keyword_call()? {
            return Ok(Some(call));
        }
        let callee = self.peek();
        let kind = if callee.text == "(" && self.ahead(1).text == "*" {
            self.next += 2;
            self.arg()?;
            self.expect(")").map(|()| Kind::Op(Op::CallIndirect))?
        } else if self.ahead(1).text == "(" && callee.is_name() && !self.at_named_constant() {
            Kind::Call { name: self.name("a function")?, quoted: callee.class == Class::Quoted }
        } else {
            return Ok(None);
        };
        self.parenthesized(Self::arg).map(|()| Some(kind))
    }

    fn result(&mut self) -> Result<()> {
        self.name("a variable").map(|name| self.program.results.push(name))
    }

    fn store(&mut self) -> Result<Kind> {
        let kind = self.place()?;
        self.assignment_sign()?;
        let is_alone = matches!(self.ahead(2).text, "" | ";" | "}");
        if is_alone && self.eat("&") {
            let name = self.name("a variable")?;
            self.program.args.push(Atom::Address(name));
            return Ok(kind);
        }
        self.arg().map(|()| kind)
    }

    fn assignment_sign(&mut self) -> Result<()> {
        let is_tight = !self.is_spaced();
        self.program.habits.wording.tight_assignments.get_or_insert(is_tight);
        let sign = [":=", "="].into_iter().find(|sign| self.eat(sign));
        let sign = sign.ok_or_else(|| self.expected("`:=` or `=`"))?;
        self.program.habits.assign.get_or_insert(sign);
        Ok(())
    }

    fn operands(&mut self) -> Result<()> {
        match self.peek().text {
            "(" if self.at_enclosure() => self.parenthesized(Self::arg),
            _ if self.at_end() => Ok(()),
            _ => self.separated(Self::arg),
        }
    }

    /// Reads what follows `if`, or `ifFalse`, up to the `goto`.
    fn condition(&mut self, mut falsity: Option<Falsity>) -> Result<Test> {
        let has_operand = |p: &Self| {
            (p.ahead(1).class != Class::Sign || matches!(p.ahead(1).text, "(" | "["))
                && !matches!(p.ahead(1).text, "goto" | "then")
        };
        if falsity.is_none() && has_operand(self) && self.eat("false") {
            falsity = Some(Falsity::TwoWords);
        }
        let is_enclosed = self.at_enclosure() && self.eat("(");
        let (rel, is_negated) =
            if falsity.is_none() { self.tested_or_negated()? } else { (self.tested()?, false) };
        if is_negated {
            falsity = Some(Falsity::Negation);
        }
        if is_enclosed {
            self.expect(")")?;
        }
        let is_zero = self.program.args.last() == Some(&Atom::Const(Const::Int(0)));
        let is_truth = matches!(self.program.args.last(), Some(Atom::Const(Const::Bool(_))));
        let wording = &mut self.program.habits.wording;
        wording.compares_with_truth |= is_truth && rel.is_some();
        wording.enclosed_conditions.get_or_insert(is_enclosed);
        wording.compares_with_zero |= is_zero && matches!(rel, Some(Rel::Eq | Rel::Ne));
        wording.tests_truth |= rel.is_none() && falsity.is_none();
        wording.falsity = wording.falsity.or(falsity);
        Ok(match (rel, falsity) {
            (Some(rel), None) => Test::Holds(rel),
            (Some(rel), Some(_)) => Test::Fails(rel),
            (None, None) => Test::IsTrue,
            (None, Some(_)) => Test::IsFalse,
        })
    }

    fn branch(&mut self, falsity: Option<Falsity>) -> Result<Kind> {
        let test = self.condition(falsity)?;
        let then = self.eat("then");
        self.program.habits.then.get_or_insert(then);
        self.eat(":");
        self.expect("goto")?;
        self.jump()?;
        let has_else = self.eat("else");
        self.program.habits.wording.else_goto.get_or_insert(has_else);
        if has_else {
            self.expect("goto")?;
            self.jump()?;
        }
        Ok(Kind::If(test))
    }

    fn jump(&mut self) -> Result<()> {
        let is_enclosed = self.ahead(1).class == Class::Integer && self.eat("(");
        let (token, start) = (self.peek(), self.program.args.len());
        let to = match token.class {
            Class::Integer => {
                self.program.habits.wording.enclosed_targets.get_or_insert(is_enclosed);
                Address::Number(self.line_number()?)
            }
            _ => Address::Label(self.name("a label or an instruction's number")?),
        };
        if is_enclosed {
            self.expect(")")?;
        } else if self.peek().text == "(" && token.is_name() {
            self.parenthesized(|p| p.atom().map(|atom| p.push_arg(atom)))?;
        }
        let args = Run::new(start..self.program.args.len());
        self.program.jumps.push(Jump { to, args, span: Run::new(token.span()) });
        Ok(())
    }

    fn halt(&mut self) -> Result<Kind> {
        if !self.at_end() {
            self.separated(|p| {
                p.result()?;
                p.expect("=")?;
                p.arg()
            })?;
        }
        Ok(Kind::Halt)
    }
}
