//! Analyses of the values of variables.
//!
//! A [`ValueDomain`] says how to compute with approximate values. [`DenseValues`] runs it on
//! mutable variables, with a state for each block, and [`SparseValues`] on SSA form, with one value
//! for each variable. Both are *conditional*: they follow only the edges that a branch can take.

mod constant;
mod dense;
mod domain;
mod interval;
pub mod piecewise;
mod range;
mod sparse;

pub use constant::Constant;
pub use dense::{DenseValues, Environment, Values};
pub use domain::{Overflow, ValueDomain};
pub use interval::Interval;
pub use sparse::SparseValues;

/// Conditional constant propagation on mutable variables.
pub type Constants = DenseValues<Constant>;

/// Sparse conditional constant propagation, on SSA form.
pub type SparseConstants = SparseValues<Constant>;
