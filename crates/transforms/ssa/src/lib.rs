//! Conversion into and out of SSA form.
//!
//! Neither direction computes which variables are live in which blocks, a table that grows with
//! the product of the two. Both work from dominance frontiers instead.

mod coalesce;
mod interference;
mod into_ssa;
mod out_of_ssa;
mod parallel_copy;
mod schedule;

pub use into_ssa::IntoSsa;
pub use out_of_ssa::OutOfSsa;
