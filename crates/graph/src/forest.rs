//! Rooted trees with fast questions about ancestors.
//!
//! A subtree is an interval of the preorder, which answers "is this an ancestor?" in constant time.
//! Each node also has one long jump upward, spaced like the digits of a skew-binary number, which
//! finds any ancestor in logarithmic time however deep the tree is.

use cranelift_entity::EntityRef;

#[derive(Clone, Copy, Debug)]
struct Node<N> {
    /// A root is its own parent.
    parent: N,
    jump: N,
    depth: u32,
    position: u32,
    /// The size of the subtree; 0 for a node outside the forest.
    size: u32,
}

/// A set of rooted trees over some of the nodes.
#[derive(Clone, Debug)]
pub struct Forest<N> {
    nodes: Vec<Node<N>>,
    preorder: Vec<N>,
}

impl<N: EntityRef> Forest<N> {
    /// The forest of `members`, which list parents before children, and siblings in their order.
    pub fn new(bound: usize, members: &[N], parent_of: impl Fn(N) -> Option<N>) -> Self {
        let outside = |n| Node { parent: n, jump: n, depth: 0, position: u32::MAX, size: 0 };
        let mut nodes: Vec<_> = (0..bound).map(N::new).map(outside).collect();
        for &member in members.iter().rev() {
            nodes[member.index()].size += 1;
            if let Some(parent) = parent_of(member) {
                nodes[member.index()].parent = parent;
                nodes[parent.index()].size += nodes[member.index()].size;
            }
        }
        let mut preorder = members.to_vec();
        let (mut next_root, mut next_child) = (0, vec![0; bound]);
        for &member in members {
            let mut node = nodes[member.index()];
            let mut next = &mut next_root;
            if node.parent != member {
                let parent = nodes[node.parent.index()];
                let far = nodes[parent.jump.index()];
                let even = parent.depth - far.depth == far.depth - nodes[far.jump.index()].depth;
                node.jump = if even { far.jump } else { node.parent };
                node.depth = parent.depth + 1;
                next = &mut next_child[node.parent.index()];
            }
            node.position = *next;
            *next += node.size;
            next_child[member.index()] = node.position + 1;
            preorder[node.position as usize] = member;
            nodes[member.index()] = node;
        }
        Forest { nodes, preorder }
    }

    /// The members, each followed at once by its descendants.
    #[inline]
    pub fn preorder(&self) -> &[N] {
        &self.preorder
    }

    /// The place of a member in [`Forest::preorder`].
    #[inline]
    pub fn position(&self, node: N) -> u32 {
        self.nodes[node.index()].position
    }

    /// A member and its descendants, in preorder.
    #[inline]
    pub fn subtree(&self, node: N) -> &[N] {
        let node = &self.nodes[node.index()];
        &self.preorder[node.position as usize..][..node.size as usize]
    }

    /// Whether `node` is in the forest.
    #[inline]
    pub fn contains(&self, node: N) -> bool {
        self.nodes[node.index()].size > 0
    }

    /// The parent of `node`, unless it is a root or outside the forest.
    #[inline]
    pub fn parent(&self, node: N) -> Option<N> {
        Some(self.nodes[node.index()].parent).filter(|&parent| parent != node)
    }

    /// How many proper ancestors `node` has.
    #[inline]
    pub fn depth(&self, node: N) -> u32 {
        self.nodes[node.index()].depth
    }

    /// Whether both are members, and `upper` is `lower` or above it.
    #[inline]
    pub fn is_ancestor(&self, upper: N, lower: N) -> bool {
        let upper = &self.nodes[upper.index()];
        self.position(lower).wrapping_sub(upper.position) < upper.size
    }

    /// The highest of `node` and its ancestors that passes `test`.
    ///
    /// `node` is taken to pass. Above a node that fails, all must fail.
    pub fn highest(&self, mut node: N, test: impl Fn(N) -> bool) -> N {
        while let Some(parent) = self.parent(node).filter(|&parent| test(parent)) {
            let jump = self.nodes[node.index()].jump;
            node = if test(jump) { jump } else { parent };
        }
        node
    }

    /// The lowest node that is an ancestor of both, if they are in one tree.
    #[inline]
    pub fn common_ancestor(&self, a: N, b: N) -> Option<N> {
        if self.is_ancestor(a, b) {
            return Some(a);
        }
        self.parent(self.highest(a, |above| !self.is_ancestor(above, b)))
    }
}
