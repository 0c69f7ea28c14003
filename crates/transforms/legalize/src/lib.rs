//! Fitting a function to what its target can express.
