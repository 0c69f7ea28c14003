//! The edits of a function that optc's passes share. It is an internal crate of `optc`.
//!
//! A function in SSA form is also a correct function on mutable variables. So a pass may copy
//! blocks *with the same variables*, or assign a new variable in several places, and then call
//! [`restore_ssa`]. That makes threading, rotation, unswitching and unrolling plain edits of the
//! graph.

mod duplicate;
mod emitter;
mod placement;
mod preheader;
mod renaming;

pub use duplicate::{Region, duplicate_block, duplicate_blocks};
pub use emitter::Emitter;
pub use preheader::{preheader, retarget};
pub use renaming::{build_ssa, restore_ssa};
