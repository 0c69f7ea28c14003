//! Control-flow clean-up and block layout.
