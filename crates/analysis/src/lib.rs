//! Dataflow analyses, their solvers and their cache. Nothing here changes the IR.

mod cache;
mod simplify;
mod graphs;
mod ssa_uses;

pub use cache::{Analyses, Analysis, Change};
pub use graphs::{Cfg, Dominators, Loops, PostDominators};
pub use ssa_uses::{Def, DefUse, Defs, Use};
pub use simplify::{Simplified, simplify};
