//! Graph algorithms over dense ids: orders, dominators, components and loops.
//!
//! Nodes are any [`EntityRef`](cranelift_entity::EntityRef), so the same code serves basic blocks,
//! source statements and functions. Nothing here recurses, and everything takes near-linear time.

mod components;
mod depth_first;
mod dominators;
mod forest;
mod frontiers;
mod graph;
mod groups;
mod loops;
mod partition;
mod scopes;
#[cfg(test)]
mod tests;

pub use components::Components;
pub use depth_first::DepthFirst;
pub use dominators::dominator_tree;
pub use forest::Forest;
pub use frontiers::Frontiers;
pub use graph::{EdgeRef, Graph};
pub use groups::Groups;
pub use loops::LoopForest;
pub use partition::Partition;
pub use scopes::Scopes;
