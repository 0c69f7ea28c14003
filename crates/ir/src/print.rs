//! The native text.
