//! The optc command.
