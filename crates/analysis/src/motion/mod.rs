//! Where to compute an expression instead, so that it runs less often or is written only once.
//! Both analyses work on either form.

mod candidates;
mod equations;

use std::collections::BTreeMap;

use optc_graph::EdgeRef;
use optc_ir::{Block, Declarations, Function, Inst};

use crate::{Analyses, Analysis, Cfg, Description, Dominators, Site};
use candidates::{Computations, candidates, locals};
use equations::{Equations, Placement, Words};

/// How many expressions are solved together, as the bits of a word.
const BATCH: usize = u64::BITS as usize;
/// Each batch takes a few sweeps of the function. This bounds batches times instructions.
const MAX_EFFORT: usize = 50_000;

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
    /// Whether the function is too large to follow all its expressions.
    pub is_partial: bool,
}

/// The motions that remove partial redundancies.
pub type LazyMotions = Motions<false>;

/// The motions that replace the computations of a very busy expression by fewer, above a branch.
pub type Hoistings = Motions<true>;

impl<const HOIST: bool> Analysis for Motions<HOIST> {
    fn compute(func: &Function, decls: &Declarations, analyses: &Analyses) -> Self {
        let batches = max_batches(func);
        if batches == 0 {
            return Motions { motions: Vec::new(), is_partial: true };
        }
        let cfg = analyses.get::<Cfg>(func, decls);
        let all = candidates(func, decls, analyses);
        let mut motions = Vec::new();
        let is_partial = all.len() > batches * BATCH;
        for batch in all.chunks(BATCH).take(batches) {
            let equations = Equations { cfg: &cfg, locals: locals(func, batch) };
            let placement = match HOIST {
                true => equations.hoisted(&forks(&analyses.get(func, decls), batch)),
                false => equations.lazy(),
            };
            motions.extend(placement.into_iter().flat_map(|it| read_off(&cfg, batch, &it)));
        }
        // A hoisting must leave fewer computations than it found.
        motions.retain(|it| it.deletes.len() > if HOIST { it.inserts.len() } else { 0 });
        Motions { motions, is_partial }
    }

    fn describe(&self, analyses: &Analyses, out: &mut Description<'_>) {
        let (func, decls) = (out.func, out.decls);
        if self.is_partial {
            out.note(Site::Function, "the function is too large to follow all its expressions");
        }
        let mut columns = BTreeMap::<_, Vec<String>>::new();

        // The two problems that the motions rest on, which are solved again to be shown.
        let cfg = analyses.get::<Cfg>(func, decls);
        let all = candidates(func, decls, analyses);
        for batch in all.chunks(BATCH).take(max_batches(func)) {
            let equations = Equations { cfg: &cfg, locals: locals(func, batch) };
            let anticipated = equations.anticipated();
            let available = equations.available(|block| equations.locals[block].leaves);
            for (key, sets) in [("anticipated", anticipated), ("available", available)] {
                for &block in cfg.reverse_postorder() {
                    let members =
                        (0..batch.len()).filter(|bit| sets.at_start[block] >> bit & 1 == 1);
                    columns
                        .entry((block, key))
                        .or_default()
                        .extend(members.map(|bit| out.value(batch[bit][0].1)));
                }
            }
        }

        // The motions. An expression keeps the spelling of its first computation.
        let first_computation: BTreeMap<Inst, Inst> =
            all.iter().flat_map(|same| same.iter().map(|&(_, inst)| (inst, same[0].1))).collect();
        for motion in &self.motions {
            let value = out.value(first_computation[&motion.deletes[0]]);
            for &insertion in &motion.inserts {
                let (block, place) = match insertion {
                    Insertion::AtEnd(block) => (block, "at the end".to_owned()),
                    Insertion::OnEdge(EdgeRef { source, index }) => {
                        let target = cfg.successors(source)[index as usize];
                        (source, format!("on the edge to {}", out.block(target)))
                    }
                };
                columns.entry((block, "insert")).or_default().push(format!("{value} {place}"));
            }
            for &(_, inst) in &motion.saves {
                out.add_set(Site::Inst(inst), "save", vec![value.clone()]);
            }
            for &inst in &motion.deletes {
                out.add_set(Site::Inst(inst), "delete", vec![value.clone()]);
            }
        }
        for ((block, key), members) in columns {
            out.add(Site::Block(block), key, out.set(members, |name| name));
        }
    }
}

fn max_batches(func: &Function) -> usize {
    MAX_EFFORT / func.inst_bound()
}

/// For each block, the expressions two of whose computations have their nearest common dominator there.
fn forks(dominators: &Dominators, batch: &[Computations]) -> Words {
    let mut forks = Words::new();
    for (bit, computations) in batch.iter().enumerate() {
        let mut blocks: Vec<_> = computations.iter().map(|&(block, _)| block).collect();
        blocks.sort_by_key(|&block| dominators.position(block));
        for pair in blocks.windows(2) {
            let fork = dominators.common_dominator(pair[0], pair[1]);
            forks[fork] |= u64::from(fork != pair[0]) << bit;
        }
    }
    forks
}

/// Turns the bits of `placement` into a motion for each expression of `batch`.
fn read_off(cfg: &Cfg, batch: &[Computations], placement: &Placement) -> Vec<Motion> {
    let mut motions = vec![Motion::default(); batch.len()];
    for (bit, (motion, computations)) in motions.iter_mut().zip(batch).enumerate() {
        for in_block in computations.chunk_by(|a, b| a.0 == b.0) {
            let has = |words: &Words| words[in_block[0].0] >> bit & 1 == 1;
            if has(&placement.deletes) {
                motion.deletes.push(in_block[0].1);
            }
            if has(&placement.saves) {
                motion.saves.extend(in_block.last());
            }
        }
    }
    for &source in cfg.reverse_postorder() {
        let mut insert = |mut word: u64, place| {
            while word != 0 {
                motions[word.trailing_zeros() as usize].inserts.push(place);
                word &= word - 1;
            }
        };
        match (placement.inserts[source], cfg.successors(source).len()) {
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
