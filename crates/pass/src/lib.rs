//! The pass traits and the pass manager of optc. This crate knows no concrete pass.

mod context;
mod pass;

pub use context::{Context, Remark, RemarkKind};
pub use optc_analysis::Change;
pub use pass::{FunctionPass, PassInfo};
