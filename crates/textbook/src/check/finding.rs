//! What a check reports.

use optc_ir::Loc;

use crate::program::{Point, Program};

/// What sort of mistake a [`Finding`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum FindingKind {
    /// A divisor is zero whenever the division is reached, at least along some chain of calls.
    DivisionByZero,
    /// A divisor is not known to be nonzero.
    PossibleDivisionByZero,
    /// A local may be read before it is assigned.
    UnassignedRead,
    /// Nothing reads the value that an assignment gives.
    DeadAssignment,
    /// No run reaches a statement.
    Unreachable,
    /// A condition always has one outcome.
    ConstantCondition,
}

/// One likely mistake.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// What sort it is.
    pub kind: FindingKind,
    /// The statement.
    pub point: Point,
    /// Its place in the source.
    pub loc: Option<Loc>,
    /// What is wrong.
    pub message: String,
    /// How it comes about, where the statement alone does not show it.
    pub cause: Option<String>,
}

impl Finding {
    /// Whether the program fails for certain if it gets there. Other findings are warnings.
    pub fn is_error(&self) -> bool {
        self.kind == FindingKind::DivisionByZero
    }

    pub(super) fn new(
        program: &Program,
        point: Point,
        kind: FindingKind,
        message: String,
    ) -> Finding {
        Finding { kind, point, loc: program[point].loc, message, cause: None }
    }
}
