//! Redundancy elimination: common subexpressions, value numbering and code motion.

mod cse;
mod gvn;
mod motion;

pub use cse::Cse;
pub use gvn::Gvn;
pub use motion::{Hoist, Pre};
