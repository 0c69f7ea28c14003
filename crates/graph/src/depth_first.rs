//! Depth-first search, and the orders that it gives.

use cranelift_entity::EntityRef;

use crate::Graph;

const UNREACHED: u32 = u32::MAX;

/// A depth-first search from a graph's entry.
///
/// It takes each node's edges from last to first, so that reverse postorder lists the first
/// successor first, as source text does.
#[derive(Clone, Debug)]
pub struct DepthFirst<N> {
    /// Each node in order of discovery, with the place in this list of the node that found it.
    pub(crate) discovered: Vec<(N, u32)>,
    reverse_postorder: Vec<N>,
    rank: Vec<u32>,
}

impl<N: EntityRef> DepthFirst<N> {
    /// Searches `graph`.
    pub fn new(graph: &Graph<N>) -> Self {
        let entry = graph.entry();
        let mut rank = vec![UNREACHED; graph.bound()];
        let mut discovered = Vec::with_capacity(graph.bound());
        let mut order = Vec::with_capacity(graph.bound());
        let mut path = Vec::with_capacity(32);
        path.push((0, graph.successors(entry).iter()));
        discovered.push((entry, 0));
        rank[entry.index()] = 0;
        while let Some((place, edges)) = path.last_mut() {
            if let Some(&next) = edges.rfind(|next| rank[next.index()] == UNREACHED) {
                rank[next.index()] = 0;
                discovered.push((next, *place));
                path.push((discovered.len() as u32 - 1, graph.successors(next).iter()));
            } else {
                order.push(discovered[*place as usize].0);
                path.pop();
            }
        }
        order.reverse();
        for (position, node) in order.iter().enumerate() {
            rank[node.index()] = position as u32;
        }
        DepthFirst { discovered, reverse_postorder: order, rank }
    }

    /// The reachable nodes, each before its successors except along retreating edges.
    #[inline]
    pub fn reverse_postorder(&self) -> &[N] {
        &self.reverse_postorder
    }

    /// The reachable nodes in order of discovery, each with the node that it was found from.
    pub fn preorder(&self) -> impl Iterator<Item = (N, Option<N>)> + '_ {
        self.discovered.iter().enumerate().map(|(place, &(node, parent))| {
            (node, (place > 0).then(|| self.discovered[parent as usize].0))
        })
    }

    /// Whether a path from the entry reaches `node`.
    #[inline]
    pub fn reaches(&self, node: N) -> bool {
        self.rank[node.index()] != UNREACHED
    }

    /// The position of `node` in reverse postorder. Unreachable nodes share the last rank.
    #[inline]
    pub fn rank(&self, node: N) -> u32 {
        self.rank[node.index()]
    }

    /// Whether an edge between reachable nodes goes back in reverse postorder. Every cycle has one.
    #[inline]
    pub fn is_retreating(&self, source: N, target: N) -> bool {
        self.rank(target) <= self.rank(source)
    }
}
