//! Where to compute an expression instead, so that it runs less often or is written only once.
//! Both analyses work on either form.

mod candidates;
mod equations;

use optc_graph::EdgeRef;
use optc_ir::entity::EntityRef;
use optc_ir::{Block, Declarations, Function, Inst};

use crate::{Analyses, Analysis, Cfg, Dominators};
use candidates::{Computations, candidates, locals};
use equations::{Equations, Placement};

/// Each batch of 64 expressions takes a few sweeps of the function. This bounds their product.
const BUDGET: usize = 50_000;

/// Where an expression is inserted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Insertion {
    /// Just before the terminator of a block.
    AtEnd(Block),
    /// On an edge.
    OnEdge(EdgeRef<Block>),
}

/// How to keep one expression in a new temporary.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Motion {
    /// New computations, which assign the temporary.
    pub inserts: Vec<Insertion>,
    /// Computations that stay, and also assign it.
    pub saves: Vec<(Block, Inst)>,
    /// Computations that read it instead. There is at least one.
    pub deletes: Vec<Inst>,
}

/// The motions of [`LazyMotions`], or if `HOIST` those of [`Hoistings`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Motions<const HOIST: bool> {
    /// One for each expression that gains.
    pub motions: Vec<Motion>,
    /// Whether the function is too large, or its loops too deep, to follow all its expressions.
    pub is_partial: bool,
}

/// The motions that remove partial redundancies.
pub type LazyMotions = Motions<false>;

/// The motions that replace the computations of a very busy expression by fewer, above a branch.
pub type Hoistings = Motions<true>;

impl<const HOIST: bool> Analysis for Motions<HOIST> {
    fn compute(func: &Function, decls: &Declarations, analyses: &Analyses) -> Self {
        let batches = BUDGET / func.inst_bound();
        if batches == 0 {
            return Motions { motions: Vec::new(), is_partial: true };
        }
        let (cfg, all) = (analyses.get::<Cfg>(func, decls), candidates(func, decls, analyses));
        let mut motions = Vec::new();
        let mut is_partial = all.len() > batches * u64::BITS as usize;
        for batch in all.chunks(u64::BITS as usize).take(batches) {
            let equations =
                Equations { cfg: &cfg, locals: locals(func, batch), gave_up: false.into() };
            let placement = match HOIST {
                true => equations.hoisted(&forks(func, &analyses.get(func, decls), batch)),
                false => equations.lazy(),
            };
            is_partial |= equations.gave_up.get();
            motions.extend(placement.into_iter().flat_map(|it| read_off(&cfg, batch, &it)));
        }
        motions.retain(|it| it.deletes.len() > if HOIST { it.inserts.len() } else { 0 });
        Motions { motions, is_partial }
    }
}

/// For each block, the expressions two of whose computations part ways there.
fn forks(func: &Function, dominators: &Dominators, batch: &[Computations]) -> Vec<u64> {
    let mut forks = vec![0; func.block_bound()];
    for (bit, computations) in batch.iter().enumerate() {
        let mut blocks: Vec<_> = computations.iter().map(|&(block, _)| block).collect();
        blocks.sort_by_key(|&block| dominators.position(block));
        for pair in blocks.windows(2) {
            let fork = dominators.common_dominator(pair[0], pair[1]);
            forks[fork.index()] |= u64::from(fork != pair[0]) << bit;
        }
    }
    forks
}

fn read_off(cfg: &Cfg, batch: &[Computations], placement: &Placement) -> Vec<Motion> {
    let mut motions = vec![Motion::default(); batch.len()];
    for (bit, (motion, computations)) in motions.iter_mut().zip(batch).enumerate() {
        for in_block in computations.chunk_by(|a, b| a.0 == b.0) {
            let has = |words: &[u64]| words[in_block[0].0.index()] >> bit & 1 == 1;
            motion.deletes.extend(has(&placement.deletes).then_some(in_block[0].1));
            motion.saves.extend(in_block.last().filter(|_| has(&placement.saves)));
        }
    }
    for &source in cfg.reverse_postorder() {
        let mut insert = |mut word: u64, place| {
            while word != 0 {
                motions[word.trailing_zeros() as usize].inserts.push(place);
                word &= word - 1;
            }
        };
        match (placement.inserts[source.index()], cfg.successors(source).len()) {
            (_, 0) => {}
            ([only, _], 1) => insert(only, Insertion::AtEnd(source)),
            ([first, second], _) if placement.at_end => {
                insert(first | second, Insertion::AtEnd(source))
            }
            (words, _) => (0..).zip(words).for_each(|(index, word)| {
                insert(word, Insertion::OnEdge(EdgeRef { source, index }));
            }),
        }
    }
    motions
}
