//! Conversion into and out of SSA form.
//!
//! Neither direction computes which variables are live in which blocks, a table that grows with
//! the product of the two. Both work from dominance frontiers instead.
//!
//! This crate is a part of `optc`, whose registry names its passes. Its own items may change.
//!
//! ```
//! optc_testkit::assert_optimizes!(
//!     "ssa,out-of-ssa",
//!     "t1 := a; t2 := t1 + 1; print t2",
//!     "t2 := a + 1; print t2",
//! );
//! ```

mod coalesce;
mod common_copies;
mod demoted;
mod interference;
mod into_ssa;
mod out_of_ssa;
mod parallel_copy;
mod schedule;

pub use into_ssa::IntoSsa;
pub use out_of_ssa::OutOfSsa;
