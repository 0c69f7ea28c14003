//! Why the machine stops, before the reason is given its place.

use std::io;

use optc_ir::{EvalError, FuncId};

use crate::code::Reg;
use crate::{Ending, Limit};

/// A reason to stop. It is boxed to keep the results of the machine's steps small.
pub(crate) type Stop = Box<Reason>;

#[derive(Debug)]
pub(crate) enum Reason {
    End(Ending),
    /// The register is unassigned or `undef`.
    Unusable(Reg),
    UnknownFunction(FuncId),
    Io(io::Error),
}

impl From<Ending> for Stop {
    #[cold]
    fn from(ending: Ending) -> Stop {
        Box::new(Reason::End(ending))
    }
}

impl From<io::Error> for Stop {
    #[cold]
    fn from(error: io::Error) -> Stop {
        Box::new(Reason::Io(error))
    }
}

impl From<EvalError> for Stop {
    #[cold]
    fn from(error: EvalError) -> Stop {
        match error {
            EvalError::Trap(trap) => Ending::Trapped(trap).into(),
            _ => undefined("the operation does not apply to these operands"),
        }
    }
}

#[cold]
pub(crate) fn undefined(what: impl Into<String>) -> Stop {
    Ending::Undefined(what.into()).into()
}

#[cold]
pub(crate) fn unusable(reg: Reg) -> Stop {
    Box::new(Reason::Unusable(reg))
}

/// Keeps count of the memory that a program uses.
#[derive(Debug)]
pub(crate) struct Budget {
    limit: usize,
    left: usize,
}

impl Budget {
    pub fn new(limit: usize) -> Budget {
        Budget { limit, left: limit }
    }

    /// Takes room for `count` values of type `T`.
    #[inline]
    pub fn take<T>(&mut self, count: usize) -> Result<(), Stop> {
        let left = self.left.checked_sub(count.saturating_mul(size_of::<T>()));
        self.left = left.ok_or(Ending::OverLimit(Limit::Memory(self.limit)))?;
        Ok(())
    }

    /// Gives back what [`Budget::take`] took.
    #[inline]
    pub fn release<T>(&mut self, count: usize) {
        self.left += count * size_of::<T>();
    }
}
