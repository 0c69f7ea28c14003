//! Finds the variables that may be read before they are assigned.
//!
//! From each upward-exposed read, a search goes backwards and stops at assignments. The variable is
//! one of them exactly if the search reaches the entry.
//!
//! Block by block that would be quadratic, so the search leaps up the dominator tree. In the tree's
//! preorder only retreating edges go back. So a block `b` is reached from any of its dominators `c`
//! by a path that stays between the two in that order: the one that the depth-first search took.
//! If no block in that range assigns the variable, it may be unassigned at `b` exactly if it may be
//! at `c`, and the search goes on from the highest such `c`.
//!
//! Where that does not help, as in a long `switch` whose cases fall through, the variable is left to
//! a bit-vector analysis that takes many at once. Both ways are exact.

use optc_graph::{DepthFirst, Forest, Graph, Groups, dominator_tree};
use optc_ir::entity::SecondaryMap;
use optc_ir::{Block, Form, Function, Var};

/// A set of the variables that are solved together.
type Bits = u128;

/// One step of a search costs about a variable's share of solving this many blocks.
const BLOCKS_PER_STEP: usize = 1024;

/// Those variables, in the order in which the text first mentions them.
pub fn read_before_assigned(func: &Function) -> Vec<Var> {
    let mut mentions = mentions(func);
    // A stable sort, so that each variable's blocks stay in layout order.
    mentions.sort_by_key(|mention| mention.var);
    let mut search = None;
    let (mut unassigned, mut undecided) = (Vec::new(), Vec::new());
    for group in mentions.chunk_by(|a, b| a.var == b.var) {
        let first = group[0];
        let is_defined = func.form == Form::Ssa && group.iter().any(|mention| !mention.is_read);
        let verdict = if is_defined || group.iter().all(|mention| !mention.is_read) {
            Some(false)
        } else if first.block == func.entry() {
            Some(first.is_read)
        } else {
            search.get_or_insert_with(|| Search::new(func)).reaches_entry(group)
        };
        match verdict {
            Some(true) => unassigned.push(first.var),
            Some(false) => {}
            None => undecided.push(group),
        }
    }
    if let Some(search) = search {
        unassigned.extend(undecided.chunks(Bits::BITS as usize).flat_map(|it| search.solve(it)));
    }
    unassigned.sort_unstable();
    unassigned
}

/// A block's first assignment of a variable, or a read that comes before it.
#[derive(Clone, Copy)]
struct Mention {
    var: Var,
    block: Block,
    is_read: bool,
}

fn mentions(func: &Function) -> Vec<Mention> {
    let mut mentions = Vec::new();
    let mut latest: SecondaryMap<Var, Option<Mention>> = SecondaryMap::new();
    for &block in &func.layout {
        let mut note = |var: Var, is_read: bool| {
            if latest[var].is_none_or(|last| last.block != block || (last.is_read && !is_read)) {
                latest[var] = Some(Mention { var, block, is_read });
                mentions.extend(latest[var]);
            }
        };
        func[block].params.iter().for_each(|&var| note(var, false));
        for inst in func[block].insts() {
            func.used_vars(inst).for_each(|var| note(var, true));
            func.results(inst).iter().for_each(|&var| note(var, false));
        }
        for edge in &func[block].edges {
            edge.args.iter().filter_map(|arg| arg.as_var()).for_each(|var| note(var, true));
        }
    }
    mentions
}

struct Search {
    dominators: Forest<Block>,
    /// In preorder, and without back edges, since no path first arrives by one.
    predecessors: Groups<Block, Block>,
    /// The last variable whose search passed each block.
    visited: SecondaryMap<Block, Option<Var>>,
}

impl Search {
    fn new(func: &Function) -> Search {
        let edges_of = |&from: &Block| func[from].successors().map(move |to| (from, to));
        let edges: Vec<_> = func.layout.iter().flat_map(edges_of).collect();
        let graph = Graph::new(func.block_bound(), func.entry(), &edges);
        let dominators = dominator_tree(&graph, &DepthFirst::new(&graph));
        let reversed: Vec<_> = (dominators.preorder().iter().flat_map(edges_of))
            .filter(|&(from, to)| !dominators.is_ancestor(to, from))
            .map(|(from, to)| (to, from))
            .collect();
        let predecessors = Groups::new(func.block_bound(), &reversed);
        Search { dominators, predecessors, visited: SecondaryMap::new() }
    }

    /// Whether a path leads from the entry to one of a variable's reads without assigning it.
    /// `None` if the leaps are too short to be worth it.
    fn reaches_entry(&mut self, mentions: &[Mention]) -> Option<bool> {
        let (tree, var) = (&self.dominators, mentions[0].var);
        let position = |block: Block| tree.position(block);
        let end_of_subtree = |block: Block| position(block) + tree.subtree(block).len() as u32;
        let blocks = |is_read: bool| {
            let chosen = mentions.iter().filter(move |mention| mention.is_read == is_read);
            chosen.map(|mention| mention.block).filter(|&block| tree.contains(block))
        };

        // An assignment that another dominates stops no path that was not stopped already.
        let mut assignments: Vec<Block> = blocks(false).collect();
        assignments.sort_unstable_by_key(|&block| position(block));
        assignments.dedup_by(|later, earlier| tree.is_ancestor(*earlier, *later));

        // Each pending block is one at whose start the variable is live.
        let mut pending: Vec<Block> = blocks(true).collect();
        let mut steps = 2 * mentions.len() + tree.preorder().len() / BLOCKS_PER_STEP;
        while let Some(block) = pending.pop() {
            let earlier = assignments.partition_point(|&it| position(it) < position(block));
            let Some(&previous) = assignments[..earlier].last() else { return Some(true) };
            if tree.is_ancestor(previous, block) {
                continue;
            }
            let top = tree.highest(block, |above| position(above) > position(previous));
            if self.visited[top].replace(var) == Some(var) {
                continue;
            }

            // One predecessor stands for all that are assigned alike or would leap to one block.
            let mut rest = &self.predecessors[top];
            while let Some(&from) = rest.first() {
                steps = steps.checked_sub(1)?;
                let earlier = assignments.partition_point(|&it| position(it) <= position(from));
                let Some(&previous) = assignments[..earlier].last() else { return Some(true) };
                let end = if tree.is_ancestor(previous, from) {
                    end_of_subtree(previous)
                } else {
                    let top = tree.highest(from, |above| position(above) > position(previous));
                    pending.push(top);
                    let next = assignments.get(earlier).map_or(u32::MAX, |&it| position(it));
                    end_of_subtree(top).min(next)
                };
                rest = &rest[rest.partition_point(|&it| position(it) < end)..];
            }
        }
        Some(false)
    }

    /// Those of `variables` that may be read unassigned, by forward dataflow with a bit for each.
    fn solve(&self, variables: &[&[Mention]]) -> Vec<Var> {
        let order = self.dominators.preorder();
        let position = |block: Block| self.dominators.position(block) as usize;
        let mut assigned: Vec<Bits> = vec![0; order.len()];
        let mut read: Vec<Bits> = vec![0; order.len()];
        for (bit, mentions) in variables.iter().enumerate() {
            for mention in mentions.iter().filter(|it| self.dominators.contains(it.block)) {
                let sets = if mention.is_read { &mut read } else { &mut assigned };
                sets[position(mention.block)] |= 1 << bit;
            }
        }

        // What may be unassigned at the start of each block, by its position.
        let mut unassigned: Vec<Bits> = vec![0; order.len()];
        unassigned[0] = Bits::MAX;
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (at, &block) in order.iter().enumerate() {
                for &from in &self.predecessors[block] {
                    let from = position(from);
                    let news = unassigned[from] & !assigned[from] & !unassigned[at];
                    unassigned[at] |= news;
                    has_changed |= news != 0;
                }
            }
        }
        let found = unassigned.iter().zip(&read).fold(0, |all, (&may, &read)| all | (may & read));
        let chosen = variables.iter().enumerate().filter(|&(bit, _)| found >> bit & 1 == 1);
        chosen.map(|(_, mentions)| mentions[0].var).collect()
    }
}
