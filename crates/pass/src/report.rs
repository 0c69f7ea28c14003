//! What a run of a pipeline gives back: its figures, or its failure.

use std::error::Error;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use optc_ir::VerifyError;

use crate::Remark;

/// What one pass did, summed over its runs on all functions and threads.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PassReport {
    /// The name of the pass.
    pub name: &'static str,
    /// How often it ran.
    pub runs: u64,
    /// How many rewrites it was granted.
    pub rewrites: u64,
    /// How long it took, with the analyses that it was the first to ask for.
    pub time: Duration,
}

/// What a pipeline did.
#[derive(Clone, Debug, Default)]
pub struct Report {
    passes: Vec<PassReport>,
    pub(crate) remarks: Vec<Remark>,
}

impl Report {
    /// A row for each pass that ran, in the order of first runs.
    pub fn passes(&self) -> &[PassReport] {
        &self.passes
    }

    /// The remarks, if [`Options::remarks`](crate::Options::remarks) asked for them.
    pub fn remarks(&self) -> &[Remark] {
        &self.remarks
    }

    /// How many rewrites all the passes made.
    pub fn rewrites(&self) -> u64 {
        self.passes.iter().map(|row| row.rewrites).sum()
    }

    pub(crate) fn absorb(&mut self, other: Report) {
        other.passes.into_iter().for_each(|row| self.add(row));
        self.remarks.extend(other.remarks);
    }

    pub(crate) fn add(&mut self, more: PassReport) {
        // One pass nearly always gives the very same string, which is quicker to recognise.
        let same = self.passes.iter().position(|row| std::ptr::eq(row.name, more.name));

        let Some(at) = same.or_else(|| self.passes.iter().position(|row| row.name == more.name))
        else {
            return self.passes.push(more);
        };
        let row = &mut self.passes[at];
        row.runs += more.runs;
        row.rewrites += more.rewrites;
        row.time += more.time;
    }
}

/// Why a module was not optimized. After the fault of a pass, the module must not be used.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PassError {
    /// The module was invalid before any pass ran.
    InvalidInput(VerifyError),
    /// A pass broke an invariant.
    InvalidOutput {
        /// The name of the pass.
        pass: &'static str,
        /// What the verifier found.
        error: VerifyError,
    },
    /// A pass panicked.
    Panic {
        /// The name of the pass.
        pass: &'static str,
        /// The function that it ran on, unless it is a module pass.
        function: Option<String>,
        /// The message of the panic.
        message: String,
    },
}

impl fmt::Display for PassError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            PassError::InvalidInput(error) => write!(f, "invalid IR: {error}"),
            PassError::InvalidOutput { pass, error } => {
                write!(f, "pass `{pass}` left invalid IR: {error}")
            }
            PassError::Panic { pass, function: None, message } => {
                write!(f, "pass `{pass}` panicked: {message}")
            }
            PassError::Panic { pass, function: Some(name), message } => {
                write!(f, "pass `{pass}` panicked in function `{name}`: {message}")
            }
        }
    }
}

impl Error for PassError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        if let PassError::InvalidInput(error) = self { Some(error) } else { None }
    }
}

impl From<VerifyError> for PassError {
    fn from(error: VerifyError) -> PassError {
        PassError::InvalidInput(error)
    }
}

/// Runs a pass, turning its panic into an error.
pub(crate) fn guard<T>(
    pass: &'static str,
    function: Option<&str>,
    run: impl FnOnce() -> T,
) -> Result<T, PassError> {
    catch_unwind(AssertUnwindSafe(run)).map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let message = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        PassError::Panic { pass, function: function.map(Into::into), message: message.into() }
    })
}
