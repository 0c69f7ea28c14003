//! Variables, constants and types.

use std::borrow::Cow;

use optc_ir::print::ValueWord;
use optc_ir::{Const, Type};
use optc_source::Result;

use super::Parser;
use crate::lexer::Class;
use crate::syntax::Atom;

/// An operand that has been read.
#[derive(Clone, Copy)]
pub(super) enum Value {
    /// A variable or a constant, and what else its word may mean.
    Atom(Atom, Option<ValueWord>),
    /// The result of this step of the current instruction.
    Step(usize),
}

impl<'a> Parser<'a> {
    /// Reads a variable or a constant.
    pub(super) fn atom(&mut self) -> Result<Value> {
        let atom = match self.peek().text {
            "@" | "$" if self.ahead(1).is_name() => {
                let address = if self.peek().text == "@" { Atom::Func } else { Atom::Data };
                self.next += 1;
                address(self.name("a name")?)
            }
            _ if self.peek().is_name() && !self.at_named_constant() => {
                let word = ValueWord::of(self.peek().text);
                return Ok(Value::Atom(Atom::Name(self.name("a variable")?), word));
            }
            _ => Atom::Const(self.constant()?),
        };
        Ok(Value::Atom(atom, None))
    }

    pub(super) fn at_named_constant(&self) -> bool {
        match (self.peek().text, self.ahead(1).text) {
            ("true" | "false", _) | ("null", "(") => true,
            ("float", "(") => {
                let sign = usize::from(self.ahead(2).text == "-");
                matches!(self.ahead(2 + sign).text, "inf" | "nan")
            }
            _ => false,
        }
    }

    fn constant(&mut self) -> Result<Const> {
        let sign = usize::from(self.peek().text == "-");
        if self.ahead(sign).class == Class::Integer {
            let is_marked = self.source.text()[..self.peek().at].ends_with('#');
            self.program.habits.wording.marked_integers.get_or_insert(is_marked);
            return self.integer().map(Const::Int);
        }
        self.next += sign;
        let token = self.peek();
        let value = match (token.class, token.text) {
            (Class::Float, text) => {
                let x: f64 = text.parse().map_err(|_| self.expected("a number"))?;
                Const::float(if sign == 1 { -x } else { x })
            }
            _ if sign == 1 => return Err(self.expected("a number after `-`")),
            (Class::Char, _) => {
                let c = self.unquoted()?.parse();
                Const::Char(c.map_err(|_| self.expected("one character between the quotes"))?)
            }
            (Class::Text, spelling) => {
                let (text, texts) = (self.unquoted()?, &mut self.program.decls.texts);
                Const::Text(*self.texts.entry(spelling).or_insert_with(|| texts.push(text.into())))
            }
            (_, "true" | "false") => Const::Bool(token.text == "true"),
            (_, "float" | "null") => {
                self.next += 2;
                let value =
                    if token.text == "null" { Const::zero(self.ty()?) } else { self.special()? };
                return self.expect(")").map(|()| value);
            }
            _ => return Err(self.expected("a variable or a constant")),
        };
        self.next += 1;
        Ok(value)
    }

    /// Reads `inf`, `-inf`, `nan`, or `nan` and its bits.
    fn special(&mut self) -> Result<Const> {
        let x = if self.eat("-") {
            self.expect("inf").map(|()| f64::NEG_INFINITY)?
        } else if self.eat("inf") {
            f64::INFINITY
        } else if !self.eat("nan") {
            return Err(self.expected("`inf`, `-inf` or `nan`"));
        } else if self.peek().text == ")" {
            f64::NAN
        } else {
            f64::from_bits(self.integer()?.cast_unsigned())
        };
        Ok(Const::float(x))
    }

    pub(super) fn integer(&mut self) -> Result<i64> {
        let sign = if self.eat("-") { -1 } else { 1 };
        let magnitude = self.peek().text.parse::<u64>().ok();
        let value = magnitude.and_then(|n| i64::try_from(sign * i128::from(n)).ok());
        let value = value.ok_or_else(|| self.expected("an integer that fits in 64 bits"))?;
        self.next += 1;
        Ok(value)
    }

    pub(super) fn unquoted(&self) -> Result<Cow<'a, str>> {
        let escapes = r"no escape but `\n`, `\t`, `\r`, `\u{...}`, `\\` or a quote";
        self.peek().unquoted().ok_or_else(|| self.expected(escapes))
    }

    pub(super) fn ty(&mut self) -> Result<Type> {
        let mut depth = 0;
        while self.eat("ptr") {
            self.expect("<")?;
            depth += 1;
        }
        let scalar = Type::from_name(self.peek().text);
        let mut ty = scalar.ok_or_else(|| self.expected("a type such as `int` or `ptr<float>`"))?;
        self.next += 1;
        while depth > 0 {
            // The lexer takes `>>` and `>>>` for shifts.
            let closers = self.peek().text;
            if !matches!(closers, ">" | ">>" | ">>>") || closers.len() > depth {
                return Err(self.expected("`>`"));
            }
            let outer = closers.bytes().try_fold(ty, |ty, _| ty.pointer());
            ty = outer.ok_or_else(|| self.expected("at most 255 levels of pointers"))?;
            depth -= closers.len();
            self.next += 1;
        }
        Ok(ty)
    }

    /// Reads `: type` if it is there.
    pub(super) fn annotation(&mut self) -> Result<Type> {
        if self.eat(":") { self.ty() } else { Ok(Type::INT) }
    }
}
