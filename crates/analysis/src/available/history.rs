//! What has been assigned, and when, since the start of a block.
//!
//! An assignment kills every fact that mentions its variable, and there may be thousands. Noting
//! its time instead makes it constant work: a fact holds if it is newer than all that it mentions.

use optc_graph::{Groups, table};
use optc_ir::entity::SecondaryMap;
use optc_ir::{Function, Inst, Op, Operand, Var};

use crate::dataflow::{BitSet, Intersection};

/// A count of the instructions stepped over.
pub(super) type Time = usize;

/// For each variable, the numbers of the facts that assigning it kills.
pub(super) type Kills = Groups<Var, u32>;

/// The facts that entered the current block, and its assignments so far.
#[derive(Debug)]
pub struct History {
    pub(super) incoming: BitSet,
    pub(super) entered_at: Time,
    pub(super) now: Time,
    /// Each variable that this block has assigned, once.
    pub(super) assigned: Vec<Var>,
    assigned_at: SecondaryMap<Var, Time>,
    /// The operand of each variable's last assignment, if that was a copy.
    copied: SecondaryMap<Var, Option<Operand>>,
}

impl History {
    pub(super) fn new(var_bound: usize, fact_count: usize) -> History {
        History {
            incoming: BitSet::empty(fact_count),
            entered_at: 0,
            now: 0,
            assigned: Vec::new(),
            assigned_at: table(var_bound, 0),
            copied: table(var_bound, None),
        }
    }

    pub(super) fn enter(&mut self, state: &Intersection) {
        self.incoming.copy_from(&state.0);
        self.entered_at = self.now;
        self.assigned.clear();
    }

    #[inline]
    pub(super) fn step(&mut self, func: &Function, inst: Inst) {
        self.now += 1;
        let copied = (func.op(inst) == Op::Copy).then(|| func.args(inst)[0]);
        for &result in func.results(inst) {
            self.assign(result);
            self.copied[result] = copied;
        }
    }

    #[inline]
    pub(super) fn assign(&mut self, var: Var) {
        if !self.is_assigned(var) {
            self.assigned.push(var);
        }
        self.assigned_at[var] = self.now;
    }

    #[inline]
    pub(super) fn assigned_at(&self, var: Var) -> Time {
        self.assigned_at[var]
    }

    /// Whether this block has assigned `var`.
    #[inline]
    pub(super) fn is_assigned(&self, var: Var) -> bool {
        self.assigned_at(var) > self.entered_at
    }

    /// What this block copied to `var`, if the two are still equal.
    #[inline]
    pub(super) fn copied_to(&self, var: Var) -> Option<Operand> {
        let source = self.copied[var].filter(|_| self.is_assigned(var))?;
        let is_older = |source| self.assigned_at(source) < self.assigned_at(var);
        source.as_var().is_none_or(is_older).then_some(source)
    }

    /// The incoming facts that no assignment has killed.
    pub(super) fn survivors(&self, kills: &Kills) -> BitSet {
        let mut facts = self.incoming.clone();
        let killed = self.assigned.iter().flat_map(|&var| &kills[var]);
        killed.for_each(|&fact| facts.remove(fact as usize));
        facts
    }
}
