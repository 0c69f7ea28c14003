//! The monotone framework.
//!
//! It has two layers. [`solve`] finds the least fixed point of a [`Problem`] on any graph.
//! [`Dataflow`] poses a [`BlockFlow`] as such a problem on a function's blocks and keeps one state
//! for each, from which a [`Cursor`] replays the facts at any instruction.
//! A [`Run`] solves a problem by any [`Solver`] of the lecture notes, widens, and shows its work.

mod bit_set;
mod blocks;
mod lattice;
mod solver;
mod strategy;

pub use bit_set::BitSet;
pub use blocks::{BlockFlow, Cursor, Dataflow};
pub use lattice::{BitVector, Intersection, Lattice, Union};
pub use solver::{Direction, OverBudget, Problem, Solution, solve};
pub use strategy::{Run, Solver, Visit, Work};
