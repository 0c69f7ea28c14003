//! A directed graph that can be walked both ways.

use cranelift_entity::EntityRef;

use crate::Groups;

/// One edge, told apart from any other between the same two nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EdgeRef<N> {
    /// Where it starts.
    pub source: N,
    /// Its position among the edges that leave `source`.
    pub index: u32,
}

/// An immutable directed graph with an entry. Edges may repeat.
#[derive(Clone, Debug)]
pub struct Graph<N> {
    entry: N,
    successors: Groups<N, N>,
    incoming: Groups<N, EdgeRef<N>>,
}

impl<N: EntityRef> Graph<N> {
    /// The graph of `edges` over the nodes below `bound`. Each node's edges keep their order.
    pub fn new(bound: usize, entry: N, edges: &[(N, N)]) -> Self {
        let mut seen = vec![0u32; bound];
        let reverse = |&(source, target): &(N, N)| {
            seen[source.index()] += 1;
            (target, EdgeRef { source, index: seen[source.index()] - 1 })
        };
        let reversed: Vec<_> = edges.iter().map(reverse).collect();
        Graph {
            entry,
            successors: Groups::new(bound, edges),
            incoming: Groups::new(bound, &reversed),
        }
    }

    /// Where paths start.
    #[inline]
    pub fn entry(&self) -> N {
        self.entry
    }

    /// The size of a table with a row for each node.
    #[inline]
    pub fn bound(&self) -> usize {
        self.successors.bound()
    }

    /// Every node, whether or not a path reaches it.
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = N> + Clone + use<N> {
        (0..self.bound()).map(N::new)
    }

    /// The target of each edge that leaves `node`.
    #[inline]
    pub fn successors(&self, node: N) -> &[N] {
        &self.successors[node]
    }

    /// The edges that lead to `node`.
    #[inline]
    pub fn incoming(&self, node: N) -> &[EdgeRef<N>] {
        &self.incoming[node]
    }

    /// The source of each edge that leads to `node`.
    #[inline]
    pub fn predecessors(&self, node: N) -> impl ExactSizeIterator<Item = N> + Clone + '_ {
        self.incoming[node].iter().map(|edge| edge.source)
    }

    /// The size of a table with a row for each edge.
    #[inline]
    pub fn edge_bound(&self) -> usize {
        self.successors.values().len()
    }

    /// The row of `edge` in such a table.
    #[inline]
    pub fn edge_number(&self, edge: EdgeRef<N>) -> usize {
        self.successors.range(edge.source).start + edge.index as usize
    }
}
