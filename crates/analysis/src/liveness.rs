//! Live and faint variables.
//!
//! A variable is *live* where some path reads it before assigning it. It is *strongly live* where
//! that read is by an instruction that matters: one that may not be deleted, or whose own result
//! is strongly live. Otherwise it is *faint*. The solution is the least one, so variables that
//! only feed each other around a loop are live but faint.

use std::collections::BTreeSet;
use std::sync::Arc;

use optc_graph::table;
use optc_ir::entity::{EntitySet, SecondaryMap};
use optc_ir::{Block, Declarations, Function, Inst, Op, Var};

use crate::dataflow::{BitSet, BlockFlow, Cursor, Dataflow, Direction, Union};
use crate::upward_exposed::{UpwardExposed, passed_vars};
use crate::{Analyses, Description, Fact};

/// The variables that some path reads before it assigns them.
pub type LiveVariables = Dataflow<Liveness<false>>;

/// The variables whose values can reach nothing observable.
pub type FaintVariables = Dataflow<Liveness<true>>;

/// The equations of [`LiveVariables`], or if `STRONG` those of [`FaintVariables`].
#[derive(Debug)]
pub struct Liveness<const STRONG: bool> {
    exposed: Arc<UpwardExposed>,
    safe_divisions: EntitySet<Inst>,
}

/// The divisions by a variable that is only ever assigned nonzero literals. They cannot trap, and
/// they are how a target without literal operands divides by a constant.
fn safe_divisions(func: &Function) -> EntitySet<Inst> {
    let (mut may_be_zero, mut divisions) = (EntitySet::new(), Vec::new());
    may_be_zero.extend(func.layout.iter().flat_map(|&block| &func[block].params).copied());
    for inst in func.insts() {
        match (func.op(inst), func.args(inst)) {
            (Op::Copy, [value]) if value.as_int().is_some_and(|n| n != 0) => continue,
            (Op::Div | Op::Rem, [_, b]) => divisions.extend(b.as_var().map(|var| (inst, var))),
            _ => {}
        }
        may_be_zero.extend(func.results(inst).iter().copied());
    }
    divisions.retain(|&(_, divisor)| !may_be_zero.contains(divisor));
    let mut safe = EntitySet::new();
    safe.extend(divisions.into_iter().map(|(inst, _)| inst));
    safe
}

/// The variables that are live at one point.
#[derive(Debug)]
pub struct LiveSet {
    exposed: BitSet,
    /// Any other variable is live if it holds the number of this visit, so a new visit clears all.
    live_in_visit: SecondaryMap<Var, usize>,
    visit: usize,
}

impl<const STRONG: bool> Liveness<STRONG> {
    #[inline]
    fn is_live(&self, live: &LiveSet, var: Var) -> bool {
        match self.exposed.number(var) {
            Some(number) => live.exposed.contains(number),
            None => live.live_in_visit[var] == live.visit,
        }
    }

    #[inline]
    fn set_live(&self, live: &mut LiveSet, var: Var, is_live: bool) {
        match self.exposed.number(var) {
            Some(number) if is_live => live.exposed.insert(number),
            Some(number) => live.exposed.remove(number),
            None => live.live_in_visit[var] = if is_live { live.visit } else { 0 },
        }
    }

    fn matters(&self, live: &LiveSet, func: &Function, decls: &Declarations, inst: Inst) -> bool {
        func.results(inst).iter().any(|&result| self.is_live(live, result))
            || !(func.traits(inst, decls).may_delete || self.safe_divisions.contains(inst))
    }
}

impl<const STRONG: bool> BlockFlow for Liveness<STRONG> {
    type State = Union;
    type Facts = LiveSet;
    const DIRECTION: Direction = Direction::Backward;

    fn new(func: &Function, decls: &Declarations, analyses: &Analyses) -> Self {
        let safe_divisions = if STRONG { safe_divisions(func) } else { EntitySet::new() };
        Liveness { exposed: analyses.get(func, decls), safe_divisions }
    }

    fn top(&self) -> Union {
        Union(BitSet::full(self.exposed.count()))
    }

    /// Every block counts, even one from which no path leads to an exit.
    fn initial(&self, _: &Function, _: Block) -> Option<Union> {
        Some(Union(BitSet::empty(self.exposed.count())))
    }

    fn new_facts(&self) -> LiveSet {
        LiveSet {
            exposed: BitSet::empty(self.exposed.count()),
            live_in_visit: table(self.exposed.var_bound(), 0),
            visit: 1,
        }
    }

    fn enter(&self, live: &mut LiveSet, func: &Function, block: Block, state: &Union) {
        live.exposed.copy_from(&state.0);
        live.visit += 1;
        passed_vars(func, block).for_each(|var| self.set_live(live, var, true));
    }

    #[inline]
    fn step(&self, live: &mut LiveSet, func: &Function, decls: &Declarations, inst: Inst) {
        if !STRONG || self.matters(live, func, decls, inst) {
            func.results(inst).iter().for_each(|&var| self.set_live(live, var, false));
            func.used_vars(inst).for_each(|var| self.set_live(live, var, true));
        }
    }

    fn leave(&self, live: &LiveSet, func: &Function, block: Block) -> Union {
        let mut state = live.exposed.clone();
        let params = func[block].params.iter().filter_map(|&param| self.exposed.number(param));
        params.for_each(|number| state.remove(number));
        Union(state)
    }

    fn state_words(&self) -> usize {
        BitSet::words(self.exposed.count())
    }

    fn describe(&self, live: &LiveSet, block: Block, out: &Description<'_>) -> Option<Fact> {
        let exposed = live.exposed.iter().map(|number| self.exposed.vars[number]);
        let assigned =
            out.func[block].body.iter().flat_map(|&inst| out.func.results(inst)).copied();
        let local: BTreeSet<_> = assigned
            .filter(|&var| !self.exposed.contains(var) && self.is_live(live, var))
            .collect();
        Some(out.set(local.into_iter().chain(exposed), |var| out.operand(var)))
    }
}

impl Cursor<'_, Liveness<false>> {
    /// Whether some path from here may read `var` before assigning it.
    #[inline]
    pub fn is_live(&self, var: Var) -> bool {
        self.flow.is_live(&self.facts, var)
    }
}

impl Cursor<'_, Liveness<true>> {
    /// Whether the value that `var` has here can reach nothing observable.
    #[inline]
    pub fn is_faint(&self, var: Var) -> bool {
        !self.flow.is_live(&self.facts, var)
    }

    /// Whether `inst`, which ends here, has an effect or a result that is not faint.
    #[inline]
    pub fn matters(&self, func: &Function, inst: Inst) -> bool {
        self.flow.matters(&self.facts, func, self.decls, inst)
    }
}
