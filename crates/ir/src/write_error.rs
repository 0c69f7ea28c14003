//! The error of a format that cannot express a program.

use std::fmt;

use crate::{Declarations, Function, Inst, Loc};

/// A part of a module that its output format cannot express.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WriteError {
    /// The format, what it cannot write, and why.
    pub message: String,
    /// Where the source has that part.
    pub loc: Option<Loc>,
}

impl WriteError {
    /// An error without a place.
    #[doc(hidden)]
    pub fn unplaced(message: String) -> WriteError {
        WriteError { message, loc: None }
    }

    /// "`format` cannot write `what`: `why`".
    #[doc(hidden)]
    pub fn new(format: &str, what: &str, why: &str, loc: Option<Loc>) -> WriteError {
        WriteError { message: format!("{format} cannot write {what}: {why}"), loc }
    }

    /// An error that quotes `inst`.
    #[doc(hidden)]
    pub fn instruction(
        format: &str,
        func: &Function,
        inst: Inst,
        decls: &Declarations,
        why: &str,
    ) -> WriteError {
        let what = format!("`{}`", func.quote_inst(inst, decls));
        WriteError::new(format, &what, why, func.inst_loc(inst))
    }
}

impl fmt::Display for WriteError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for WriteError {}
