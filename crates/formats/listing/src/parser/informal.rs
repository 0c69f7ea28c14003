//! The textbook's informal `if` and `else` on numbered lines, which become jumps.
//!
//! Nothing marks the end of an arm, so each has exactly one instruction:
//!
//! ```text
//! 1: if p then        5: if (p) x := 1 else x := 2
//! 2: x := 1
//! 3: else
//! 4: x := 2
//! ```

use optc_ir::Op;
use optc_source::Result;

use super::Parser;
use crate::lexer::Class;
use crate::syntax::{Address, Jump, Kind, Run, Statement, Test};

/// What the informal lines of the current function leave to be done.
#[derive(Default)]
pub(super) struct Informal {
    /// The number that the awaited `else` must have, and the place of its `if`.
    awaited: Option<(u32, Run)>,
    /// The arms of each one-line `if` with a jump between them, and that line's number.
    arms: Vec<(u32, Vec<Statement>)>,
}

impl Parser<'_> {
    /// Reads an informal `if` or `else` if one starts here.
    pub(super) fn informal(&mut self) -> Result<bool> {
        let Some((number, _)) = self.number.filter(|&(n, _)| n < u32::MAX - 3) else {
            return Ok(false);
        };
        if self.is_word_ahead(0, "else") && self.informal.awaited.is_some_and(|a| a.0 == number) {
            self.informal.awaited = None;
            self.statement(Self::informal_else)?;
            self.aim_last(&[number + 2]);
            return self.expect_end().map(|()| true);
        }
        if !self.is_word_ahead(0, "if") || self.at_assignment() {
            return Ok(false);
        }
        let is = |at, word| self.is_word_ahead(at, word);
        let ends = |at| is(at, "goto") || is(at, "else") || self.ahead(at).class == Class::End;
        let end = (1..).find(|&at| ends(at)).expect("a line has an end");
        let is_one_line = is(end, "else");
        if !is_one_line && (is(end, "goto") || !is(end - 1, "then")) {
            return Ok(false);
        }
        self.no_awaited_else()?;
        let span = Run::new(self.peek().span());
        self.statement(Self::informal_if)?;
        if is_one_line {
            self.aim_last(&[number; 2]);
            self.arms(number)?;
        } else {
            self.aim_last(&[number + 1, number + 3]);
            self.informal.awaited = Some((number + 2, span));
        }
        self.expect_end().map(|()| true)
    }

    fn informal_if(&mut self) -> Result<Kind> {
        self.next += 1;
        // In `if (c) *p := 1` the star starts an arm.
        let is_store = self.closing_parenthesis().is_some_and(|at| self.ahead(at + 1).text == "*")
            && !(0..self.tokens.len() - self.next).any(|at| self.is_word_ahead(at, "then"));
        let is_enclosed = (is_store || self.at_enclosure()) && self.eat("(");
        let test = self.tested()?.map_or(Test::IsTrue, Test::Holds);
        if is_enclosed {
            self.expect(")")?;
        }
        self.next += usize::from(self.is_word_ahead(0, "then"));
        self.push_unaimed_jumps(2);
        Ok(Kind::If(test))
    }

    fn informal_else(&mut self) -> Result<Kind> {
        self.push_unaimed_jumps(1);
        self.next += 1;
        Ok(Kind::Op(Op::Jump))
    }

    fn push_unaimed_jumps(&mut self, count: usize) {
        let (end, span) = (self.program.args.len(), Run::new(self.peek().span()));
        let jump = Jump { to: Address::Number(0), args: Run::new(end..end), span };
        self.program.jumps.extend(std::iter::repeat_n(jump, count));
    }

    fn aim_last(&mut self, numbers: &[u32]) {
        self.aim(
            Run::new(self.program.jumps.len() - numbers.len()..self.program.jumps.len()),
            numbers,
        );
    }

    fn aim(&mut self, jumps: Run, numbers: &[u32]) {
        for (jump, &number) in self.program.jumps[jumps.range()].iter_mut().zip(numbers) {
            jump.to = Address::Number(number);
        }
    }

    /// Reads `x := 1 else x := 2`, and sets it aside until the lines are in order.
    fn arms(&mut self, number: u32) -> Result<()> {
        // The first arm ends at the `else` as it would at a `;`.
        let offset = (0..).find(|&at| self.is_word_ahead(at, "else"));
        let middle = self.next + offset.expect("the line has an `else`");
        self.tokens[middle].text = ";";
        let start = self.body().statements.len();
        self.statement(Self::instruction)?;
        if self.next != middle {
            return Err(self.expected("`else`"));
        }
        self.statement(Self::informal_else)?;
        self.statement(Self::instruction)?;
        let mut arms = self.body().statements.split_off(start);
        arms.iter_mut().for_each(|statement| statement.number = Some(number));
        self.informal.arms.push((number, arms));
        Ok(())
    }

    fn no_awaited_else(&self) -> Result<()> {
        let Some((number, span)) = self.informal.awaited else { return Ok(()) };
        let message =
            format!("expected `goto` after `then`, or one instruction and `{number}: else`");
        Err(self.source.error(span.range(), message))
    }

    /// Puts the arms into the sorted `statements`, and moves each jump with its target.
    pub(super) fn insert_arms(&mut self, statements: &mut Vec<Statement>) -> Result<()> {
        self.no_awaited_else()?;
        let mut arms = std::mem::take(&mut self.informal.arms);
        if arms.is_empty() {
            return Ok(());
        }
        arms.sort_by_key(|arm| arm.0);
        let moved = |n: u32| n.saturating_add(3 * arms.partition_point(|arm| arm.0 < n) as u32);
        for statement in statements.iter().chain(arms.iter().flat_map(|arm| &arm.1)) {
            for jump in &mut self.program.jumps[statement.jumps.range()] {
                if let Address::Number(number) = &mut jump.to {
                    *number = moved(*number);
                }
            }
        }
        let mut waiting = arms.iter().peekable();
        for statement in std::mem::take(statements) {
            statements.push(statement);
            let number = statement.number.filter(|_| !statement.is_step);
            if let Some((number, arm)) = waiting.next_if(|arm| Some(arm.0) == number) {
                let after = |lines| moved(*number).saturating_add(lines);
                self.aim(statement.jumps, &[after(1), after(3)]);
                let jump = arm.iter().filter(|it| !it.is_step).nth(1).expect("it parts the arms");
                self.aim(jump.jumps, &[after(4)]);
                statements.extend(arm);
            }
        }
        match waiting.next() {
            None => Ok(()),
            Some((_, arm)) => {
                let message = "expected a jump: this `if` is outside the function that follows";
                Err(self.source.error(arm[0].span.range(), message))
            }
        }
    }
}
