//! One module for each command, with its arguments and its `main`.

pub mod analyze;
pub mod check;
pub mod optimize;
pub mod passes;
pub mod run;
