//! End-to-end tests of optc, which are in `tests/`, and the Rust code of the manual.

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
mod embedding {}

#[cfg(doctest)]
#[doc = include_str!("../docs/testing.md")]
mod testing {}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
mod readme {}
