//! The hook through which a module is written in the format that it came from.

use std::any::Any;
use std::fmt;

use crate::{Declarations, Function, Inst, Loc, Module};

/// The format and spelling that a module was read in, so that it can be written the same way.
///
/// It is [`Any`] only so that embedders can get at the dialect types that are public.
#[doc(hidden)]
pub trait Dialect: Any + fmt::Debug + Send + Sync {
    /// The name of its format.
    fn format(&self) -> &'static str;

    /// The text of `module`.
    ///
    /// # Errors
    /// If the dialect cannot express some part of it.
    fn write(&self, module: &Module) -> Result<String, WriteError>;

    /// The edition of its format, if that has several.
    fn edition(&self) -> Option<u16> {
        None
    }

    /// What the source writes for a sign or an optional keyword, for those who quote a statement.
    fn spell(&self, _token: &str) -> Option<&'static str> {
        None
    }

    /// Whether the source has jumps, rather than only `if` and `while` statements.
    fn has_goto(&self) -> bool {
        true
    }

    /// The label that the source gives to the header of the function with this name.
    fn header_label(&self, _function: &str) -> Option<String> {
        None
    }

    /// The number of the first line, if jumps count lines that show no numbers.
    fn first_hidden_number(&self) -> Option<u32> {
        None
    }
}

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
        let what = format!("`{}`", func.display_inst(inst, decls));
        WriteError::new(format, &what, why, func.inst_loc(inst))
    }
}

impl fmt::Display for WriteError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for WriteError {}
