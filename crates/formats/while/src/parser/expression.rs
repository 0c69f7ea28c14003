//! Expressions, put in postfix order by the shunting-yard algorithm.

use optc_ir::{Const, Op};
use optc_source::Result;
use smallvec::SmallVec;

use super::Parser;
use crate::doubt::Doubt;
use crate::syntax::{Expression, Node};
use crate::token::{Kind, Span};

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Or,
    And,
    Not,
    Compare,
    Sum,
    Product,
    Sign,
}

/// An operator that waits for its right operand.
#[derive(Clone, Copy)]
struct Operator {
    op: Op,
    level: Level,
    span: Span,
    /// Where that operand starts among the nodes.
    right: usize,
}

#[derive(Default)]
struct Yard {
    /// `None` stands for an open parenthesis.
    waiting: SmallVec<[Option<Operator>; 8]>,
    open_parentheses: usize,
    /// The latest node that can trap.
    last_trap: Option<usize>,
}

fn binary_operator(kind: Kind) -> Option<(Op, Level)> {
    Some(match kind {
        Kind::Or => (Op::Or, Level::Or),
        Kind::And => (Op::And, Level::And),
        Kind::Compare(rel) => (Op::Compare(rel), Level::Compare),
        Kind::Plus => (Op::Add, Level::Sum),
        Kind::Minus => (Op::Sub, Level::Sum),
        Kind::Times => (Op::Mul, Level::Product),
        Kind::Slash => (Op::Div, Level::Product),
        Kind::Percent => (Op::Rem, Level::Product),
        _ => return None,
    })
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Result<Expression> {
        let (start, mut yard) = (self.program.nodes.len(), Yard::default());
        loop {
            self.prefixes(&mut yard);
            self.operand()?;
            while yard.open_parentheses > 0 && self.eat(Kind::CloseParen) {
                self.reduce(&mut yard, Level::Or);
                yard.waiting.pop();
                yard.open_parentheses -= 1;
            }
            let Some((op, level)) = binary_operator(self.peek(0).kind) else { break };
            let span = self.advance().span;
            let left = self.reduce(&mut yard, level);
            let outer = yard.waiting.last().copied().flatten().map(|operator| operator.level);
            self.check_precedence(outer, left, level, span);
            if level <= Level::And {
                self.program.nodes.push((Node::Guard { op, skips: false }, span));
            }
            yard.waiting.push(Some(Operator { op, level, span, right: self.program.nodes.len() }));
        }
        if yard.open_parentheses > 0 {
            return Err(self.expected("an operator or `)`"));
        }
        self.reduce(&mut yard, Level::Or);
        Ok(start..self.program.nodes.len())
    }

    fn prefixes(&mut self, yard: &mut Yard) {
        loop {
            let (token, right) = (self.peek(0), self.program.nodes.len());
            let unary = |op, level| Some(Operator { op, level, span: token.span, right });
            match token.kind {
                Kind::OpenParen => {
                    yard.waiting.push(None);
                    yard.open_parentheses += 1;
                }
                Kind::Not => yard.waiting.push(unary(Op::Not, Level::Not)),
                Kind::Minus if self.peek(1).kind != Kind::Number => {
                    yard.waiting.push(unary(Op::Neg, Level::Sign));
                }
                Kind::Plus => {}
                _ => return,
            }
            self.advance();
        }
    }

    fn operand(&mut self) -> Result<()> {
        let is_negative = self.eat(Kind::Minus);
        let token = self.peek(0);
        let node = match token.kind {
            Kind::Name => Node::Variable(self.text(token)),
            Kind::True | Kind::False => Node::Constant(Const::Bool(token.kind == Kind::True)),
            Kind::Number => {
                let size = self.text(token).parse::<i128>().ok();
                let value = size.and_then(|n| i64::try_from(if is_negative { -n } else { n }).ok());
                let too_large = || self.error(token.span, "this number does not fit in 64 bits");
                Node::Constant(Const::Int(value.ok_or_else(too_large)?))
            }
            Kind::Read => return Err(self.expected("an expression").with_help("write `read x`")),
            _ => return Err(self.expected("an expression")),
        };
        self.advance();
        self.program.nodes.push((node, token.span));
        Ok(())
    }

    /// Emits the waiting operators that bind at least as tightly as `level`, and gives the level of
    /// the last.
    fn reduce(&mut self, yard: &mut Yard, level: Level) -> Option<Level> {
        let (nodes, mut last) = (&mut self.program.nodes, None);
        while let Some(&Some(operator)) = yard.waiting.last()
            && operator.level >= level
        {
            yard.waiting.pop();
            let Operator { op, right, span, .. } = operator;
            let is_nonzero =
                matches!(nodes[right..], [(Node::Constant(Const::Int(n)), _)] if n != 0);
            match op {
                Op::Div | Op::Rem if !is_nonzero => yard.last_trap = Some(nodes.len()),
                Op::And | Op::Or => {
                    nodes[right - 1].0 = Node::Guard { op, skips: yard.last_trap >= Some(right) };
                }
                _ => {}
            }
            let is_unary = matches!(op, Op::Not | Op::Neg);
            nodes.push((if is_unary { Node::Unary(op) } else { Node::Binary(op) }, span));
            last = Some(operator.level);
        }
        last
    }

    /// Warns where a dialect that this text could be in groups an operator differently. Its `left`
    /// operand has an operator of that level on top, and it stands to the right of `outer`.
    fn check_precedence(
        &mut self,
        outer: Option<Level>,
        left: Option<Level>,
        level: Level,
        span: Span,
    ) {
        let message = match (outer, left, level) {
            (Some(Level::Sum), _, Level::Product) if self.layout.may_have_flat_arithmetic => {
                "`*` and `/` bind tighter than `+` and `-` here, but some dialects go left to right"
            }
            (Some(Level::Or), _, Level::And) | (_, Some(Level::And), Level::Or)
                if self.layout.may_have_tight_or =>
            {
                "`and` binds tighter than `or` here, but in some dialects it does not"
            }
            (Some(Level::Not), _, Level::Compare) if self.layout.is_c_style => {
                "`!` applies to this whole comparison here, but in C only to its left side"
            }
            _ => return,
        };
        self.doubts.push(Doubt { span, message, help: "add parentheses to say which is meant" });
    }
}
