//! What a point does.

use smallvec::{SmallVec, smallvec};

use super::expr::Expr;
use super::ids::{Point, Proc, Variable};

/// The left side of an assignment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// A variable.
    Variable(Variable),
    /// `a[i]`, or `i.a` where `a` is a field.
    Element(Variable, Expr),
    /// `*p`, in either kind of memory.
    Deref(Expr),
}

/// A call.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Call {
    /// The procedure, unless it is external or called through a value.
    pub callee: Option<Proc>,
    /// Whether it is a call through a value.
    pub is_indirect: bool,
    /// The arguments; for a call through a value, that value comes first.
    pub args: Vec<Expr>,
    /// Where each result goes, unless it is dropped. They are assigned at `resume`.
    pub results: Vec<Option<Variable>>,
    /// The [`Statement::Resume`] that follows.
    pub resume: Point,
}

/// What a point does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Statement {
    /// Where a procedure starts: WHILE's `is`.
    Start,
    /// Where a procedure ends: WHILE's `end`, with its `res` variables, which are the results.
    End(Vec<Variable>),
    /// `skip`, `nop` or `goto`.
    Skip,
    /// An assignment.
    Assign(Place, Expr),
    /// A condition with two edges.
    Test(Expr),
    /// A condition that must hold, or the program traps.
    Assert(Expr),
    /// Reads values for an effect that changes no variable, such as `print` or `free`.
    Effect(Vec<Expr>),
    /// The first half of a call, which evaluates the arguments.
    Call(Call),
    /// The second half of the call at this point, which assigns the results.
    Resume(Point),
    /// Gives the procedure's results and goes to its end.
    Return(Vec<Expr>),
    /// Ends the program.
    Halt,
}

impl Statement {
    /// The whole expressions that this statement evaluates.
    pub fn evaluated(&self) -> SmallVec<[Expr; 2]> {
        match self {
            Statement::Assign(Place::Element(_, at) | Place::Deref(at), value) => {
                smallvec![*at, *value]
            }
            Statement::Assign(_, expr) | Statement::Test(expr) | Statement::Assert(expr) => {
                smallvec![*expr]
            }
            Statement::Effect(exprs)
            | Statement::Return(exprs)
            | Statement::Call(Call { args: exprs, .. }) => SmallVec::from_slice(exprs),
            Statement::Start
            | Statement::End(_)
            | Statement::Skip
            | Statement::Resume(_)
            | Statement::Halt => SmallVec::new(),
        }
    }
}
