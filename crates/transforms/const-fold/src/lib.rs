//! Constant propagation and folding.

mod conditions;
mod const_fold;
mod sccp;

pub use const_fold::ConstFold;
pub use sccp::Sccp;
