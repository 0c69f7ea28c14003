//! Where one variable after another needs a phi, within a budget that is linear for all together.
//!
//! Definitions meet at their iterated dominance frontier (Cytron et al.). A phi takes an argument
//! for each edge into its node, so an unused one at a wide join is costly even to make and delete.
//! Where the phis would be many they are therefore pruned first: a use needs the nearest definition
//! or phi above it in the dominator tree, and a needed phi is a use at the end of each predecessor.
//! That takes time for the needed phis only, where liveness would take it for each live block.

use cranelift_entity::EntityRef;

use crate::{Forest, Frontiers, Graph};

/// The steps that a variable may take for each node that mentions it, before it draws on the
/// reserve.
const EFFORT_PER_MENTION: usize = 16;

/// Up to this many arguments for each definition, unused phis are not worth a search.
const UNPRUNED_ARGUMENTS: usize = 6;

/// The nodes that mention one variable.
#[derive(Clone, Copy, Debug)]
pub struct Mentions<'a, N> {
    /// Those that define it.
    pub defs: &'a [N],
    /// Those that may read a value which comes from another node.
    pub exposed_uses: &'a [N],
    /// Whether a definition hides the earlier ones from the uses below it.
    pub defs_kill: bool,
    /// No phi is wanted above this depth in the dominator tree.
    pub min_depth: u32,
}

/// What a use sees at the end of a node.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reaching {
    /// The phi at this index of the candidates.
    Phi(u32),
    /// A definition, or nothing at all.
    Other,
}

/// Places the phis of any number of variables in one graph.
pub struct PhiPlacer<'a, N: EntityRef> {
    graph: &'a Graph<N>,
    tree: &'a Forest<N>,
    frontiers: Frontiers<N>,
    reserve: usize,
    phis: Vec<N>,
    /// What reaches the nodes from each position of the tree's preorder up to the next entry.
    reaching: Vec<(u32, Reaching)>,
}

impl<'a, N: EntityRef> PhiPlacer<'a, N> {
    /// A placer for `graph`, whose dominator tree is `tree`. The variables that take more than
    /// their own share of steps have `reserve` more among them.
    pub fn new(graph: &'a Graph<N>, tree: &'a Forest<N>, reserve: usize) -> Self {
        let frontiers = Frontiers::new(graph, tree);
        PhiPlacer { graph, tree, frontiers, reserve, phis: Vec::new(), reaching: Vec::new() }
    }

    /// The nodes that need a phi, and perhaps a few that do not; `None` if the budget runs out.
    pub fn place(&mut self, mentions: Mentions<'_, N>) -> Option<&[N]> {
        let own_share = EFFORT_PER_MENTION * (mentions.defs.len() + mentions.exposed_uses.len());
        let mut effort = self.reserve + own_share;
        let placed = self.place_within(mentions, &mut effort);
        self.reserve = self.reserve.min(effort);
        placed.map(|()| &self.phis[..])
    }

    fn place_within(&mut self, mentions: Mentions<'_, N>, effort: &mut usize) -> Option<()> {
        self.phis.clear();
        let defs = mentions.defs.iter().copied();
        let found = |join| self.phis.push(join);
        self.frontiers.iterate_within(self.tree, defs, mentions.min_depth, effort, found)?;
        let arguments: usize = self.phis.iter().map(|&phi| self.graph.incoming(phi).len()).sum();
        if arguments > UNPRUNED_ARGUMENTS * mentions.defs.len() {
            self.index_reaching(if mentions.defs_kill { mentions.defs } else { &[] });
            self.prune(mentions.exposed_uses, effort)?;
        }
        Some(())
    }

    /// Cuts the preorder into runs of nodes that have the same nearest definition or phi.
    fn index_reaching(&mut self, defs: &[N]) {
        let tree = self.tree;
        self.phis.sort_unstable_by_key(|&phi| tree.position(phi));
        let phis = (0..).zip(&self.phis).map(|(index, &node)| (node, Reaching::Phi(index)));
        let mut marks: Vec<_> = phis.chain(defs.iter().map(|&it| (it, Reaching::Other))).collect();
        // A definition comes after the phi of its own node, and so hides it.
        marks.sort_unstable_by_key(|&(node, what)| (tree.position(node), what));

        let runs = &mut self.reaching;
        runs.clear();
        runs.push((0, Reaching::Other));
        // The marks above the current node, each with the end of its subtree.
        let mut open: Vec<(u32, Reaching)> = Vec::new();
        let starts = marks.iter().map(|&(node, what)| (tree.position(node), Some((node, what))));
        for (start, mark) in starts.chain([(u32::MAX, None)]) {
            while let Some((end, _)) = open.pop_if(|&mut (end, _)| end <= start) {
                runs.push((end, open.last().map_or(Reaching::Other, |&(_, what)| what)));
            }
            if let Some((node, what)) = mark {
                open.push((start + tree.subtree(node).len() as u32, what));
                runs.push((start, what));
            }
        }
    }

    fn reaching_end_of(&self, node: N) -> Reaching {
        let position = self.tree.position(node);
        self.reaching[self.reaching.partition_point(|&(start, _)| start <= position) - 1].1
    }

    fn reaching_start_of(&self, node: N) -> Reaching {
        let position = |&node: &N| self.tree.position(node);
        match self.phis.binary_search_by_key(&position(&node), position) {
            Ok(index) => Reaching::Phi(index as u32),
            Err(_) => self.tree.parent(node).map_or(Reaching::Other, |it| self.reaching_end_of(it)),
        }
    }

    /// Keeps the phis that `uses` need.
    fn prune(&mut self, uses: &[N], effort: &mut usize) -> Option<()> {
        let mut is_needed = vec![false; self.phis.len()];
        let mut pending: Vec<_> = uses.iter().map(|&node| self.reaching_start_of(node)).collect();
        while let Some(reaching) = pending.pop() {
            let Reaching::Phi(index) = reaching else { continue };
            if !std::mem::replace(&mut is_needed[index as usize], true) {
                let sources = self.graph.predecessors(self.phis[index as usize]);
                *effort = effort.checked_sub(sources.len())?;
                let reached = sources.filter(|&from| self.tree.contains(from));
                pending.extend(reached.map(|from| self.reaching_end_of(from)));
            }
        }
        let mut is_needed = is_needed.into_iter();
        self.phis.retain(|_| is_needed.next() == Some(true));
        Some(())
    }
}
