//! Constant propagation and folding.
