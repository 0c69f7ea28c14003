//! Dataflow analyses, their solvers and their cache. Nothing here changes the IR.

mod available;
mod cache;
mod call_graph;
mod crossing;
pub mod dataflow;
mod frequencies;
mod graphs;
mod liveness;
mod memory_alias;
mod memory_ssa;
mod simplify;
mod ssa_uses;
#[cfg(test)]
mod tests;
mod values;

pub use available::{
    Availability, AvailableCopies, AvailableExpressions, Copies, Expression, Expressions,
};
pub use cache::{Analyses, Analysis, Change};
pub use call_graph::CallGraph;
pub use frequencies::Frequencies;
pub use graphs::{Cfg, Dominators, Loops, PostDominators};
pub use liveness::{FaintVariables, LiveVariables, Liveness};
pub use memory_alias::{Alias, Location};
pub use memory_ssa::{MemorySsa, MemoryState};
pub use simplify::{Simplified, simplify};
pub use ssa_uses::{Def, DefUse, Defs, Use};
pub use values::{
    Constant, Constants, DenseValues, Interval, Overflow, Sign, SparseConstants, SparseValues,
    ValueDomain, ValueSet, Values, Zeroness,
};
