//! Graph algorithms over dense ids: orders, dominators, components and loops.
//!
//! Nodes are any [`EntityRef`](cranelift_entity::EntityRef), so the same code serves basic blocks,
//! source statements and functions. Nothing here recurses, and everything takes near-linear time.
//!
//! This crate is a part of `optc`. Only the types that `optc`'s own items return are stable.
//!
//! ```
//! use optc_graph::{DepthFirst, Graph, dominator_tree};
//!
//! #[derive(Clone, Copy, PartialEq, Eq)]
//! struct Node(u32);
//! cranelift_entity::entity_impl!(Node);
//!
//! let diamond = [(0, 1), (0, 2), (1, 3), (2, 3)].map(|(from, to)| (Node(from), Node(to)));
//! let graph = Graph::new(4, Node(0), &diamond);
//! assert!(dominator_tree(&graph, &DepthFirst::new(&graph)).parent(Node(3)) == Some(Node(0)));
//! ```

mod components;
mod depth_first;
mod dominators;
mod forest;
mod frontiers;
mod graph;
mod groups;
mod loops;
mod phis;
mod scopes;
mod table;
#[cfg(test)]
mod tests;
mod union_find;

pub use components::Components;
pub use depth_first::DepthFirst;
pub use dominators::dominator_tree;
pub use forest::Forest;
pub use frontiers::Frontiers;
pub use graph::{EdgeRef, Graph};
pub use groups::Groups;
pub use loops::LoopForest;
pub use phis::{Mentions, PhiPlacer};
pub use scopes::Scopes;
pub use table::table;
pub use union_find::UnionFind;
