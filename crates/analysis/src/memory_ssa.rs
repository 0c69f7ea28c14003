//! All of memory as one variable in SSA form, for a function in SSA form.
//!
//! Each write makes a new state, and states meet at the iterated dominance frontier of the writes.
//! To find what a read depends on, walk back from its state, past the writes that cannot alias it.
//! A meeting of states is passed too, when every path from the state at its immediate dominator
//! holds only such writes. Two reads of one place that stop at the same state read the same value.

use std::sync::Arc;

use optc_graph::Frontiers;
use optc_ir::entity::EntityRef;
use optc_ir::{Block, Declarations, Function, Inst, Op};
use smallvec::SmallVec;

use crate::{Alias, Analyses, Analysis, Cfg, Defs, Dominators, Location, Locations};

/// How many states one question may visit. Stopping early only loses precision.
const EFFORT: usize = 32;

/// A version of memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MemoryState {
    /// As it is on entry to this block: the function's entry, or a meeting of other states.
    AtStart(Block),
    /// As this instruction, in this block, leaves it.
    After(Block, Inst),
}

impl MemoryState {
    /// The block where this state arises.
    pub fn block(self) -> Block {
        let (MemoryState::AtStart(block) | MemoryState::After(block, _)) = self;
        block
    }
}

/// What a read depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Clobber {
    /// The earliest state, as far as can be told, from which what it reads is unchanged.
    pub state: MemoryState,
    /// Whether the write that made that state wrote exactly there.
    pub alias: Alias,
    /// Whether the search ran out of effort, so that an earlier state might do as well.
    pub is_cut_short: bool,
}

/// The state of memory at each instruction that reads or writes it.
///
/// It stays usable while a pass replaces values by equal ones, and moves or deletes reads.
#[derive(Debug)]
pub struct MemorySsa {
    before: Vec<MemoryState>,
    at_end: Vec<MemoryState>,
    cfg: Arc<Cfg>,
    dominators: Arc<Dominators>,
    defs: Arc<Defs>,
    locations: Arc<Locations>,
}

impl Analysis for MemorySsa {
    fn compute(func: &Function, decls: &Declarations, analyses: &Analyses) -> MemorySsa {
        let cfg = analyses.get::<Cfg>(func, decls);
        let dominators = analyses.get::<Dominators>(func, decls);
        // Reading what has been freed is undefined, so a `free` changes nothing that is read.
        let writes = |&inst: &Inst| func.traits(inst, decls).writes && func.op(inst) != Op::Free;
        let writers = func.layout.iter().copied().filter(|&b| func[b].body.iter().any(writes));
        let mut meets = vec![false; func.block_bound()];
        Frontiers::new(&cfg, &dominators).iterate(&dominators, writers, 0, |join| {
            meets[join.index()] = true;
        });

        let start = MemoryState::AtStart(func.entry());
        let mut before = vec![start; func.inst_bound()];
        let mut at_end = vec![start; func.block_bound()];
        for &block in dominators.preorder() {
            let mut state = match dominators.parent(block) {
                Some(above) if !meets[block.index()] => at_end[above.index()],
                _ => MemoryState::AtStart(block),
            };
            for inst in &func[block].body {
                before[inst.index()] = state;
                if writes(inst) {
                    state = MemoryState::After(block, *inst);
                }
            }
            at_end[block.index()] = state;
        }
        let (defs, locations) = (analyses.get(func, decls), analyses.get(func, decls));
        MemorySsa { before, at_end, cfg, dominators, defs, locations }
    }
}

impl MemorySsa {
    /// What `read` depends on.
    pub fn clobber(&self, func: &Function, read: Inst) -> Clobber {
        let location = self.locations.of(func, read);
        let mut state = self.before[read.index()];
        let mut effort = EFFORT;
        while effort > 0 {
            effort -= 1;
            state = match state {
                MemoryState::After(_, write) => match self.alias(func, location, write) {
                    Alias::No => self.before[write.index()],
                    alias => return Clobber { state, alias, is_cut_short: false },
                },
                MemoryState::AtStart(join) => match self.pass(func, location, join, &mut effort) {
                    Some(earlier) => earlier,
                    None => break,
                },
            };
        }
        Clobber { state, alias: Alias::May, is_cut_short: effort == 0 }
    }

    fn alias(&self, func: &Function, location: Location, write: Inst) -> Alias {
        location.alias(self.locations.of(func, write))
    }

    /// The state at the immediate dominator of `join`, if nothing between the two writes `location`.
    fn pass(
        &self,
        func: &Function,
        location: Location,
        join: Block,
        effort: &mut usize,
    ) -> Option<MemoryState> {
        let above = self.dominators.parent(join)?;
        // A base defined in a loop names a different place on each trip.
        if let Some(base) = location.base_var()
            && !self.dominators.dominates(self.defs.get(base)?.block(), above)
        {
            return None;
        }
        let goal = self.at_end[above.index()];
        let mut seen = SmallVec::<[MemoryState; EFFORT]>::from_slice(&[goal]);
        seen.push(MemoryState::AtStart(join));
        let mut next = 1;
        while let Some(&state) = seen.get(next) {
            next += 1;
            let mut reach = |earlier| {
                *effort = effort.checked_sub(1)?;
                if !seen.contains(&earlier) {
                    seen.push(earlier);
                }
                Some(())
            };
            match state {
                MemoryState::After(_, write) if self.alias(func, location, write) == Alias::No => {
                    reach(self.before[write.index()])?;
                }
                MemoryState::After(..) => return None,
                MemoryState::AtStart(block) => {
                    self.cfg.predecessors(block).try_for_each(|p| reach(self.at_end[p.index()]))?;
                }
            }
        }
        Some(goal)
    }
}
