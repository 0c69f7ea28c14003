//! Instructions. No word is reserved: `print := 1` assigns a variable.

use optc_ir::print::{OPERATORS, RELATIONS};
use optc_ir::{Const, Op, Rel, Shape};
use optc_source::Result;

use super::Parser;
use crate::lexer::Class;
use crate::style::Falsity;
use crate::syntax::{Address, Atom, Jump, Kind, Run, Sym, Test};

impl Parser<'_> {
    pub(super) fn at_assignment(&self) -> bool {
        let second = self.ahead(1).text;
        matches!(second, ":=" | "=" | "," | "[") || (second == "." && self.ahead(2).is_name())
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
                let is_enclosed = self.peek().text == "(";
                self.program.habits.wording.enclosed_prints.get_or_insert(is_enclosed);
                self.operands().map(|()| Op::Print)?
            }
            "return" => self.operands().map(|()| Op::Return)?,
            "read" => self.result().map(|()| Op::Read)?,
            "nop" => Op::Nop,
            "unreachable" => Op::Unreachable,
            "assert" => {
                self.arg()?;
                Op::Assert(self.comparison()?.ok_or_else(|| self.expected("a relation"))?)
            }
            "*" => {
                self.arg()?;
                self.stored().map(|()| Op::StoreWord)?
            }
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
        if matches!(self.peek().text, "-" | "@" | "$") {
            return self.assignment();
        }
        let help = "instructions look like `x := y + z` or `if x < 0 goto 7`";
        Err(self.expected("an instruction").with_help(help))
    }

    fn assignment(&mut self) -> Result<Kind> {
        if self.ahead(1).text == "[" {
            let array = self.subscript()?;
            return self.stored().map(|()| Kind::SetElement(array, Shape::Array));
        }
        if self.ahead(1).text == "." || matches!(self.peek().text, "-" | "@" | "$") {
            self.arg()?;
            self.expect(".")?;
            let field = self.name("a field")?;
            return self.stored().map(|()| Kind::SetElement(field, Shape::Field));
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
        let is_literal = matches!(self.ahead(1).class, Class::Integer | Class::Float);
        let has_operand = is_literal || self.ahead(1).is_name();
        match (self.peek().text, self.ahead(1).text) {
            ("*", _) => return self.unary(Op::LoadWord),
            ("not", _) if has_operand => return self.unary(Op::Not),
            ("minus", _) if has_operand => return self.unary(Op::Neg),
            ("!", _) => return self.unary(Op::Not),
            ("-", _) if !is_literal => return self.unary(Op::Neg),
            ("&", _) => {
                self.next += 1;
                return self.name("a variable").map(Kind::AddressOf);
            }
            ("input", "(") if self.ahead(2).text != ")" => {
                self.next += 2;
                let name = self.name("the name of an input")?;
                return self.expect(")").map(|()| Kind::Input(name));
            }
            (_, "[") => return Ok(Kind::GetElement(self.subscript()?, Shape::Array)),
            _ => {}
        }
        if let Some(call) = self.call()? {
            return Ok(call);
        }
        self.arg()?;
        if self.at_end() {
            return Ok(Kind::Op(Op::Copy));
        }
        if let Some(&(_, op)) = OPERATORS.iter().find(|row| row.0 == self.peek().text) {
            let is_tight = !self.is_spaced();
            self.program.habits.wording.tight_operators.get_or_insert(is_tight);
            self.next += 1;
            return self.arg().map(|()| Kind::Op(op));
        }
        if self.eat(".") {
            return Ok(Kind::GetElement(self.name("a field")?, Shape::Field));
        }
        let rel = self.comparison()?;
        let rel = rel.ok_or_else(|| self.expected("an operator or the end of the line"))?;
        Ok(Kind::Op(Op::Flag(rel)))
    }

    fn unary(&mut self, op: Op) -> Result<Kind> {
        self.next += 1;
        let is_enclosed = self.eat("(");
        self.arg()?;
        if is_enclosed {
            self.expect(")")?;
        }
        Ok(Kind::Op(op))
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

    fn subscript(&mut self) -> Result<Sym> {
        let array = self.name("an array")?;
        self.expect("[")?;
        self.arg()?;
        self.expect("]").map(|()| array)
    }

    fn result(&mut self) -> Result<()> {
        self.name("a variable").map(|name| self.program.results.push(name))
    }

    fn stored(&mut self) -> Result<()> {
        self.assignment_sign()?;
        if self.eat("&") {
            let name = self.name("a variable")?;
            self.program.args.push(Atom::Address(name));
            return Ok(());
        }
        self.arg()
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
            "(" => self.parenthesized(Self::arg),
            _ if self.at_end() => Ok(()),
            _ => self.separated(Self::arg),
        }
    }

    /// Reads a relation and its right operand, if there is one.
    pub(super) fn comparison(&mut self) -> Result<Option<Rel>> {
        let sign = self.peek().text;
        let canonical = if sign == "=" { "==" } else { sign };
        let Some(&(_, rel, _)) = RELATIONS.iter().find(|row| row.0 == canonical) else {
            return Ok(None);
        };
        let is_tight = !self.is_spaced();
        self.program.habits.wording.tight_relations.get_or_insert(is_tight);
        if rel == Rel::Eq {
            self.program.habits.equals.get_or_insert(if sign == "=" { "=" } else { "==" });
        }
        self.next += 1;
        self.arg().map(|()| Some(rel))
    }

    /// Reads what follows `if`, or `ifFalse`, up to the `goto`.
    fn condition(&mut self, mut falsity: Option<Falsity>) -> Result<Test> {
        let has_operand = |p: &Self| {
            p.ahead(1).class != Class::Sign && !matches!(p.ahead(1).text, "goto" | "then")
        };
        if falsity.is_none() && has_operand(self) && self.eat("false") {
            falsity = Some(Falsity::TwoWords);
        }
        let is_enclosed = self.eat("(");
        if falsity.is_none() && (self.eat("!") || has_operand(self) && self.eat("not")) {
            falsity = Some(Falsity::Negation);
        }
        self.arg()?;
        let rel = if falsity == Some(Falsity::Negation) { None } else { self.comparison()? };
        if is_enclosed {
            self.expect(")")?;
        }
        let is_zero = self.program.args.last() == Some(&Atom::Const(Const::Int(0)));
        let wording = &mut self.program.habits.wording;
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
            self.parenthesized(Self::arg)?;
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
