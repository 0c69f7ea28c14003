//! The monotone framework.
//!
//! It has two layers. [`solve`] finds the least fixed point of a [`Problem`] on any graph.
//! [`Dataflow`] poses a [`BlockFlow`] as such a problem on a function's blocks and keeps one state
//! for each, from which a [`Cursor`] replays the facts at any instruction.

mod bit_set;
mod block_flow;
mod blocks;
mod lattice;
mod solver;

pub use bit_set::BitSet;
pub use block_flow::BlockFlow;
pub use blocks::{Cursor, Dataflow};
pub use lattice::{Intersection, Lattice, Union};
pub use optc_graph::{DepthFirst, EdgeRef, Graph};
pub use solver::{Direction, OverBudget, Problem, Solution, solve};

// The other solvers of the lecture notes build on these.
#[doc(hidden)]
pub use solver::{Worklist, raise};
