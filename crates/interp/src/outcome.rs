//! What a run gives back.

use std::error::Error;
use std::{fmt, io};

use optc_ir::{Inst, Loc, Trap};

use crate::Value;

/// Everything about a run but its output.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// How it ended.
    pub ending: Ending,
    /// Where it ended; for a leak, where the memory was allocated.
    pub place: Place,
    /// How many instructions ran, counted as the program would be written.
    pub steps: u64,
    /// The live-out variables of a finished run, sorted by name. An array gives one entry such as
    /// `a[3]` for each element that is not zero, sorted by index.
    pub live_out: Vec<(String, Value)>,
    /// What the entry function returned.
    pub returned: Vec<Value>,
    /// The names that were given a value but are no input or global. They are no error, since
    /// optimization can remove an input.
    pub unknown_names: Vec<String>,
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// It halted or returned.
    Finished,
    /// An operation trapped.
    Trapped(Trap),
    /// `read` found no integer, or an external function stopped the program. Passes preserve
    /// this as they do a trap.
    Aborted(String),
    /// It did something that has no defined meaning.
    Undefined(String),
    /// It used up its fuel.
    OutOfFuel,
    /// It needed more than a limit allows.
    OverLimit(Limit),
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Ending::Finished => f.write_str("finished"),
            Ending::Trapped(trap) => trap.fmt(f),
            Ending::Aborted(why) => f.write_str(why),
            Ending::Undefined(what) => write!(f, "undefined behaviour: {what}"),
            Ending::OutOfFuel => f.write_str("out of fuel"),
            Ending::OverLimit(limit) => limit.fmt(f),
        }
    }
}

/// A limit of [`RunOptions`](crate::RunOptions), with its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// The number of calls in progress.
    Depth(usize),
    /// The bytes in use.
    Memory(usize),
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Limit::Depth(calls) => write!(f, "over the call depth limit of {calls}"),
            Limit::Memory(bytes) => write!(f, "over the memory limit of {bytes} bytes"),
        }
    }
}

impl Error for Limit {}

/// An instruction of the program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The name of its function.
    pub function: String,
    /// The instruction.
    pub inst: Inst,
    /// Where the source has it.
    pub loc: Option<Loc>,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.loc {
            Some(loc) => write!(f, "line {} in `{}`", loc.line(), self.function),
            None => write!(f, "{} in `{}`", self.inst, self.function),
        }
    }
}

/// Why a program could not be run to any [`Ending`].
#[derive(Debug)]
#[non_exhaustive]
pub enum RunError {
    /// The module has no entry function with a body.
    NoEntry,
    /// The arguments do not fit the program.
    Arguments(String),
    /// The program called an external function that the host does not supply.
    UnknownFunction {
        /// The function.
        name: String,
        /// The call.
        place: Place,
    },
    /// Reading the input or writing the output failed.
    Io(io::Error),
}

impl fmt::Display for RunError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            RunError::NoEntry => f.write_str(
                "there is nothing to run: the program has no `main` and no top-level code",
            ),
            RunError::Arguments(message) => f.write_str(message),
            RunError::UnknownFunction { name, .. } => {
                write!(f, "cannot call `{name}`: it is defined outside this program")
            }
            RunError::Io(error) => error.fmt(f),
        }
    }
}

impl Error for RunError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        if let RunError::Io(error) = self { error.source() } else { None }
    }
}

impl From<io::Error> for RunError {
    fn from(error: io::Error) -> RunError {
        RunError::Io(error)
    }
}
