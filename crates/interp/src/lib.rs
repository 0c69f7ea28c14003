//! The reference interpreter of optc.
