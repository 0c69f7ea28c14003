//! The blocks and edges of each loop.

use std::sync::Arc;

use optc_graph::{EdgeRef, Groups};
use optc_ir::entity::packed_option::PackedOption;
use optc_ir::entity::{EntityRef, SecondaryMap};
use optc_ir::{Block, Declarations, Function, Operand};

use crate::{Analyses, Analysis, Cfg, Change, Defs, Description, Dominators, Loops, Site};

/// The parts of the natural loops, each named by its header.
#[derive(Debug)]
pub struct LoopBodies {
    cfg: Arc<Cfg>,
    loops: Arc<Loops>,
    dominators: Arc<Dominators>,
    /// By the place of their innermost loop in a preorder of the nesting, which makes each loop
    /// one run, with those inside it.
    blocks: Groups<Block, Block>,
    /// For each header, the common dominator of the sources of its back edges.
    last_on_every_trip: SecondaryMap<Block, PackedOption<Block>>,
}

impl Analysis for LoopBodies {
    const INVALIDATED_BY: Change = Change::ControlFlow;

    fn compute(func: &Function, decls: &Declarations, analyses: &Analyses) -> LoopBodies {
        let (cfg, loops) = (analyses.get::<Cfg>(func, decls), analyses.get::<Loops>(func, decls));
        let place = |&block| {
            let position = loops.nesting().position(loops.innermost(block)?);
            Some((Block::new(position as usize), block))
        };
        let placed: Vec<_> = cfg.reverse_postorder().iter().filter_map(place).collect();
        let blocks = Groups::new(loops.nesting().preorder().len(), &placed);
        let dominators = analyses.get::<Dominators>(func, decls);
        let mut last_on_every_trip = SecondaryMap::new();
        for &header in loops.nesting().preorder() {
            let latches = cfg.predecessors(header).filter(|&from| loops.contains(header, from));
            last_on_every_trip[header] =
                latches.reduce(|a, b| dominators.common_dominator(a, b)).into();
        }
        LoopBodies { cfg, loops, dominators, blocks, last_on_every_trip }
    }

    fn describe(&self, _: &Analyses, out: &mut Description<'_>) {
        for &header in self.loops.nesting().preorder() {
            let name = |EdgeRef { source, index }| {
                let target = self.cfg.successors(source)[index as usize];
                format!("{} -> {}", out.block(source), out.block(target))
            };
            let columns = [
                ("entries", out.set(self.entries(header), name)),
                ("back_edges", out.set(self.back_edges(header), name)),
                ("exits", out.set(self.exits(header), name)),
            ];
            for (key, edges) in columns {
                out.add(Site::Block(header), key, edges);
            }
        }
    }
}

impl LoopBodies {
    /// The loops and their nesting.
    pub fn loops(&self) -> &Loops {
        &self.loops
    }

    /// The headers, each before those of the loops that hold it or lead to it. A pass that
    /// redirects entries and copies exits in this order never meets an edge that it has copied.
    pub fn last_first(&self) -> impl Iterator<Item = Block> + '_ {
        self.cfg.reverse_postorder().iter().rev().copied().filter(|&it| self.loops.is_header(it))
    }

    /// The blocks of a loop: its own in reverse postorder, and then those of the loops inside it.
    pub fn blocks(&self, header: Block) -> &[Block] {
        let first = self.loops.nesting().position(header) as usize;
        let last = first + self.loops.nesting().subtree(header).len() - 1;
        let [first, last] = [first, last].map(|place| self.blocks.range(Block::new(place)));
        &self.blocks.values()[first.start..last.end]
    }

    /// The blocks of a loop that are in no loop inside it, in reverse postorder.
    pub fn own_blocks(&self, header: Block) -> &[Block] {
        &self.blocks[Block::new(self.loops.nesting().position(header) as usize)]
    }

    /// The place of `block` in reverse postorder.
    pub fn rank(&self, block: Block) -> u32 {
        self.cfg.search().rank(block)
    }

    /// Whether `block` existed when the loops were found.
    pub fn is_known(&self, block: Block) -> bool {
        block.index() < self.cfg.bound()
    }

    /// Whether a loop holds no other.
    pub fn is_innermost(&self, header: Block) -> bool {
        self.loops.nesting().subtree(header).len() == 1
    }

    /// The edges that enter a loop.
    pub fn entries(&self, header: Block) -> impl Iterator<Item = EdgeRef<Block>> + Clone + '_ {
        let incoming = self.cfg.incoming(header).iter().copied();
        incoming.filter(move |edge| !self.loops.contains(header, edge.source))
    }

    /// The edges that start another trip.
    pub fn back_edges(&self, header: Block) -> impl Iterator<Item = EdgeRef<Block>> + Clone + '_ {
        let incoming = self.cfg.incoming(header).iter().copied();
        incoming.filter(move |edge| self.loops.contains(header, edge.source))
    }

    /// The edges that leave a loop.
    pub fn exits(&self, header: Block) -> impl Iterator<Item = EdgeRef<Block>> + '_ {
        self.blocks(header).iter().flat_map(move |&source| {
            let edges = (0..).zip(self.cfg.successors(source));
            let leaving = edges.filter(move |&(_, &to)| !self.loops.contains(header, to));
            leaving.map(move |(index, _)| EdgeRef { source, index })
        })
    }

    /// Whether every trip that leads to another passes `block`.
    pub fn is_on_every_trip(&self, header: Block, block: Block) -> bool {
        let last = self.last_on_every_trip[header].expand();
        last.is_none_or(|last| self.dominators.dominates(block, last))
    }

    /// Whether `value` is defined outside a loop, in a function in SSA form.
    #[inline]
    pub fn is_invariant(&self, defs: &Defs, header: Block, value: Operand) -> bool {
        value.as_var().is_none()
            || defs.block(value).is_some_and(|block| !self.loops.contains(header, block))
    }
}
