//! Reduces a graph by the transformations T1 and T2 of Hecht and Ullman.
//!
//! Inner loops go first, and the blocks of a loop in reverse postorder. In a reducible graph, all
//! predecessors of a block have by then been merged into the header around it or into the block
//! itself, so one try for each block is enough.

use std::cmp::Reverse;

use optc_graph::{DepthFirst, Graph, LoopForest, UnionFind, dominator_tree};

use crate::row_graph::Block;

/// One step towards a graph of one node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reduction {
    /// Removes the edge from a block to itself.
    T1(Block),
    /// Merges a block into its only predecessor.
    T2 {
        /// The block that disappears.
        block: Block,
        /// The predecessor.
        into: Block,
    },
}

pub(super) fn reduce(graph: &Graph<Block>, search: &DepthFirst<Block>) -> Option<Vec<Reduction>> {
    let loops = LoopForest::new(graph, search, &dominator_tree(graph, search));
    let mut order = search.reverse_postorder().to_vec();
    order.rotate_left(1);
    order.sort_by_key(|&block| Reverse(loops.depth(block) - u32::from(loops.is_header(block))));

    let (mut merged, mut steps) = (UnionFind::new(graph.bound()), Vec::new());
    for block in order {
        let reachable = graph.predecessors(block).filter(|&from| search.reaches(from));
        let (own, others): (Vec<_>, Vec<_>) =
            reachable.map(|from| merged.find(from)).partition(|&from| from == block);
        steps.extend(own.first().copied().map(Reduction::T1));
        if let Some(&into) = others.first() {
            if others.iter().any(|&other| other != into) {
                return None;
            }
            merged.union(into, block);
            steps.push(Reduction::T2 { block, into });
        }
    }
    Some(steps)
}
