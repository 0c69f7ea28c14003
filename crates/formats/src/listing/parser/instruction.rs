//! Instructions. No word is reserved: `print := 1` assigns a variable.

use optc_ir::print::{OPERATORS, RELATIONS};
use optc_ir::{Op, Rel, Shape};

use super::Parser;
use crate::listing::Result;
use crate::listing::lexer::Class;
use crate::listing::syntax::{Address, Atom, Jump, Kind, Run, Sym, Test};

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
            "if" => return self.branch(),
            "halt" => return self.halt(),
            "goto" => self.jump().map(|()| Op::Jump)?,
            "print" => self.operands().map(|()| Op::Print)?,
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
        let error = self.expected("an instruction");
        Err(match self.peek().text {
            "instr" => error.with_help("this looks like the csc format, which optc does not read"),
            _ => error.with_help("instructions look like `x := y + z` or `if x < 0 goto 7`"),
        })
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
        let is_call = matches!(kind, Kind::Call { .. } | Kind::CallWithParams { .. } | Kind::Op(Op::CallIndirect));
        if !is_call && self.program.results.len() > before + 1 {
            let message = "only a call has several results: expected one variable";
            return Err(self.source.error(first.span(), message));
        }
        Ok(kind)
    }

    /// Reads the right-hand side of an assignment.
    fn value(&mut self) -> Result<Kind> {
        let is_literal = matches!(self.ahead(1).class, Class::Integer | Class::Float);
        match (self.peek().text, self.ahead(1).text) {
            ("*", _) => return self.unary(Op::LoadWord),
            ("!", _) => return self.unary(Op::Not),
            ("-", _) if !is_literal => return self.unary(Op::Neg),
            ("&", _) => {
                self.next += 1;
                return self.name("a variable").map(Kind::AddressOf);
            }
            ("input", "(") => {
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
        if rel == Rel::Eq {
            self.program.habits.equals.get_or_insert(if sign == "=" { "=" } else { "==" });
        }
        self.next += 1;
        self.arg().map(|()| Some(rel))
    }

    fn branch(&mut self) -> Result<Kind> {
        let is_negated = self.eat("!");
        self.arg()?;
        let test = if is_negated {
            Test::IsFalse
        } else {
            self.comparison()?.map_or(Test::IsTrue, Test::Holds)
        };
        let then = self.eat("then");
        self.program.habits.then.get_or_insert(then);
        self.eat(":");
        self.expect("goto")?;
        self.jump()?;
        if self.eat("else") {
            self.expect("goto")?;
            self.jump()?;
        }
        Ok(Kind::If(test))
    }

    fn jump(&mut self) -> Result<()> {
        let (token, start) = (self.peek(), self.program.args.len());
        let to = match token.class {
            Class::Integer => Address::Number(self.line_number()?),
            _ => Address::Label(self.name("a label or an instruction's number")?),
        };
        if self.peek().text == "(" && token.is_name() {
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
