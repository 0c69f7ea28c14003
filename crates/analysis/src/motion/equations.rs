//! The dataflow equations of code motion, on one word of expressions at a time.
//!
//! Lazy code motion is that of Knoop, Rüthing and Steffen, with insertions on edges (Drechsler and
//! Stadel). An expression is *anticipated*, or very busy, where every path computes it before an
//! operand changes: computing it there adds nothing to any run. The *earliest* such edges that it
//! is not yet available on are delayed as far as all paths allow. Inserting there makes the
//! remaining first computations redundant, and no correct placement computes less on any path.
//!
//! A bit changes at most once at each block, so the solver visits a block at most 65 times.

use std::borrow::Cow;

use optc_graph::table;
use optc_ir::Block;
use optc_ir::entity::SecondaryMap;

use super::candidates::Local;
use crate::Cfg;
use crate::dataflow::{Direction, EdgeRef, Lattice, Problem, solve};

/// A set of expressions for each block, as the bits of a word.
pub(super) type Words = SecondaryMap<Block, u64>;

/// Where a temporary for each expression is assigned and read.
pub(super) struct Placement {
    /// On each of a block's two edges, or with `at_end` before its terminator.
    pub(super) inserts: SecondaryMap<Block, [u64; 2]>,
    pub(super) at_end: bool,
    /// The first computation in the block reads the temporary instead.
    pub(super) deletes: Words,
    /// The last computation in the block assigns it.
    pub(super) saves: Words,
}

/// A solved problem: the sets at the two ends of each block.
pub(super) struct Sets {
    pub(super) at_start: Words,
    pub(super) at_end: Words,
}

pub(super) struct Equations<'a> {
    pub(super) cfg: &'a Cfg,
    pub(super) locals: SecondaryMap<Block, Local>,
}

impl Equations<'_> {
    /// Inserts as late as possible what makes partially redundant computations redundant.
    pub(super) fn lazy(&self) -> Option<Placement> {
        if !self.has_partial_redundancy() {
            return None;
        }
        let locals = &self.locals;
        let anticipated = self.anticipated();
        let available = self.available(|block| locals[block].leaves);
        let earliest = |edge @ EdgeRef { source, .. }| {
            let cannot_rise = locals[source].kills | !anticipated.at_end[source];
            anticipated.at_start[self.target(edge)] & !available.at_end[source] & cannot_rise
        };

        // Delay each insertion until a block computes the expression, or a join stops it.
        let delayed = self.solve::<FORWARD, ALL_PATHS>(
            anticipated.at_start[self.cfg.entry()],
            |block, delayed| delayed & !locals[block].uses,
            |edge, delayed| delayed | earliest(edge),
        );

        // Insert where the delay ends, and delete the computations that it does not reach.
        let inserts = self.per_block(|source| {
            let mut inserts = [0; 2];
            for (index, &target) in (0..).zip(self.cfg.successors(source)) {
                let later = delayed.at_end[source] | earliest(EdgeRef { source, index });
                inserts[index as usize] = later & !delayed.at_start[target];
            }
            inserts
        });
        let deletes = self.per_block(|block| locals[block].uses & !delayed.at_start[block]);
        let saves = self.per_block(|b| locals[b].leaves & (locals[b].kills | !deletes[b]));
        self.pruned(Placement { inserts, at_end: false, deletes, saves })
    }

    /// Inserts at the ends of those `wanted` blocks where an expression is very busy.
    pub(super) fn hoisted(&self, wanted: &Words) -> Option<Placement> {
        let locals = &self.locals;
        let anticipated = self.anticipated();
        let available = self.available(|block| locals[block].leaves);
        let busy = self.per_block(|b| wanted[b] & anticipated.at_end[b] & !available.at_end[b]);
        let held = self.available(|block| busy[block]).at_start;
        self.pruned(Placement {
            inserts: self.per_block(|b| [busy[b] & (locals[b].kills | !held[b]); 2]),
            at_end: true,
            deletes: self.per_block(|block| locals[block].uses & held[block]),
            saves: Words::new(),
        })
    }

    /// Whether some path computes an expression twice over. Usually none does.
    fn has_partial_redundancy(&self) -> bool {
        let locals = &self.locals;
        let transfer = |block, set: u64| locals[block].leaves | (set & !locals[block].kills);
        let computed = self.solve::<FORWARD, SOME_PATH>(0, transfer, |_, set| set).at_start;
        self.cfg.reverse_postorder().iter().any(|&block| locals[block].uses & computed[block] != 0)
    }

    /// Drops the assignments to a temporary that nothing reads: its liveness.
    fn pruned(&self, mut placement: Placement) -> Option<Placement> {
        let Placement { inserts, deletes, saves, .. } = &mut placement;
        if deletes.values().all(|&word| word == 0) {
            return None;
        }
        let live = self.solve::<BACKWARD, SOME_PATH>(
            0,
            |block, live| deletes[block] | (live & !saves[block]),
            |edge, live| live & !inserts[edge.source][edge.index as usize],
        );
        for &block in self.cfg.reverse_postorder() {
            saves[block] &= live.at_end[block];
            for (inserted, &target) in inserts[block].iter_mut().zip(self.cfg.successors(block)) {
                *inserted &= live.at_start[target];
            }
        }
        Some(placement)
    }

    /// The expressions that every path computes before an operand changes.
    pub(super) fn anticipated(&self) -> Sets {
        let transfer =
            |block, set: u64| self.locals[block].uses | (set & !self.locals[block].kills);
        self.solve::<BACKWARD, ALL_PATHS>(0, transfer, |_, set| set)
    }

    /// The available expressions, given what each block `leaves` available itself.
    pub(super) fn available(&self, leaves: impl Fn(Block) -> u64) -> Sets {
        let transfer = |block, set: u64| leaves(block) | (set & !self.locals[block].kills);
        self.solve::<FORWARD, ALL_PATHS>(0, transfer, |_, set| set)
    }

    fn target(&self, edge: EdgeRef<Block>) -> Block {
        self.cfg.successors(edge.source)[edge.index as usize]
    }

    fn per_block<T: Clone + Default>(&self, value: impl Fn(Block) -> T) -> SecondaryMap<Block, T> {
        let mut values = table(self.cfg.bound(), T::default());
        self.cfg.reverse_postorder().iter().for_each(|&block| values[block] = value(block));
        values
    }

    /// Solves the problem that starts with `boundary`, at the entry or else at the exits.
    fn solve<const IS_FORWARD: bool, const ALL: bool>(
        &self,
        boundary: u64,
        block: impl Fn(Block, u64) -> u64,
        edge: impl Fn(EdgeRef<Block>, u64) -> u64,
    ) -> Sets {
        let cfg = self.cfg;
        let mut problem = WordProblem::<_, _, IS_FORWARD, ALL> { cfg, boundary, block, edge };
        let solution =
            solve(cfg, cfg.search(), &mut problem, usize::MAX).expect("it has no budget");
        let inputs = self.per_block(|block| solution.input(block).map_or(0, |word| word.0));
        let outputs = self.per_block(|block| (problem.block)(block, inputs[block]));
        let (at_start, at_end) = if IS_FORWARD { (inputs, outputs) } else { (outputs, inputs) };
        Sets { at_start, at_end }
    }
}

const FORWARD: bool = true;
const BACKWARD: bool = false;
const ALL_PATHS: bool = true;
const SOME_PATH: bool = false;

/// The expressions of which something is true on `ALL` paths, or else on some.
#[derive(Clone, Copy)]
struct Word<const ALL: bool>(u64);

impl<const ALL: bool> Lattice for Word<ALL> {
    fn join(&mut self, other: &Self) -> bool {
        let old = self.0;
        self.0 = if ALL { old & other.0 } else { old | other.0 };
        self.0 != old
    }
}

/// A bit-vector problem, given by its transfer functions for a `block` and an `edge`.
struct WordProblem<'a, B, E, const IS_FORWARD: bool, const ALL: bool> {
    cfg: &'a Cfg,
    boundary: u64,
    block: B,
    edge: E,
}

impl<B, E, const IS_FORWARD: bool, const ALL: bool> Problem<Block>
    for WordProblem<'_, B, E, IS_FORWARD, ALL>
where
    B: Fn(Block, u64) -> u64,
    E: Fn(EdgeRef<Block>, u64) -> u64,
{
    type State = Word<ALL>;
    const DIRECTION: Direction = if IS_FORWARD { Direction::Forward } else { Direction::Backward };

    fn initial(&self, block: Block) -> Option<Word<ALL>> {
        let is_boundary = if IS_FORWARD {
            block == self.cfg.entry()
        } else {
            self.cfg.successors(block).is_empty()
        };
        let bottom = if ALL { u64::MAX } else { 0 };
        Some(Word(if is_boundary { self.boundary } else { bottom }))
    }

    fn transfer(&mut self, block: Block, input: &Word<ALL>) -> Word<ALL> {
        Word((self.block)(block, input.0))
    }

    fn transfer_edge<'s>(
        &self,
        edge: EdgeRef<Block>,
        output: &'s Word<ALL>,
    ) -> Option<Cow<'s, Word<ALL>>> {
        Some(Cow::Owned(Word((self.edge)(edge, output.0))))
    }
}
