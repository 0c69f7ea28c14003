//! End-to-end tests of optc.
