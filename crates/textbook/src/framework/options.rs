//! The choices that a user makes, and the ways in which they can fail.

use optc_analysis::Overflow;

use super::Solver;

/// What a variable holds before it is assigned.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Uninit {
    /// Anything.
    #[default]
    Top,
    /// No value yet, as in Khedker's notes. This is unsound for inputs.
    Bottom,
}

/// Which way up a table draws the lattice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Convention {
    /// Paths join: `bot` is "not reached", and `top` is "anything".
    #[default]
    Join,
    /// Paths meet, as in Khedker's and Cornell's notes: `top` and `bot` change places.
    Meet,
}

/// How to run an analysis, and what to show of it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// How the equations are solved.
    pub solver: Solver,
    /// Follow calls, with call strings of at most this length. Otherwise each procedure is alone.
    pub context: Option<usize>,
    /// Show each step of the solver.
    pub trace: bool,
    /// Show how much work the solver did.
    pub stats: bool,
    /// Show the gen and kill sets.
    pub gen_kill: bool,
    /// Show a row for each basic block, and not for each statement.
    pub blocks: bool,
    /// Show the width of each graph for the analysis, and the passes that it bounds.
    pub width: bool,
    /// Show how many terms the closure of each loop takes.
    pub closures: bool,
    /// Which way up the lattice is shown.
    pub lattice: Convention,
    /// Find values as Nielson's constant propagation does: tests prune and refine nothing, and any
    /// operation on an unknown value gives an unknown one.
    pub nielson: bool,
    /// What becomes of integers that do not fit in 64 bits.
    pub overflow: Overflow,
    /// What a variable holds before it is assigned.
    pub uninit: Uninit,
    /// How many states the meet over all paths may find at one point.
    pub mop_bound: usize,
    /// How many integers a set of values may hold before it is widened: at most 64.
    pub max_values: usize,
    /// How many points the calling contexts may add to those of the program.
    pub max_context_points: usize,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            solver: Solver::default(),
            context: None,
            trace: false,
            stats: false,
            gen_kill: false,
            blocks: false,
            width: false,
            closures: false,
            lattice: Convention::default(),
            nielson: false,
            overflow: Overflow::default(),
            uninit: Uninit::default(),
            mop_bound: 1024,
            max_values: 8,
            max_context_points: 500_000,
        }
    }
}

impl Options {
    /// What a table says of its contexts, if it has any.
    pub(crate) fn context_note(&self) -> Option<String> {
        let length = self.context?;
        Some(format!("Calls are followed, with call strings of length at most {length}."))
    }

    /// These options, less those that ask for more than the states.
    pub(crate) fn for_states_only(&self) -> Options {
        Options { trace: false, width: false, closures: false, ..self.clone() }
    }
}

/// Why an analysis has no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The call strings exceed [`Options::max_context_points`], which is given.
    #[error("the calling contexts pass the limit of {0} points; use shorter call strings")]
    TooManyContexts(usize),
    /// The states kept rising.
    #[error("no fixed point was reached within the limit of {0} visits")]
    NoFixedPoint(usize),
    /// A state for each point would take too much memory.
    #[error(
        "the program is too large for this analysis: its states would take {} MiB, and the limit is {} MiB",
        .needed.div_ceil(1 << 20),
        .limit >> 20
    )]
    TooLarge {
        /// About how many bytes the states would take.
        needed: usize,
        /// How many they may.
        limit: usize,
    },
    /// [`Options::max_values`] exceeds the size of the largest set, which is given.
    #[error("`--max-values` can be at most {0}")]
    TooManyValues(usize),
}
