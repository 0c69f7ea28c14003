//! Dead-code elimination, whole and partial.
//!
//! This crate is a part of `optc`, whose registry names its passes. Its own items may change.
//!
//! ```
//! optc_testkit::assert_optimizes!(
//!     "dce",
//!     "t1 := a * b; print a",
//!     "print a",
//! );
//! ```

mod aggressive;
mod dce;
mod sink;

pub use aggressive::Adce;
pub use dce::Dce;
pub use sink::Sink;
