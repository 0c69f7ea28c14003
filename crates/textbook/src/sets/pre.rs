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
use super::universe::{Member, members};
use crate::framework::general::{self, Flow, Side, Sides};
use crate::framework::{Options, SolveError, Solver, limits};
use crate::program::{Point, Proc, Program, Statement};
use crate::table::{Column, Fact, Section, Table};

/// How many sets a point needs: one on each side, for each of three problems.
const SETS_PER_POINT: usize = 6;

/// Where to insert and delete evaluations so that no path repeats one that it need not.
///
/// A row has the local properties (`ant_gen`, `av_gen`, `kill`), availability (`av_in`, `av_out`),
/// partial availability (`pav_in`, `pav_out`), possible placement (`before`, `after`), and what to
/// `insert` after the statement and to `delete` from it.
///
/// # Errors
/// If the solver runs into one of its limits.
pub fn pre(program: &Program, options: &Options) -> Result<Table, SolveError> {
    let upwards = expressions::equations(program, Exposed::Upwards);
    let downwards = expressions::equations(program, Exposed::Downwards);
    limits::check_size(program.procs().map(|proc| {
        let set = Union(upwards.universe(proc).set([]));
        (SETS_PER_POINT * program[proc].points.len(), set.footprint())
    }))?;
    let mut table =
        Table { analysis: "pre".to_owned(), notes: notes(options.solver), ..Table::default() };
    let (mut visits, mut passes) = (0, 0);
    for proc in program.procs() {
        let placement = Placement::new(&upwards, &downwards, proc, options.solver)?;
        let Placement { available, partial, possible, .. } = &placement;
        visits += available.visits() + partial.visits() + possible.visits();
        passes = passes.max(available.passes()).max(partial.passes()).max(possible.passes());
        table.sections.push(placement.section());
    }
    if options.stats {
        table.stats.push(("visits", Fact::Number(visits as u64)));
        if options.solver == Solver::RoundRobin {
            table.stats.push(("passes", Fact::Number(passes as u64)));
        }
    }
    Ok(table)
}

fn notes(solver: Solver) -> Vec<String> {
    let mut notes = vec![
        "Before and after are PPIn and PPOut: where an expression may be placed.",
        "An insertion goes after its statement; edges are not split.",
    ];
    if matches!(solver, Solver::Elimination | Solver::Mop) {
        notes.push("Only iteration solves bidirectional equations, so the solver falls back on the worklist.");
    }
    notes.into_iter().map(str::to_owned).collect()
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
    fn new(
        upwards: &'a Equations<'a>,
        downwards: &'a Equations<'a>,
        proc: Proc,
        solver: Solver,
    ) -> Result<Self, SolveError> {
        let (program, size) = (upwards.program, upwards.universe(proc).len());
        let all_unless = |none| if none { BitSet::empty(size) } else { BitSet::full(size) };
        let available = forward(
            downwards,
            proc,
            solver,
            |point| Intersection(all_unless(point == program[proc].start)),
            |state| &mut state.0,
        )?;
        let partial =
            forward(downwards, proc, solver, |_| Union(all_unless(true)), |state| &mut state.0)?;
        let initial = |point, side| match side {
            Side::In => Intersection(partial.at(point, side).0.clone()),
            Side::Out => Intersection(all_unless(program.flow().successors(point).is_empty())),
        };
        let possible = general::solve(program, proc, solver, initial, |flow, state| {
            let mut set = state.0.clone();
            match flow {
                Flow::ForwardNode(_) => return None,
                Flow::BackwardNode(point) => upwards.apply(point, &mut set),
                Flow::ForwardEdge { from, .. } => {
                    _ = set.union_with(&available.at(from, Side::Out).0)
                }
                Flow::BackwardEdge { .. } => {}
            }
            Some(Intersection(set))
        })?;
        Ok(Placement { upwards, downwards, proc, available, partial, possible })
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
fn forward<S: Lattice + PartialEq>(
    equations: &Equations,
    proc: Proc,
    solver: Solver,
    initial: impl Fn(Point) -> S,
    bits: impl Fn(&mut S) -> &mut BitSet,
) -> Result<Sides<S>, SolveError> {
    let flow = |flow, state: &S| match flow {
        Flow::ForwardNode(point) => {
            let mut state = state.clone();
            equations.apply(point, bits(&mut state));
            Some(state)
        }
        Flow::ForwardEdge { .. } => Some(state.clone()),
        Flow::BackwardNode(_) | Flow::BackwardEdge { .. } => None,
    };
    general::solve(equations.program, proc, solver, |point, _| initial(point), flow)
}
