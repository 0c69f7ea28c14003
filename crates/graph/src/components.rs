//! Strongly connected components, by Kosaraju's algorithm.
//!
//! The first node in reverse postorder lies in a component that no other leads to, so the nodes
//! that can reach it are exactly its component. Setting those aside, the same holds of the next.

use cranelift_entity::EntityRef;

use crate::{DepthFirst, Graph};

const NONE: u32 = u32::MAX;

/// The strongly connected components of the reachable nodes, numbered so that every edge between
/// two of them goes from a lower number to a higher.
#[derive(Clone, Debug)]
pub struct Components<N> {
    order: Vec<N>,
    ends: Vec<u32>,
    component: Vec<u32>,
}

impl<N: EntityRef> Components<N> {
    /// Finds the components of `graph`.
    pub fn new(graph: &Graph<N>, search: &DepthFirst<N>) -> Self {
        let mut component = vec![NONE; graph.bound()];
        let (mut order, mut ends) = (Vec::new(), Vec::new());
        for &root in search.reverse_postorder() {
            if component[root.index()] != NONE {
                continue;
            }
            let (number, start) = (ends.len() as u32, order.len());
            component[root.index()] = number;
            order.push(root);
            let mut next = start;
            while let Some(&node) = order.get(next) {
                next += 1;
                for from in graph.predecessors(node) {
                    if search.reaches(from) && component[from.index()] == NONE {
                        component[from.index()] = number;
                        order.push(from);
                    }
                }
            }
            order[start..].sort_unstable_by_key(|&node| search.rank(node));
            ends.push(order.len() as u32);
        }
        Components { order, ends, component }
    }

    /// The reachable nodes, by component, and in reverse postorder within each.
    pub fn order(&self) -> &[N] {
        &self.order
    }

    /// The nodes of each component.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &[N]> + ExactSizeIterator {
        (0..self.ends.len()).map(|number| {
            let start = number.checked_sub(1).map_or(0, |before| self.ends[before]);
            &self.order[start as usize..self.ends[number] as usize]
        })
    }

    /// The number of the component of `node`, if it is reachable.
    #[inline]
    pub fn of(&self, node: N) -> Option<usize> {
        Some(self.component[node.index()]).filter(|&number| number != NONE).map(|n| n as usize)
    }
}
