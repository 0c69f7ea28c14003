//! What a run is given.

/// The arguments and limits of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunOptions {
    /// The arguments of the entry function in order, mixed freely with `NAME=VALUE` for inputs and
    /// globals and `NAME[INDEX]=VALUE` for array elements. An entry function that takes a command
    /// line gets them all as strings.
    pub args: Vec<String>,
    /// How many instructions may run. By default there is no bound.
    pub fuel: Option<u64>,
    /// How many calls may be in progress at once.
    pub max_depth: usize,
    /// About how many bytes the program's variables, arrays and allocations may take together.
    pub max_memory: usize,
}

impl Default for RunOptions {
    fn default() -> RunOptions {
        RunOptions { args: Vec::new(), fuel: None, max_depth: 10_000_000, max_memory: 320 << 20 }
    }
}

impl RunOptions {
    /// The default options with these [`args`](Self::args).
    pub fn with_args(args: impl IntoIterator<Item = impl Into<String>>) -> RunOptions {
        RunOptions { args: args.into_iter().map(Into::into).collect(), ..RunOptions::default() }
    }

    /// The same options with this much [`fuel`](Self::fuel).
    pub fn with_fuel(self, fuel: u64) -> RunOptions {
        RunOptions { fuel: Some(fuel), ..self }
    }
}
