//! Natural loops and how they nest.
//!
//! A back edge leads to a node that dominates its source. That node heads a loop, whose body is
//! whatever reaches a back edge without passing the header. Inner headers come later in reverse
//! postorder, so going backward finds inner loops first, and an outer loop's search then steps over
//! each of them as a single node. A cycle with several entries has no header and is no loop here.

use cranelift_entity::EntityRef;

use crate::{DepthFirst, Forest, Graph, UnionFind};

/// The natural loops of a graph, each named by its header.
#[derive(Clone, Debug)]
pub struct LoopForest<N> {
    innermost: Vec<Option<N>>,
    nesting: Forest<N>,
    reducible: bool,
}

impl<N: EntityRef> LoopForest<N> {
    /// Finds the loops of `graph`.
    pub fn new(graph: &Graph<N>, search: &DepthFirst<N>, dominators: &Forest<N>) -> Self {
        let mut innermost = vec![None; graph.bound()];
        let mut parent = vec![None; graph.bound()];
        // Each loop found so far that no other holds is a set, named by its header.
        let mut merged = UnionFind::new(graph.bound());
        let (mut headers, mut pending, mut reducible) = (Vec::new(), Vec::new(), true);
        let sources = |node| graph.predecessors(node).filter(|&from| search.reaches(from));
        for &header in search.reverse_postorder().iter().rev() {
            for from in sources(header).filter(|&from| search.is_retreating(from, header)) {
                if dominators.is_ancestor(header, from) {
                    pending.push(from);
                } else {
                    reducible = false;
                }
            }
            if !pending.is_empty() {
                headers.push(header);
                innermost[header.index()] = Some(header);
            }
            while let Some(node) = pending.pop() {
                let node = merged.find(node);
                if merged.union(header, node) {
                    parent[node.index()] = Some(header);
                    innermost[node.index()].get_or_insert(header);
                    pending.extend(sources(node));
                }
            }
        }
        headers.reverse();
        let nesting = Forest::new(graph.bound(), &headers, |header| parent[header.index()]);
        LoopForest { innermost, nesting, reducible }
    }

    /// The headers, each a child of the header of the loop around it.
    #[inline]
    pub fn nesting(&self) -> &Forest<N> {
        &self.nesting
    }

    /// The header of the innermost loop that holds `node`.
    #[inline]
    pub fn innermost(&self, node: N) -> Option<N> {
        self.innermost[node.index()]
    }

    /// Whether `node` heads a loop.
    #[inline]
    pub fn is_header(&self, node: N) -> bool {
        self.nesting.contains(node)
    }

    /// Whether `node` is in the loop of `header`, or in one inside it.
    #[inline]
    pub fn contains(&self, header: N, node: N) -> bool {
        self.innermost(node).is_some_and(|inner| self.nesting.is_ancestor(header, inner))
    }

    /// How many loops hold `node`.
    #[inline]
    pub fn depth(&self, node: N) -> u32 {
        self.innermost(node).map_or(0, |header| self.nesting.depth(header) + 1)
    }

    /// Whether every cycle passes the header of a loop that holds it.
    pub fn is_reducible(&self) -> bool {
        self.reducible
    }
}
