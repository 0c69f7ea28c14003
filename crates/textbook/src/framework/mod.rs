//! The monotone framework on source statements.
//!
//! An analysis is a [`Specification`]. [`solve`] finds its states with any [`Solver`], procedure by
//! procedure or along call strings, and [`tabulate`] puts them in words. Where facts travel both
//! ways, [`general`] takes a flow function for each node and edge. Below both, a [`Run`] solves
//! equations on any graph, widens, and shows its work.

mod bit_vector;
mod call_strings;
mod closures;
mod equations;
pub mod general;
pub(crate) mod limits;
mod options;
mod solution;
mod solving;
pub(crate) mod spans;
mod specification;
mod strategy;
mod supergraph;
mod tabulating;
pub(crate) mod width;

pub use bit_vector::BitVector;
pub(crate) use call_strings::CallStrings;
pub use optc_analysis::Overflow;
pub use optc_analysis::dataflow::{Direction, Lattice};
pub use options::{Convention, Options, SolveError, Uninit};
pub use solution::{Context, Solution, States};
pub use solving::solve;
pub use specification::Specification;
pub use strategy::{Run, Solver, Visit, Work};
pub use tabulating::tabulate;
