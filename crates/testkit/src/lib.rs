//! File tests, differential tests and random programs for optc passes.
//!
//! [`FileTests`] compares the results of passes with files. [`check_pipeline`] runs a program before
//! and after them, and [`generate()`] supplies it with programs.

mod differential;
mod file_tests;
mod generate;

pub use differential::{Checked, check_pipeline};
pub use file_tests::FileTests;
pub use generate::{Generated, Profile, generate};
