//! What a language gives its programs when they run.

use optc_ir::FuncDecl;

use crate::{HostError, World};

/// A language's run-time library and its way of starting a program. The defaults have neither.
pub trait Runtime {
    /// The state in which each run starts.
    fn start(&self) -> Box<dyn Runtime>;

    /// Whether `entry` takes the whole command line as one word. What it returns is then dropped.
    fn takes_command_line(&self, _entry: &FuncDecl) -> bool {
        false
    }

    /// Puts the command line in memory, and gives the word for the entry function.
    ///
    /// # Errors
    /// If memory runs out.
    fn store_command_line(&self, _: &[String], _: &mut World<'_, '_>) -> Result<i64, HostError> {
        Err(HostError::abort("no entry function takes a command line"))
    }

    /// Whether the library has the function `name`.
    fn provides(&self, _name: &str) -> bool {
        false
    }

    /// Whether the function `name` consumes input.
    fn reads_input(&self, _name: &str) -> bool {
        false
    }

    /// The results of the function `name`, or `None` if the library has no such function. A caller
    /// may take fewer results than there are, or more, which are 0.
    ///
    /// # Errors
    /// To stop the program.
    fn call(
        &mut self,
        _name: &str,
        _args: &[i64],
        _: &mut World<'_, '_>,
    ) -> Result<Option<Vec<i64>>, HostError> {
        Ok(None)
    }
}

/// The runtime that has nothing.
#[derive(Clone, Copy, Debug)]
pub struct NoRuntime;

impl Runtime for NoRuntime {
    fn start(&self) -> Box<dyn Runtime> {
        Box::new(NoRuntime)
    }
}

/// The libraries of several languages. The first also says how a program starts.
pub struct Runtimes(pub Vec<Box<dyn Runtime>>);

impl Runtime for Runtimes {
    fn start(&self) -> Box<dyn Runtime> {
        Box::new(Runtimes(self.0.iter().map(|runtime| runtime.start()).collect()))
    }

    fn takes_command_line(&self, entry: &FuncDecl) -> bool {
        self.0.first().is_some_and(|first| first.takes_command_line(entry))
    }

    fn store_command_line(
        &self,
        words: &[String],
        world: &mut World<'_, '_>,
    ) -> Result<i64, HostError> {
        match self.0.first() {
            Some(first) => first.store_command_line(words, world),
            None => NoRuntime.store_command_line(words, world),
        }
    }

    fn provides(&self, name: &str) -> bool {
        self.0.iter().any(|runtime| runtime.provides(name))
    }

    fn reads_input(&self, name: &str) -> bool {
        self.0.iter().any(|runtime| runtime.reads_input(name))
    }

    fn call(
        &mut self,
        name: &str,
        args: &[i64],
        world: &mut World<'_, '_>,
    ) -> Result<Option<Vec<i64>>, HostError> {
        for runtime in &mut self.0 {
            if let Some(results) = runtime.call(name, args, world)? {
                return Ok(Some(results));
            }
        }
        Ok(None)
    }
}
