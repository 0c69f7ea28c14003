//! Partial redundancy elimination, by the bidirectional equations of Morel and Renvoise.
//!
//! ```text
//! PPIn(n)   = PavIn(n) ∩ (AntGen(n) ∪ (PPOut(n) − Kill(n)))
//!                      ∩ ⋂ { PPOut(m) ∪ AvOut(m) | m precedes n }
//! PPOut(n)  = ⋂ { PPIn(m) | m follows n }, or ∅ if nothing follows
//! Insert(n) = PPOut(n) − AvOut(n) − (PPIn(n) − Kill(n))
//! Delete(n) = PPIn(n) ∩ AntGen(n)
//! ```
//!
//! In the greatest solution an expression is placed only where every path goes on to evaluate it,
//! so no path gains an evaluation; and it is deleted only where every predecessor either has it or
//! gets it. Edges are not split, so a redundancy behind a critical edge stays.

use optc_analysis::dataflow::{BitSet, Intersection, Lattice, Union};
use optc_ir::entity::EntityRef;

use super::equations::Equations;
use super::expressions::{self, Exposed};
use super::general::{self, Flow, Side, Sides};
use super::universe::{Member, members};
use crate::program::{Point, Proc, Program, Statement};
use crate::table::{Column, Section, Table};

/// Where to insert and delete evaluations so that no path repeats one that it need not.
///
/// A row has the local properties (`ant_gen`, `av_gen`, `kill`), availability (`av_in`, `av_out`),
/// partial availability (`pav_in`, `pav_out`), possible placement (`before`, `after`), and what to
/// `insert` after the statement and to `delete` from it.
pub fn pre(program: &Program) -> Table {
    let upwards = expressions::equations(program, Exposed::Upwards);
    let downwards = expressions::equations(program, Exposed::Downwards);
    let section = |proc| Placement::new(&upwards, &downwards, proc).section();
    let notes = [
        "Before and after are PPIn and PPOut: where an expression may be placed.",
        "An insertion goes after its statement; edges are not split.",
    ];
    Table {
        analysis: "pre".to_owned(),
        notes: notes.map(str::to_owned).into(),
        sections: program.procs().map(section).collect(),
        ..Table::default()
    }
}

/// The solution for one procedure.
struct Placement<'a> {
    upwards: &'a Equations<'a>,
    downwards: &'a Equations<'a>,
    proc: Proc,
    available: Sides<Intersection>,
    partial: Sides<Union>,
    possible: Sides<Intersection>,
}

impl<'a> Placement<'a> {
    fn new(upwards: &'a Equations<'a>, downwards: &'a Equations<'a>, proc: Proc) -> Self {
        let (program, size) = (upwards.program, upwards.universe(proc).len());
        let all_unless = |none| if none { BitSet::empty(size) } else { BitSet::full(size) };
        let available = forward(
            downwards,
            proc,
            |point| Intersection(all_unless(point == program[proc].start)),
            |state| &mut state.0,
        );
        let partial = forward(downwards, proc, |_| Union(all_unless(true)), |state| &mut state.0);
        let initial = |point, side| match side {
            Side::In => Intersection(partial.at(point, side).0.clone()),
            Side::Out => Intersection(all_unless(program.flow().successors(point).is_empty())),
        };
        let possible = general::solve(program, proc, initial, |flow, state| {
            let mut set = state.0.clone();
            match flow {
                Flow::ForwardNode(_) => return None,
                Flow::BackwardNode(point) => upwards.apply(point, &mut set),
                Flow::ForwardEdge(point) => _ = set.union_with(&available.at(point, Side::Out).0),
                Flow::BackwardEdge => {}
            }
            Some(Intersection(set))
        });
        Placement { upwards, downwards, proc, available, partial, possible }
    }

    fn insertions(&self, point: Point) -> Vec<Member> {
        let mut passing = self.possible.at(point, Side::In).0.clone();
        self.upwards.killed(point).for_each(|member| passing.remove(member));
        passing.union_with(&self.available.at(point, Side::Out).0);
        let size = self.upwards.universe(self.proc).len();
        let placed = members(&self.possible.at(point, Side::Out).0, size);
        placed.filter(|&member| !passing.contains(member)).collect()
    }

    fn section(&self) -> Section {
        let (program, start) = (self.upwards.program, self.upwards.program[self.proc].start);
        let mut section = program.section(self.proc, |point| self.columns(point));
        let at_entry = self.insertions(start);
        if program[start].label.is_none() && !at_entry.is_empty() {
            let fact = self.upwards.universe(self.proc).fact_of(at_entry);
            section.summary.push(("insert_at_entry", fact));
        }
        section
    }

    fn columns(&self, point: Point) -> Vec<Column> {
        let (program, universe) = (self.upwards.program, self.upwards.universe(self.proc));
        // A row also stands for a resumption that has none of its own.
        let last = match &program[point].statement {
            Statement::Call(call) if program[call.resume].label.is_none() => call.resume,
            _ => point,
        };
        let parts = (point.index()..=last.index()).map(Point::new);
        let mut exposed = universe.set([]);
        parts.clone().for_each(|part| self.downwards.apply(part, &mut exposed));
        let placed = &self.possible.at(point, Side::In).0;
        let deleted = self.upwards.generated(point).filter(|&member| placed.contains(member));
        vec![
            ("ant_gen", universe.fact_of(self.upwards.generated(point))),
            ("av_gen", universe.fact(&exposed)),
            ("kill", universe.fact_of(parts.clone().flat_map(|part| self.upwards.killed(part)))),
            ("av_in", universe.fact(&self.available.at(point, Side::In).0)),
            ("av_out", universe.fact(&self.available.at(last, Side::Out).0)),
            ("pav_in", universe.fact(&self.partial.at(point, Side::In).0)),
            ("pav_out", universe.fact(&self.partial.at(last, Side::Out).0)),
            ("before", universe.fact(placed)),
            ("after", universe.fact(&self.possible.at(last, Side::Out).0)),
            ("insert", universe.fact_of(parts.flat_map(|part| self.insertions(part)))),
            ("delete", universe.fact_of(deleted)),
        ]
    }
}

/// Solves `equations` forwards, in the lattice whose `bits` they work on.
fn forward<S: Lattice>(
    equations: &Equations,
    proc: Proc,
    initial: impl Fn(Point) -> S,
    bits: impl Fn(&mut S) -> &mut BitSet,
) -> Sides<S> {
    let flow = |flow, state: &S| match flow {
        Flow::ForwardNode(point) => {
            let mut state = state.clone();
            equations.apply(point, bits(&mut state));
            Some(state)
        }
        Flow::ForwardEdge(_) => Some(state.clone()),
        Flow::BackwardNode(_) | Flow::BackwardEdge => None,
    };
    general::solve(equations.program, proc, |point, _| initial(point), flow)
}
