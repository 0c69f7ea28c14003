//! The dominator tree, by Lengauer and Tarjan's algorithm with path compression.
//!
//! A node dominates another when every path from the entry to the second passes through the first.
//! Number the nodes in depth-first preorder. The *semidominator* of `w` is the lowest-numbered node
//! with a path to `w` whose inner nodes are all numbered above `w`: the highest place from which
//! the tree path to `w` can be bypassed. Let `u` have the least semidominator on the tree path from
//! just below `semi(w)` to `w`. If `semi(u) = semi(w)`, nothing bypasses `semi(w)`, and it is the
//! immediate dominator of `w`; otherwise `w` has the same immediate dominator as `u`.

use cranelift_entity::EntityRef;

use crate::{DepthFirst, Forest, Graph};

const NONE: u32 = u32::MAX;

/// The tree in which the ancestors of each reachable node are its dominators. Siblings are in
/// reverse postorder, so in its preorder only retreating edges go back.
pub fn dominator_tree<N: EntityRef>(graph: &Graph<N>, search: &DepthFirst<N>) -> Forest<N> {
    let nodes = &search.discovered;
    let mut number = vec![NONE; graph.bound()];
    for (place, (node, _)) in nodes.iter().enumerate() {
        number[node.index()] = place as u32;
    }
    let mut paths = Paths::new(nodes);
    for w in (1..nodes.len() as u32).rev() {
        let (node, parent) = nodes[w as usize];
        let mut semi = parent;
        for from in graph.predecessors(node).map(|p| number[p.index()]).filter(|&p| p != NONE) {
            let least = paths.least_above(from, w + 1);
            semi = semi.min(paths.at(least).semi);
        }
        paths.at(w).semi = semi;
        paths.at(w).next_waiting = std::mem::replace(&mut paths.at(semi).first_waiting, w);

        // The paths from `parent` down to the nodes that it semidominates are now all known.
        let mut v = std::mem::replace(&mut paths.at(parent).first_waiting, NONE);
        while v != NONE {
            let least = paths.least_above(v, w);
            paths.at(v).dominator = if paths.at(least).semi < parent { least } else { parent };
            v = paths.at(v).next_waiting;
        }
    }
    for w in 1..nodes.len() as u32 {
        let Vertex { dominator, semi, .. } = *paths.at(w);
        if dominator != semi {
            paths.at(w).dominator = paths.at(dominator).dominator;
        }
    }
    Forest::new(graph.bound(), search.reverse_postorder(), |node| {
        let dominator = paths.vertices[number[node.index()] as usize].dominator;
        (dominator != NONE).then(|| nodes[dominator as usize].0)
    })
}

/// A node, by its preorder number.
#[derive(Clone, Copy)]
struct Vertex {
    semi: u32,
    /// The immediate dominator, or until the last step a node that has the same one.
    dominator: u32,
    /// An ancestor in the search tree, which compression moves upward.
    ancestor: u32,
    /// The node of least semidominator from here up to, but not including, `ancestor`.
    least: u32,
    /// A linked list of the nodes that this one semidominates.
    first_waiting: u32,
    next_waiting: u32,
}

struct Paths {
    vertices: Vec<Vertex>,
    stack: Vec<u32>,
}

impl Paths {
    fn new<N>(nodes: &[(N, u32)]) -> Paths {
        let vertex = |(own, &(_, ancestor)): (u32, &(N, u32))| Vertex {
            semi: own,
            dominator: NONE,
            ancestor,
            least: own,
            first_waiting: NONE,
            next_waiting: NONE,
        };
        Paths { vertices: (0..).zip(nodes).map(vertex).collect(), stack: Vec::new() }
    }

    #[inline]
    fn at(&mut self, number: u32) -> &mut Vertex {
        &mut self.vertices[number as usize]
    }

    /// The node of least semidominator among `start` and its ancestors numbered `done` or more.
    #[inline]
    fn least_above(&mut self, start: u32, done: u32) -> u32 {
        let mut top = start;
        while self.at(top).ancestor >= done {
            self.stack.push(top);
            top = self.at(top).ancestor;
        }
        while let Some(below) = self.stack.pop() {
            let Vertex { ancestor, least, .. } = *self.at(top);
            let own = self.at(below).least;
            if self.at(least).semi < self.at(own).semi {
                self.at(below).least = least;
            }
            self.at(below).ancestor = ancestor;
            top = below;
        }
        self.at(start).least
    }
}
