//! Assertions, file tests, differential tests and random programs, for testing passes.
//!
//! ```
//! use optc_testkit::{assert_equivalent, assert_optimizes, assert_unchanged};
//!
//! assert_optimizes!("const-fold,dce", "t1 := 6; t2 := t1 * 7; print t2", "print 42");
//! assert_unchanged!("cse", "x := a + b; a := x; y := a + b");
//! assert_equivalent!("x := a * 2", "x := a + a");
//! ```
//!
//! [`FileTests`] compares the results of passes with files. [`check_pipeline`] runs a program before
//! and after them, and [`generate()`] supplies it with programs. [`reduce()`] shrinks one that fails.

mod assertions;
mod canonical;
mod conversion;
mod differential;
mod file_tests;
mod generate;
mod inability;
mod reduce;
mod spellings;
mod steps;

pub use assertions::{Passes, Program, assert_equivalent, assert_optimizes};
pub use differential::{Checked, check_pipeline};
pub use file_tests::FileTests;
pub use generate::{Generated, Profile, generate};
pub use reduce::{first_wrong_rewrite, reduce};

// What optc's own fuzzer and tests share.
#[doc(hidden)]
pub use {
    conversion::{Conversion, check_conversion},
    inability::Inability,
    spellings::check_spellings,
    steps::check_steps,
};
