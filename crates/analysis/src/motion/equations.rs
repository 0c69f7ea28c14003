//! The dataflow equations of code motion, on one word of expressions at a time.
//!
//! Lazy code motion is that of Knoop, Rüthing and Steffen, with insertions on edges (Drechsler and
//! Stadel). An expression is *anticipated*, or very busy, where every path computes it before an
//! operand changes: computing it there adds nothing to any run. The *earliest* such edges that it
//! is not yet available on are delayed as far as all paths allow. Inserting there makes the
//! remaining first computations redundant, and no correct placement computes less on any path.

use std::cell::Cell;

use optc_graph::EdgeRef;
use optc_ir::Block;
use optc_ir::entity::EntityRef;

use super::candidates::Local;
use crate::Cfg;

/// Sweeps take two more than the depth of the loops. A function that needs more is left alone.
const MAX_SWEEPS: usize = 12;

/// A word for each block.
pub(super) type Words = Vec<u64>;

/// Where a temporary for each expression is assigned and read.
pub(super) struct Placement {
    /// On each of a block's two edges, or with `at_end` before its terminator.
    pub(super) inserts: Vec<[u64; 2]>,
    pub(super) at_end: bool,
    /// The first computation in the block reads the temporary instead.
    pub(super) deletes: Words,
    /// The last computation in the block assigns it.
    pub(super) saves: Words,
}

pub(super) struct Equations<'a> {
    pub(super) cfg: &'a Cfg,
    pub(super) locals: Vec<Local>,
    /// Whether some equation was not solved in `MAX_SWEEPS`.
    pub(super) gave_up: Cell<bool>,
}

impl Equations<'_> {
    pub(super) fn lazy(&self) -> Option<Placement> {
        let local = |block: Block| self.locals[block.index()];
        self.has_partial_redundancy().filter(|&has_some| has_some)?;
        let (anticipated, available) = (self.anticipated()?, self.available(|b| local(b).leaves)?);
        let ahead: Words = self.per_block(|block| self.on_all_ways_out(block, &anticipated));
        let later = |delayed: &Words, from: Block, to: Block| {
            let is_first = local(from).kills | !ahead[from.index()];
            let earliest = anticipated[to.index()] & !available[from.index()] & is_first;
            earliest | (delayed[from.index()] & !local(from).uses)
        };
        let delayed = self.solve(true, !0, |delayed, block| match self.sources(block).next() {
            None => anticipated[block.index()],
            Some(_) => self.sources(block).fold(!0, |all, from| all & later(delayed, from, block)),
        })?;
        let inserts = self.per_block(|from| {
            let on = |&to: &Block| later(&delayed, from, to) & !delayed[to.index()];
            [0, 1].map(|index| self.cfg.successors(from).get(index).map_or(0, on))
        });
        let deletes = self.per_block(|block| local(block).uses & !delayed[block.index()]);
        let saves = self.per_block(|block| {
            local(block).leaves & (local(block).kills | !deletes[block.index()])
        });
        self.pruned(Placement { inserts, at_end: false, deletes, saves })
    }

    /// Inserts at the ends of those `wanted` blocks where an expression is very busy.
    pub(super) fn hoisted(&self, wanted: &Words) -> Option<Placement> {
        let local = |block: Block| self.locals[block.index()];
        let (anticipated, available) = (self.anticipated()?, self.available(|b| local(b).leaves)?);
        let busy = self.per_block(|block| {
            wanted[block.index()]
                & self.on_all_ways_out(block, &anticipated)
                & !available[block.index()]
        });
        let held = self.available(|block| busy[block.index()])?;
        let arrives = |block| self.on_all_ways_in(block, &held);
        self.pruned(Placement {
            inserts: self.per_block(|b| [busy[b.index()] & (local(b).kills | !arrives(b)); 2]),
            at_end: true,
            deletes: self.per_block(|block| local(block).uses & arrives(block)),
            saves: vec![0; self.locals.len()],
        })
    }

    /// Whether some path computes an expression twice over. Usually none does.
    fn has_partial_redundancy(&self) -> Option<bool> {
        let arriving = |words: &Words, block| {
            self.sources(block).fold(0, |any, from| any | words[from.index()])
        };
        let computed = self.solve(true, 0, |computed, block| {
            let local = self.locals[block.index()];
            local.leaves | (arriving(computed, block) & !local.kills)
        })?;
        let repeats =
            |&block: &Block| self.locals[block.index()].uses & arriving(&computed, block) != 0;
        Some(self.cfg.reverse_postorder().iter().any(repeats))
    }

    /// Drops the assignments to a temporary that nothing reads: its liveness.
    fn pruned(&self, mut placement: Placement) -> Option<Placement> {
        if placement.deletes.iter().all(|&word| word == 0) {
            return None;
        }
        let Placement { inserts, deletes, saves, .. } = &mut placement;
        let needed_after = |needed: &Words, block: Block| {
            let edges = self.cfg.successors(block).iter().zip(inserts[block.index()]);
            edges.fold(0, |any, (to, inserted)| any | (needed[to.index()] & !inserted))
        };
        let needed = self.solve(false, 0, |needed, block| {
            deletes[block.index()] | (needed_after(needed, block) & !saves[block.index()])
        })?;
        for &block in self.cfg.reverse_postorder() {
            saves[block.index()] &= needed_after(&needed, block);
        }
        for &block in self.cfg.reverse_postorder() {
            let edges = inserts[block.index()].iter_mut().zip(self.cfg.successors(block));
            edges.for_each(|(inserted, to)| *inserted &= needed[to.index()]);
        }
        Some(placement)
    }

    /// At the start of each block.
    fn anticipated(&self) -> Option<Words> {
        self.solve(false, !0, |anticipated, block| {
            let local = self.locals[block.index()];
            local.uses | (self.on_all_ways_out(block, anticipated) & !local.kills)
        })
    }

    /// At the end of each block, given what each `leaves` available itself.
    fn available(&self, leaves: impl Fn(Block) -> u64) -> Option<Words> {
        self.solve(true, !0, |available, block| {
            leaves(block)
                | (self.on_all_ways_in(block, available) & !self.locals[block.index()].kills)
        })
    }

    fn on_all_ways_out(&self, block: Block, words: &Words) -> u64 {
        self.cfg
            .successors(block)
            .iter()
            .map(|to| words[to.index()])
            .reduce(|a, b| a & b)
            .unwrap_or(0)
    }

    fn on_all_ways_in(&self, block: Block, words: &Words) -> u64 {
        self.sources(block).map(|from| words[from.index()]).reduce(|a, b| a & b).unwrap_or(0)
    }

    fn sources(&self, block: Block) -> impl Iterator<Item = Block> {
        let sources = self.cfg.incoming(block).iter().map(|&EdgeRef { source, .. }| source);
        sources.filter(|&from| self.cfg.search().reaches(from))
    }

    fn per_block<T: Clone + Default>(&self, value: impl Fn(Block) -> T) -> Vec<T> {
        let mut values = vec![T::default(); self.locals.len()];
        self.cfg.reverse_postorder().iter().for_each(|&block| values[block.index()] = value(block));
        values
    }

    /// Round-robin iteration from `start`, which for words beats a worklist.
    fn solve(
        &self,
        is_forward: bool,
        start: u64,
        equation: impl Fn(&Words, Block) -> u64,
    ) -> Option<Words> {
        let (mut words, order) = (vec![start; self.locals.len()], self.cfg.reverse_postorder());
        for _ in 0..MAX_SWEEPS {
            let mut changed = false;
            for position in 0..order.len() {
                let block = order[if is_forward { position } else { order.len() - 1 - position }];
                let word = equation(&words, block);
                changed |= std::mem::replace(&mut words[block.index()], word) != word;
            }
            if !changed {
                return Some(words);
            }
        }
        self.gave_up.set(true);
        None
    }
}
