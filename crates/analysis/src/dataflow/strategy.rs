//! The choice of solver.

/// A way to solve dataflow equations. Without widening, all but the last give the same result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// A worklist that finishes each loop, in reverse postorder, before what follows it.
    #[default]
    Worklist,
    /// A worklist that is a queue.
    Fifo,
    /// A worklist that is a stack.
    Lifo,
    /// Passes over every node in reverse postorder, until one changes nothing.
    RoundRobin,
    /// Substitution by T1 and T2, for bit-vector problems on reducible graphs.
    Elimination,
    /// The meet over all paths.
    Mop,
}
