//! A parsed program. Statements and expressions are flat lists, so nothing here is a tree.

use std::ops::Range;

use optc_ir::{Const, Loc, Op};

use super::token::Span;

#[derive(Default)]
pub(super) struct Program<'a> {
    pub(super) procedures: Vec<Procedure<'a>>,
    pub(super) main: Vec<Statement<'a>>,
    /// The parameters of a file that is one procedure.
    pub(super) ports: Option<Vec<Parameter<'a>>>,
    /// The nodes of all expressions.
    pub(super) nodes: Vec<(Node<'a>, Span)>,
    /// The label of each block, in source order.
    pub(super) labels: Vec<u64>,
    /// The variables that `live-out:` comments name.
    pub(super) live_out: Option<Vec<&'a str>>,
}

impl<'a> Program<'a> {
    pub(super) fn statements(&self) -> impl Iterator<Item = &Statement<'a>> {
        self.procedures.iter().flat_map(|procedure| &procedure.body).chain(&self.main)
    }

    /// The variable that `expression` consists of, if that is all.
    pub(super) fn as_variable(&self, expression: &Expression) -> Option<&'a str> {
        match self.nodes[expression.clone()] {
            [(Node::Variable(name), _)] => Some(name),
            _ => None,
        }
    }
}

pub(super) struct Procedure<'a> {
    pub(super) name: Word<'a>,
    pub(super) parameters: Vec<Parameter<'a>>,
    pub(super) entry: Site,
    pub(super) body: Vec<Statement<'a>>,
    pub(super) exit: Site,
    /// The part of [`Program::nodes`] that the body holds.
    pub(super) nodes: Range<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Word<'a> {
    pub(super) text: &'a str,
    pub(super) span: Span,
}

#[derive(Clone, Copy)]
pub(super) struct Parameter<'a> {
    pub(super) name: &'a str,
    pub(super) is_result: bool,
}

/// Where a block stands: its place in the text, and its index in [`Program::labels`].
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub(super) loc: Loc,
    pub(super) label: usize,
}

pub(super) enum Statement<'a> {
    Block(Site, Action<'a>),
    /// Starts a conditional, which lasts until its [`Statement::End`].
    If(Site, Expression),
    Else,
    /// Starts a loop, which lasts until its [`Statement::End`].
    While(Site, Expression),
    End,
}

pub(super) enum Action<'a> {
    Skip,
    /// `x := a`, or `x b= b`, which makes `x` a Boolean variable.
    Assign {
        target: &'a str,
        value: Expression,
        is_boolean: bool,
    },
    Read(Word<'a>),
    Print(Vec<Expression>),
    PrintText(&'a str),
    Assert(Expression),
    /// Its second label is the one after its first in [`Program::labels`].
    Call(Word<'a>, Vec<Expression>),
    Break,
    Continue,
}

/// A part of [`Program::nodes`], in postfix order.
pub(super) type Expression = Range<usize>;

#[derive(Clone, Copy)]
pub(super) enum Node<'a> {
    Variable(&'a str),
    Constant(Const),
    Unary(Op),
    Binary(Op),
    /// Follows the left operand of `and` or `or`. If the right one can trap, it is skipped whenever
    /// the left one decides.
    Guard {
        op: Op,
        skips: bool,
    },
}
