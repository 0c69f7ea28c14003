//! The functions that a program calls but does not define.

use std::io::{self, BufRead, Write};

use optc_ir::{Const, Trap};

use crate::Ending;
use crate::datum::Datum;
use crate::stop::{Stop, undefined};
use crate::store::Store;

/// Supplies external functions to a run.
pub trait Host {
    /// Calls the function `name`, and gives results of the types that the module declares for it,
    /// or `None` if there is no such function.
    ///
    /// # Errors
    /// To stop the program.
    fn call(
        &mut self,
        name: &str,
        args: &[Const],
        world: &mut World<'_, '_>,
    ) -> Result<Option<Vec<Const>>, HostError>;
}

/// The host that has no functions.
#[derive(Clone, Copy, Debug)]
pub struct NoHost;

impl Host for NoHost {
    fn call(
        &mut self,
        _: &str,
        _: &[Const],
        _: &mut World<'_, '_>,
    ) -> Result<Option<Vec<Const>>, HostError> {
        Ok(None)
    }
}

/// An external function's reason to stop the program.
#[derive(Debug)]
pub struct HostError(pub(crate) Stop);

impl HostError {
    /// Ends the run as [`Ending::Aborted`].
    pub fn abort(why: impl Into<String>) -> HostError {
        HostError(Ending::Aborted(why.into()).into())
    }

    /// Ends the run as [`Ending::Undefined`].
    #[doc(hidden)]
    pub fn undefined(why: String) -> HostError {
        HostError(undefined(why))
    }
}

impl From<Trap> for HostError {
    fn from(trap: Trap) -> HostError {
        HostError(Ending::Trapped(trap).into())
    }
}

impl From<io::Error> for HostError {
    fn from(error: io::Error) -> HostError {
        HostError(error.into())
    }
}

/// What an external function can reach: word memory, and the run's input and output.
pub struct World<'a, 'm> {
    pub(crate) store: &'a mut Store<'m>,
    pub(crate) input: &'a mut dyn BufRead,
    pub(crate) output: &'a mut dyn Write,
}

impl World<'_, '_> {
    /// The address of `bytes` new, zeroed bytes.
    ///
    /// # Errors
    /// If the size is negative or over the memory limit.
    pub fn allocate(&mut self, bytes: i64) -> Result<i64, HostError> {
        self.store.alloc_words(bytes).map_err(HostError)
    }

    /// The word at `address`.
    ///
    /// # Errors
    /// If the program itself could not load it.
    pub fn load(&mut self, address: i64) -> Result<i64, HostError> {
        self.store.load_word(address).map_err(HostError)
    }

    /// Writes the word at `address`.
    ///
    /// # Errors
    /// If the program itself could not write it.
    pub fn store(&mut self, address: i64, value: i64) -> Result<(), HostError> {
        *self.store.word(address).map_err(HostError)? = Datum::int(value);
        Ok(())
    }

    /// What the program reads from.
    pub fn input(&mut self) -> &mut dyn BufRead {
        self.input
    }

    /// What the program prints to.
    pub fn output(&mut self) -> &mut dyn Write {
        self.output
    }
}
