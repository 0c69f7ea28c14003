//! Constant propagation, folding, value ranges and reassociation.

mod conditions;
mod const_fold;
mod ranges;
mod reassociate;
mod sccp;

pub use const_fold::ConstFold;
pub use ranges::Ranges;
pub use reassociate::Reassociate;
pub use sccp::Sccp;
