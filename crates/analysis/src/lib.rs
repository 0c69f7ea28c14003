//! Dataflow analyses, their solvers and their cache. Nothing here changes the IR.

mod available;
mod cache;
mod call_graph;
mod condition;
mod crossing;
pub mod dataflow;
mod decisions;
mod frequencies;
mod graphs;
mod induction;
mod liveness;
mod loop_bodies;
mod memory_alias;
mod memory_ssa;
mod motion;
mod points_to;
mod simplify;
mod ssa_uses;
#[cfg(test)]
mod tests;
mod twins;
mod values;

pub use available::{
    Availability, AvailableCopies, AvailableExpressions, Copies, Expression, Expressions,
};
pub use cache::{Analyses, Analysis, Change};
pub use call_graph::CallGraph;
pub use condition::{Condition, is_flag};
pub use decisions::Decisions;
pub use frequencies::Frequencies;
pub use graphs::{Cfg, Dominators, Loops, PostDominators};
pub use induction::{Counter, ExitTest, Induction};
pub use liveness::{FaintVariables, LiveVariables, Liveness};
pub use loop_bodies::LoopBodies;
pub use memory_alias::{Alias, Location, Locations};
pub use memory_ssa::{MemorySsa, MemoryState};
pub use motion::{Hoistings, Insertion, LazyMotions, Motion, Motions};
pub use points_to::{Pointee, PointsTo};
pub use simplify::{Simplified, Surroundings, combine, rules, simplify};
pub use ssa_uses::{Def, DefUse, Defs, Use, UseCounts};
pub use twins::{are_twins, fingerprint};
pub use values::{
    Constant, Constants, DenseValues, Interval, Overflow, Sign, SparseConstants, SparseValues,
    ValueDomain, ValueSet, Values, Zeroness,
};
