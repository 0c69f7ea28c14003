//! The facts that passes use, their solver and their cache. Nothing here changes the IR.
//!
//! ```
//! use optc_analysis::{Analyses, Loops};
//! use optc_ir::{Declarations, FunctionBuilder, Op, Rel, Type};
//!
//! let mut b = FunctionBuilder::new();
//! let n = b.param("n", Type::INT);
//! let top = b.block("top");
//! b.start(top);
//! b.assign(n, Op::Sub, &[n.into(), 1.into()]);
//! b.branch_or_continue(Rel::Gt, n, 0, top);
//! b.ret(&[n.into()]);
//! let loops = Analyses::new().get::<Loops>(&b.finish()?, &Declarations::default());
//! assert!(loops.is_header(top));
//! # Ok::<(), optc_ir::BuildError>(())
//! ```

mod available;
mod cache;
mod call_graph;
mod condition;
mod congruence;
pub mod dataflow;
mod decisions;
mod description;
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
mod upward_exposed;
mod values;

pub use available::{
    Availability, AvailableCopies, AvailableExpressions, Computed, Copies, Expression, Expressions,
    History,
};
pub use cache::{Analyses, Analysis, Change};
pub use call_graph::CallGraph;
pub use description::{Description, Fact, Site};
pub use graphs::{Cfg, Dominators, Loops, PostDominators};
pub use induction::{ExitTest, Induction, InductionVariable};
pub use liveness::{FaintVariables, LiveSet, LiveVariables, Liveness};
pub use memory_alias::{Alias, Location, Locations};
pub use memory_ssa::{Clobber, MemorySsa, MemoryState};
pub use simplify::{Simplified, simplify};
pub use ssa_uses::{Def, DefUse, Defs, Use};
pub use values::{
    Constant, Constants, DenseValues, Environment, Interval, Overflow, SparseConstants,
    SparseValues, ValueDomain, Values,
};

// These serve the built-in passes, and change with them.
#[doc(hidden)]
pub use {
    condition::{Condition, is_flag},
    congruence::{are_congruent, fingerprint},
    decisions::Decisions,
    frequencies::Frequencies,
    loop_bodies::LoopBodies,
    motion::{Hoistings, Insertion, LazyMotions, Motion, Motions},
    points_to::{Pointee, PointsTo},
    simplify::{Surroundings, combine, rules},
    ssa_uses::UseCounts,
    values::piecewise,
};
