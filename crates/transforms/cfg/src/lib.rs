//! Control-flow clean-up, jump threading and block layout.
//!
//! This crate is a part of `optc`, whose registry names its passes. Its own items may change.
//!
//! ```
//! optc_testkit::assert_optimizes!(
//!     "thread,simplify-cfg",
//!     "t1 := 0; if a < b goto M; t1 := 1; M: if t1 = 0 goto E; print a; E: halt",
//!     "if a < b goto E; print a; E: halt",
//! );
//! ```

mod duplicate_tails;
mod layout;
mod short_circuit;
mod simplify;
mod thread;

pub use duplicate_tails::DuplicateTails;
pub use layout::Layout;
pub use short_circuit::ShortCircuit;
pub use simplify::SimplifyCfg;
pub use thread::Thread;
