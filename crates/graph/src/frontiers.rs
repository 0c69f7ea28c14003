//! Iterated dominance frontiers: the joins where definitions in some nodes need a phi.
//!
//! The frontier of `n` is the set of joins `j` such that `n` dominates a predecessor of `j` but
//! does not strictly dominate `j`. Walking up the dominator tree from each predecessor of `j`, as
//! far as the immediate dominator of `j`, visits exactly those `n`.
//!
//! The full relation is quadratic in a deep nest of bottom-tested loops, and in a ladder of jumps
//! to labels that fall into each other. Only its transitive closure is ever needed, so a walk for
//! `j` skips the nodes whose frontier holds a join `h` that leads on to `j`. It knows two such
//! cases: `h` dominates the node, so that the walk will come to `h`; or the walk has been to `h`
//! already.

use cranelift_entity::{EntityRef, SecondaryMap};

use crate::{Forest, Graph, Groups, table};

/// Finds iterated dominance frontiers, in time proportional to each answer.
#[derive(Clone, Debug)]
pub struct Frontiers<N: EntityRef> {
    /// Deepest joins first.
    joins: Groups<N, N>,
    /// The last query that found each node.
    found_by: SecondaryMap<N, u32>,
    query: u32,
    pending: Vec<N>,
}

impl<N: EntityRef> Frontiers<N> {
    /// Prepares for queries about `graph`, whose dominator tree is `tree`.
    pub fn new(graph: &Graph<N>, tree: &Forest<N>) -> Self {
        let mut joins: Vec<N> = tree.preorder().to_vec();
        joins.retain(|&node| graph.incoming(node).len() > 1);
        joins.sort_by_key(|&join| std::cmp::Reverse(tree.depth(join)));

        let mut pairs = Vec::with_capacity(graph.edge_bound());
        let mut last_join: SecondaryMap<N, Option<N>> = table(graph.bound(), None);
        let mut shortcut: SecondaryMap<N, Option<N>> = table(graph.bound(), None);
        let mut starts = Vec::new();
        for join in joins {
            starts.clear();
            starts.extend(graph.predecessors(join).filter(|&from| tree.contains(from)));
            // The short walks come first, so that the long ones can skip.
            starts.sort_unstable_by_key(|&from| tree.depth(from));
            for mut node in starts.iter().copied() {
                while Some(node) != tree.parent(join) && last_join[node] != Some(join) {
                    if let Some(earlier) = last_join[node]
                        && last_join[earlier] == Some(join)
                        && let Some(above) = tree.parent(earlier)
                    {
                        node = above;
                        continue;
                    }
                    last_join[node] = Some(join);
                    pairs.push((node, join));
                    let Some(above) = shortcut[node].or(tree.parent(node)) else { break };
                    if node != join && tree.is_ancestor(join, node) {
                        shortcut[node] = Some(join);
                    }
                    node = above;
                }
            }
        }
        let joins = Groups::new(graph.bound(), &pairs);
        Frontiers { joins, found_by: table(graph.bound(), 0), query: 0, pending: Vec::new() }
    }

    /// Part of the frontier of `node`: enough that iterating gives the iterated frontier.
    #[inline]
    pub fn step(&self, node: N) -> &[N] {
        &self.joins[node]
    }

    /// Calls `found` once for each node in the iterated frontier of `nodes` whose depth in `tree`
    /// is `min_depth` or more.
    ///
    /// A frontier is never deeper than its node, so shallower ones need not be explored.
    pub fn iterate(
        &mut self,
        tree: &Forest<N>,
        nodes: impl IntoIterator<Item = N>,
        min_depth: u32,
        found: impl FnMut(N),
    ) {
        self.iterate_within(tree, nodes, min_depth, &mut { usize::MAX }, found);
    }

    /// The same, but it takes each step from `effort`, and gives up with `None` when that runs out.
    pub(crate) fn iterate_within(
        &mut self,
        tree: &Forest<N>,
        nodes: impl IntoIterator<Item = N>,
        min_depth: u32,
        effort: &mut usize,
        mut found: impl FnMut(N),
    ) -> Option<()> {
        self.query += 1;
        self.pending.clear();
        self.pending.extend(nodes);
        while let Some(node) = self.pending.pop() {
            for &join in self.joins[node].iter().take_while(|&&j| tree.depth(j) >= min_depth) {
                *effort = effort.checked_sub(1)?;
                if std::mem::replace(&mut self.found_by[join], self.query) != self.query {
                    found(join);
                    self.pending.push(join);
                }
            }
        }
        Some(())
    }
}
