//! Available copies, for functions in mutable form.
//!
//! The copy `x := y` is available where every path has run it and has since assigned neither `x`
//! nor `y`. There both are assigned, and they are equal.

use optc_graph::Groups;
use optc_ir::{Block, Declarations, Function, Inst, Op, Var};

use super::history::{History, Kills};
use crate::dataflow::{BitSet, BlockFlow, Cursor, Dataflow, Direction, Intersection};
use crate::upward_exposed::UpwardExposed;
use crate::{Analyses, Description, Fact};

/// The copies between variables that hold on every path.
pub type AvailableCopies = Dataflow<Copies>;

/// The equations of [`AvailableCopies`].
#[derive(Debug)]
pub struct Copies {
    /// The destination and source of each copy whose destination is upward-exposed, sorted.
    tracked: Vec<(Var, Var)>,
    kills: Kills,
}

impl Copies {
    fn source_of(&self, history: &History, var: Var) -> Option<Var> {
        let tracked = &self.tracked;
        if history.is_assigned(var) {
            return history.copied_to(var)?.as_var();
        }
        let start = tracked.partition_point(|&(dest, _)| dest < var);
        let end = tracked.partition_point(|&(dest, _)| dest <= var);
        let (_, source) = tracked[history.incoming.first_in(start..end)?];
        (!history.is_assigned(source)).then_some(source)
    }
}

impl BlockFlow for Copies {
    type State = Intersection;
    type Facts = History;
    const DIRECTION: Direction = Direction::Forward;

    fn new(func: &Function, decls: &Declarations, analyses: &Analyses) -> Copies {
        let exposed = analyses.get::<UpwardExposed>(func, decls);
        let mut tracked: Vec<_> = (func.insts())
            .filter(|&inst| func.op(inst) == Op::Copy)
            .filter_map(|inst| func.result(inst).zip(func.args(inst)[0].as_var()))
            .filter(|&(dest, _)| exposed.contains(dest))
            .collect();
        tracked.sort_unstable();
        tracked.dedup();
        let mentions: Vec<_> = (0..)
            .zip(&tracked)
            .flat_map(|(fact, &(dest, source))| [(dest, fact), (source, fact)])
            .collect();
        Copies { tracked, kills: Groups::new(func.var_bound(), &mentions) }
    }

    fn top(&self) -> Intersection {
        Intersection(BitSet::empty(self.tracked.len()))
    }

    fn new_facts(&self) -> History {
        History::new(self.kills.bound(), self.tracked.len())
    }

    fn enter(&self, history: &mut History, _: &Function, _: Block, state: &Intersection) {
        history.enter(state);
    }

    #[inline]
    fn step(&self, history: &mut History, func: &Function, _: &Declarations, inst: Inst) {
        history.step(func, inst);
    }

    fn leave(&self, history: &History, _: &Function, _: Block) -> Intersection {
        let mut available = history.survivors(&self.kills);
        let made = history.assigned.iter().filter_map(|&dest| {
            self.tracked.binary_search(&(dest, history.copied_to(dest)?.as_var()?)).ok()
        });
        made.for_each(|fact| available.insert(fact));
        Intersection(available)
    }

    fn state_words(&self) -> usize {
        BitSet::words(self.tracked.len())
    }

    fn extra_cost(&self, func: &Function, _: &Declarations, inst: Inst) -> usize {
        func.results(inst).iter().map(|&result| self.kills[result].len()).sum()
    }

    fn describe(&self, history: &History, _: Block, out: &Description<'_>) -> Option<Fact> {
        let arrived = history.incoming.iter().map(|fact| self.tracked[fact].0);
        let targets = arrived
            .filter(|&var| !history.is_assigned(var))
            .chain(history.assigned.iter().copied());
        let copies = targets.filter_map(|var| Some((var, self.source_of(history, var)?)));
        Some(
            out.set(copies, |(var, source)| {
                format!("{} = {}", out.operand(var), out.operand(source))
            }),
        )
    }
}

impl Cursor<'_, Copies> {
    /// The `y` of the copy `var := y` that is available here. It answers for the variables that
    /// this block has assigned, and for those that any block reads before assigning them.
    pub fn source_of(&self, var: Var) -> Option<Var> {
        self.flow.source_of(&self.facts, var)
    }
}
