//! Readers, writers and diagnostics for the program formats of optc.
