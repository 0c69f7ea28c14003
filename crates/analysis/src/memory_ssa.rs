//! All of memory as one variable in SSA form, for a function in SSA form.
//!
//! Each write makes a new state, and phis merge states at the iterated dominance frontier of the writes.
//! To find what a read depends on, walk back from its state, past the writes that cannot alias it.
//! A phi is passed too, when every path from the state at its immediate dominator
//! holds only such writes. Two reads of one place that stop at the same state read the same value.

use std::sync::Arc;

use hashbrown::HashMap;
use optc_graph::{Frontiers, table};
use optc_ir::entity::SecondaryMap;
use optc_ir::{Block, Declarations, Function, Inst, Op};
use smallvec::SmallVec;

use crate::{
    Alias, Analyses, Analysis, Cfg, Defs, Description, Dominators, Fact, Location, Locations, Site,
};

/// How many states one question may visit. Stopping early only loses precision.
const MAX_STATES: usize = 32;

/// A version of memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MemoryState {
    /// As it is on entry to this block: the function's entry, or a phi of other states.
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
    before: SecondaryMap<Inst, MemoryState>,
    at_end: SecondaryMap<Block, MemoryState>,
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
        // Place the phis.
        let mut has_phi = table(func.block_bound(), false);
        Frontiers::new(&cfg, &dominators).iterate(&dominators, writers, 0, |join| {
            has_phi[join] = true;
        });

        // Name the state at each instruction, going down the dominator tree.
        let start = MemoryState::AtStart(func.entry());
        let mut before = table(func.inst_bound(), start);
        let mut at_end = table(func.block_bound(), start);
        for &block in dominators.preorder() {
            let mut state = match dominators.parent(block) {
                Some(above) if !has_phi[block] => at_end[above],
                _ => MemoryState::AtStart(block),
            };
            for inst in &func[block].body {
                before[*inst] = state;
                if writes(inst) {
                    state = MemoryState::After(block, *inst);
                }
            }
            at_end[block] = state;
        }
        let (defs, locations) = (analyses.get(func, decls), analyses.get(func, decls));
        MemorySsa { before, at_end, cfg, dominators, defs, locations }
    }

    fn describe(&self, _: &Analyses, out: &mut Description<'_>) {
        let func = out.func;

        // Number the states in the order of the text.
        let mut states = Vec::new();
        for &block in &func.layout {
            let passed = func[block].body.iter().map(|&inst| self.before[inst]);
            states.extend(passed.chain([self.at_end[block]]).filter(|it| it.block() == block));
        }
        states.dedup();
        let numbers: HashMap<_, _> = states.iter().copied().zip(0..).collect();
        let name = |state: MemoryState| format!("M{}", numbers[&state]);

        for inst in func.layout.iter().flat_map(|&block| &func[block].body).copied() {
            let traits = func.traits(inst, out.decls);
            if traits.reads || traits.writes {
                out.add(Site::Inst(inst), "uses", Fact::Text(name(self.before[inst])));
            }
            if traits.reads {
                let Clobber { state, alias, .. } = self.clobber(func, inst);
                let exactly = if alias == Alias::Must { ", exactly" } else { "" };
                out.add(Site::Inst(inst), "clobber", Fact::Text(name(state) + exactly));
            }
        }
        for state in states {
            let (site, text) = match state {
                MemoryState::After(_, write) => (Site::Inst(write), name(state)),
                MemoryState::AtStart(block) if block == func.entry() => {
                    (Site::Block(block), name(state))
                }
                MemoryState::AtStart(block) => {
                    let merged: Vec<_> =
                        self.cfg.predecessors(block).map(|from| name(self.at_end[from])).collect();
                    (Site::Block(block), format!("{} = phi({})", name(state), merged.join(", ")))
                }
            };
            out.add(site, "defines", Fact::Text(text));
        }
    }
}

impl MemorySsa {
    /// The state that `inst`, which is no terminator, finds memory in.
    pub fn before(&self, inst: Inst) -> MemoryState {
        self.before[inst]
    }

    /// What `read` depends on. Two reads of one [`Location`] with one state read the same value.
    pub fn clobber(&self, func: &Function, read: Inst) -> Clobber {
        let location = self.locations.of(func, read);
        let mut state = self.before[read];
        let mut effort = MAX_STATES;
        while effort > 0 {
            effort -= 1;
            state = match state {
                MemoryState::After(_, write) => match self.alias(func, location, write) {
                    Alias::No => self.before[write],
                    alias => return Clobber { state, alias, is_cut_short: false },
                },
                MemoryState::AtStart(join) => {
                    match self.skip_phi(func, location, join, &mut effort) {
                        Some(earlier) => earlier,
                        None => break,
                    }
                }
            };
        }
        Clobber { state, alias: Alias::May, is_cut_short: effort == 0 }
    }

    fn alias(&self, func: &Function, location: Location, write: Inst) -> Alias {
        location.alias(self.locations.of(func, write))
    }

    /// The state at the immediate dominator of `join`, if nothing between the two writes `location`.
    fn skip_phi(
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
        // Search back from the phi. Every path must come to `goal` past harmless writes only.
        let goal = self.at_end[above];
        let mut seen = SmallVec::<[MemoryState; MAX_STATES]>::from_slice(&[goal]);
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
                    reach(self.before[write])?;
                }
                MemoryState::After(..) => return None,
                MemoryState::AtStart(block) => {
                    self.cfg.predecessors(block).try_for_each(|p| reach(self.at_end[p]))?;
                }
            }
        }
        Some(goal)
    }
}
