//! Redundancy elimination: common subexpressions, value numbering and code motion.
//!
//! This crate is a part of `optc`, whose registry names its passes. Its own items may change.
//!
//! ```
//! optc_testkit::assert_optimizes!(
//!     "cse",
//!     "x := a + b; y := b + a",
//!     "x := a + b; y := x",
//! );
//! ```

mod cse;
mod gvn;
mod motion;

pub use cse::Cse;
pub use gvn::Gvn;
pub use motion::{Hoist, Pre};
