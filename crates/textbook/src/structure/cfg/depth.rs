//! The depth d(G): the most back edges on any acyclic path.
//!
//! This tries the paths that start with a back edge, until one meets an upper bound or the budget
//! runs out. An acyclic path enters each node once, which bounds it by the number of targets of back
//! edges. In a reducible graph it can take a loop's back edge only if it started in that loop, which
//! bounds it by the nesting of loops, and makes it useless to leave a component.

use optc_graph::{Components, DepthFirst, Graph, LoopForest, dominator_tree};
use optc_ir::entity::EntitySet;

use crate::row_graph::Node;

/// How many edges the search may follow for each node, and how many more in any graph.
const EFFORT: (usize, usize) = (16, 100_000);

/// Bounds on d(G), which are equal unless the graph has too many paths to try.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Depth {
    /// Some acyclic path has this many back edges.
    pub at_least: u32,
    /// None has more than this.
    pub at_most: u32,
}

pub(super) fn depth(graph: &Graph<Node>) -> Depth {
    let search = DepthFirst::new(graph);
    let loops = LoopForest::new(graph, &search, &dominator_tree(graph, &search));
    let components = Components::new(graph, &search);
    let nodes = search.reverse_postorder().iter();
    let edges = nodes.flat_map(|&from| graph.successors(from).iter().map(move |&to| (from, to)));
    let mut back: Vec<_> = edges.filter(|&(a, b)| a != b && search.is_retreating(a, b)).collect();
    back.sort_by_key(|&(_, to)| std::cmp::Reverse((loops.depth(to), search.rank(to))));
    let at_most = if loops.is_reducible() {
        back.first().map_or(0, |&(_, header)| loops.depth(header))
    } else {
        back.chunk_by(|a, b| a.1 == b.1).count() as u32
    };

    let (mut at_least, mut budget) = (0, EFFORT.0 * graph.bound() + EFFORT.1);
    let mut on_path = EntitySet::new();
    for (source, target) in &back {
        let mut path = vec![(*source, 0, std::slice::from_ref(target).iter())];
        on_path.insert(*source);
        while let Some((node, count, edges)) = path.last_mut() {
            if at_least == at_most || budget == 0 {
                return Depth { at_least, at_most };
            }
            budget -= 1;
            let is_useful =
                |next| !loops.is_reducible() || components.of(next) == components.of(*node);
            if let Some(&next) = edges.rfind(|&&next| !on_path.contains(next) && is_useful(next)) {
                let count = *count + u32::from(search.is_retreating(*node, next));
                at_least = at_least.max(count);
                on_path.insert(next);
                path.push((next, count, graph.successors(next).iter()));
            } else {
                on_path.remove(*node);
                path.pop();
            }
        }
    }
    Depth { at_least, at_most: at_least }
}
