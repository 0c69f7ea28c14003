//! The equations of a bit-vector problem: `out = gen ∪ (in − kill)` at every point.

use optc_analysis::dataflow::BitSet;
use optc_ir::entity::{EntityRef, PrimaryMap};
use smallvec::SmallVec;

use super::access::{Access, Slots};
use super::universe::{Member, Universe, with_first};
use crate::program::{Point, Proc, Program};

/// The gen and kill sets of one point.
#[derive(Clone, Debug, Default)]
pub(super) struct Transfer {
    pub(super) generated: SmallVec<[Member; 2]>,
    /// Every member that speaks of one of these slots is killed.
    pub(super) killed: Slots,
    /// The same, but it spares the shared members.
    pub(super) killed_unless_shared: Slots,
}

impl Transfer {
    /// Kills whatever speaks of something that `access` may write.
    pub(super) fn spoiling(access: &Access) -> Transfer {
        let killed_unless_shared = access.callee_changes.clone();
        Transfer { killed: access.writes().collect(), killed_unless_shared, ..Transfer::default() }
    }
}

/// The equations of one procedure.
#[derive(Clone, Debug)]
pub(super) struct ProcEquations {
    pub(super) universe: Universe,
    /// The set where the flow starts.
    pub(super) boundary: BitSet,
    /// The transfer function of each point, in order.
    pub(super) transfers: Vec<Transfer>,
}

/// The equations of a program. Each procedure has a universe of its own, so that no set grows with
/// the number of procedures.
#[derive(Clone, Debug)]
pub(super) struct Equations<'p> {
    pub(super) program: &'p Program,
    procs: PrimaryMap<Proc, ProcEquations>,
    /// How many of the first members mean the same in every procedure, and so pass through calls.
    pub(super) shared: usize,
}

impl<'p> Equations<'p> {
    pub(super) fn new(program: &'p Program, of: impl FnMut(Proc) -> ProcEquations) -> Self {
        Equations { program, procs: program.procs().map(of).collect(), shared: 0 }
    }

    pub(super) fn sharing(self, shared: usize) -> Self {
        Equations { shared, ..self }
    }

    /// `ours`, but with the shared members of `theirs`, which may be a set of another procedure.
    pub(super) fn with_shared(&self, ours: &BitSet, theirs: &BitSet) -> BitSet {
        with_first(self.shared, ours, theirs)
    }

    pub(super) fn universe(&self, proc: Proc) -> &Universe {
        &self.procs[proc].universe
    }

    pub(super) fn boundary(&self, proc: Proc) -> &BitSet {
        &self.procs[proc].boundary
    }

    fn transfer(&self, point: Point) -> &Transfer {
        let proc = self.program[point].proc;
        &self.procs[proc].transfers[point.index() - self.program[proc].start.index()]
    }

    pub(super) fn generated(&self, point: Point) -> impl Iterator<Item = Member> + '_ {
        self.transfer(point).generated.iter().copied()
    }

    pub(super) fn killed(&self, point: Point) -> impl Iterator<Item = Member> + '_ {
        let universe = self.universe(self.program[point].proc);
        let Transfer { killed, killed_unless_shared, .. } = self.transfer(point);
        let [all, own] = [killed, killed_unless_shared]
            .map(|slots| slots.iter().flat_map(|&slot| universe.mentioning(slot)).copied());
        all.chain(own.filter(|&member| member >= self.shared))
    }

    pub(super) fn applied(&self, point: Point, mut set: BitSet) -> BitSet {
        self.apply(point, &mut set);
        set
    }

    pub(super) fn apply(&self, point: Point, set: &mut BitSet) {
        self.killed(point).for_each(|member| set.remove(member));
        self.generated(point).for_each(|member| set.insert(member));
    }
}
