//! Copy propagation.
