//! One module for each command, with its arguments and its `main`.

pub mod analyze;
pub mod check;
pub mod completions;
pub mod diff;
pub mod equiv;
pub mod optimize;
pub mod passes;
pub mod reduce;
pub mod run;
