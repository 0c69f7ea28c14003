//! The edits of a function that optc's passes share. It is an internal crate of `optc`.
//!
//! A function in SSA form is also a correct function on mutable variables. So a pass may copy
//! blocks *with the same variables*, or assign a new variable in several places, and then call
//! [`restore_ssa`]. That makes threading, rotation, unswitching and unrolling plain edits of the
//! graph.
//!
//! ```
//! use optc_ir::{FunctionBuilder, Op, Rel, Type};
//!
//! let mut b = FunctionBuilder::new();
//! let n = b.param("n", Type::INT);
//! let top = b.block("top");
//! b.start(top);
//! b.assign(n, Op::Sub, &[n.into(), 1.into()]);
//! b.branch_or_continue(Rel::Gt, n, 0, top);
//! b.ret(&[n.into()]);
//! let mut func = b.finish()?;
//! let region = optc_rewrite::duplicate_blocks(&mut func, &[top]);
//! assert_eq!(func[region.copy_of(top)].edges[0].target, region.copy_of(top));
//! # Ok::<(), optc_ir::BuildError>(())
//! ```

mod demotion;
mod duplicate;
mod emitter;
mod placement;
mod preheader;
mod renaming;

pub use duplicate::{Region, duplicate_block, duplicate_blocks};
pub use emitter::Emitter;
pub use preheader::{preheader, retarget};
pub use renaming::{build_ssa, restore_ssa};
