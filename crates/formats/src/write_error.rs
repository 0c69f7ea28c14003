//! The error of a format that cannot express a program.

use optc_ir::{Declarations, Function, Inst, Loc};

use crate::{Diagnostic, Format};

/// A part of a module that its output format cannot express.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct WriteError {
    /// The format, what it cannot write, and why.
    pub message: String,
    /// Where the source has that part.
    pub loc: Option<Loc>,
}

impl WriteError {
    /// "`format` cannot write `what`: `why`".
    pub(crate) fn new(format: Format, what: &str, why: &str, loc: Option<Loc>) -> WriteError {
        WriteError { message: format!("{format} cannot write {what}: {why}"), loc }
    }

    /// An error that quotes `inst`.
    pub(crate) fn instruction(
        format: Format,
        func: &Function,
        inst: Inst,
        decls: &Declarations,
        why: &str,
    ) -> WriteError {
        let what = format!("`{}`", func.display_inst(inst, decls));
        WriteError::new(format, &what, why, func.inst_loc(inst))
    }
}

impl From<WriteError> for Diagnostic {
    fn from(error: WriteError) -> Diagnostic {
        Diagnostic::error(error.message).at(error.loc)
    }
}
