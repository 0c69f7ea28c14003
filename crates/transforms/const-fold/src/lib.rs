//! Constant propagation, folding, value ranges and reassociation.
//!
//! This crate is a part of `optc`, whose registry names its passes. Its own items may change.
//!
//! ```
//! optc_testkit::assert_optimizes!(
//!     "const-fold,dce",
//!     "t1 := 6; t2 := t1 * 7; print t2",
//!     "print 42",
//! );
//! ```

mod conditions;
mod const_fold;
mod ranges;
mod reassociate;
mod sccp;

pub use const_fold::ConstFold;
pub use ranges::Ranges;
pub use reassociate::Reassociate;
pub use sccp::Sccp;
