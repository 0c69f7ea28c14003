//! Loop optimizations.
