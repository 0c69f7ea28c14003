//! A parsed program. Statements and expressions are flat lists, so nothing here is a tree.

use std::ops::Range;

use optc_ir::{Const, Loc, Op};

use crate::token::Span;

#[derive(Default)]
pub(crate) struct Program<'a> {
    pub(crate) procedures: Vec<Procedure<'a>>,
    pub(crate) main: Vec<Statement<'a>>,
    /// The parameters of a file that is one procedure.
    pub(crate) ports: Option<Vec<Parameter<'a>>>,
    /// Whether that procedure is a C function, which cannot name its results.
    pub(crate) is_function: bool,
    /// The nodes of all expressions.
    pub(crate) nodes: Vec<(Node<'a>, Span)>,
    /// The label of each block, in source order.
    pub(crate) labels: Vec<u64>,
    /// The variables that `live-out:` comments name.
    pub(crate) live_out: Option<Vec<&'a str>>,
}

impl<'a> Program<'a> {
    pub(crate) fn statements(&self) -> impl Iterator<Item = &Statement<'a>> {
        self.procedures.iter().flat_map(|procedure| &procedure.body).chain(&self.main)
    }

    /// The variable that `expression` consists of, if that is all.
    pub(crate) fn as_variable(&self, expression: &Expression) -> Option<&'a str> {
        match self.nodes[expression.clone()] {
            [(Node::Variable(name), _)] => Some(name),
            _ => None,
        }
    }
}

pub(crate) struct Procedure<'a> {
    pub(crate) name: Word<'a>,
    pub(crate) parameters: Vec<Parameter<'a>>,
    pub(crate) entry: Site,
    pub(crate) body: Vec<Statement<'a>>,
    pub(crate) exit: Site,
    /// The part of [`Program::nodes`] that the body holds.
    pub(crate) nodes: Range<usize>,
}

#[derive(Clone, Copy)]
pub(crate) struct Word<'a> {
    pub(crate) text: &'a str,
    pub(crate) span: Span,
}

#[derive(Clone, Copy)]
pub(crate) struct Parameter<'a> {
    pub(crate) name: &'a str,
    pub(crate) is_result: bool,
}

/// Where a block stands: its place in the text, and its index in [`Program::labels`].
#[derive(Clone, Copy)]
pub(crate) struct Site {
    pub(crate) loc: Loc,
    pub(crate) label: usize,
}

pub(crate) enum Statement<'a> {
    Block(Site, Action<'a>),
    /// Starts a conditional, which lasts until its [`Statement::End`].
    If(Site, Expression),
    Else,
    /// Starts a loop, which lasts until its [`Statement::End`].
    While(Site, Expression),
    End,
}

pub(crate) enum Action<'a> {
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
pub(crate) type Expression = Range<usize>;

#[derive(Clone, Copy)]
pub(crate) enum Node<'a> {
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
