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
//!
//! With call strings, availability follows calls. Placement is still found in one procedure at a
//! time, as if each context had its own copy of the code, and nothing moves out of a procedure.

use optc_analysis::dataflow::{BitSet, Intersection, Lattice, Union};

use super::access::Calls;
use super::equations::Equations;
use super::expressions::{self, Exposed};
use super::gen_kill::{AvailableExpressions, PartiallyAvailable};
use super::universe::{Member, members};
use crate::framework::general::{self, Flow, Plan, Side, Sides};
use crate::framework::spans::{self, Span};
use crate::framework::{Context, Direction, Options, SolveError, Solver, limits, solve, width};
use crate::program::{Point, Proc, Program};
use crate::table::{Column, Fact, Section, Step, Table};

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
    let calls = Calls::under(options);
    let followed = expressions::equations(program, Exposed::Downwards, calls);
    // Within a procedure, a call kills all that its callee may spoil.
    let upwards = expressions::equations(program, Exposed::Upwards, calls).sharing(0);
    let downwards = followed.clone().sharing(0);
    limits::check_size(program.procs().map(|proc| {
        let set = Union(upwards.universe(proc).set([]));
        (SETS_PER_POINT * program[proc].points.len(), set.footprint())
    }))?;
    let across_calls = match calls {
        Calls::Followed => Some((
            solve(program, &AvailableExpressions(followed.clone()), &options.for_states_only())?,
            solve(program, &PartiallyAvailable(followed), &options.for_states_only())?,
        )),
        Calls::Summarized => None,
    };
    let mut table = Table { analysis: "pre".to_owned(), notes: notes(options), ..Table::default() };
    let (mut visits, mut passes) = (0, 0);
    // With edges both ways there are no loops for a worklist to finish first, so it is a queue.
    let solver = match options.solver {
        Solver::Lifo | Solver::RoundRobin => options.solver,
        _ => Solver::Fifo,
    };
    for proc in program.procs() {
        let contexts = across_calls.as_ref().map_or(vec![None], |(available, partial)| {
            let pairs = available.shown(proc).into_iter().zip(partial.shown(proc));
            pairs.map(|(available, partial)| available.zip(partial)).collect()
        });
        for context in contexts {
            let calls = context.map_or(&[][..], |(available, _)| &available.calls);
            let place = |solver, steps| {
                let plan = Plan { solver, direction: Some(Direction::Forward), steps };
                Placement::new(&upwards, &downwards, proc, context, plan)
            };
            let steps = if options.trace { limits::MAX_STEPS - table.trace.len() } else { 0 };
            let placement = place(solver, steps)?;
            let Placement { available, partial, possible, .. } = &placement;
            visits += available.visits() + partial.visits() + possible.visits();
            passes = passes.max(placement.passes());
            table.trace.extend(placement.trace(calls).into_iter().take(steps));
            let mut section = placement.section(calls, options);
            if options.width {
                section.summary.extend(width::columns(place(Solver::RoundRobin, 0)?.passes()));
            }
            table.sections.push(section);
        }
    }
    if table.trace.len() == limits::MAX_STEPS {
        table.notes.push(limits::trace_note());
    }
    if options.stats {
        table.stats.push(("visits", Fact::Number(visits as u64)));
        if options.solver == Solver::RoundRobin {
            table.stats.push(("passes", Fact::Number(passes as u64)));
        }
    }
    Ok(table)
}

fn notes(options: &Options) -> Vec<String> {
    let mut notes = vec![
        "Before and after are PPIn and PPOut: where an expression may be placed.",
        "An insertion goes after its statement; edges are not split.",
    ];
    if matches!(options.solver, Solver::Elimination | Solver::Mop) {
        notes.push("Only iteration solves bidirectional equations, so the solver falls back on the worklist.");
    }
    notes.extend(options.width.then_some(width::NOTE));
    notes.into_iter().map(str::to_owned).chain(options.context_note()).collect()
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
        context: Option<(&Context<Intersection>, &Context<Union>)>,
        plan: Plan,
    ) -> Result<Self, SolveError> {
        let (program, size) = (upwards.program, upwards.universe(proc).len());
        let all_unless = |none| if none { BitSet::empty(size) } else { BitSet::full(size) };
        let start = program[proc].start;
        let everything = |point| Intersection(all_unless(point == start));
        let nothing = |_| Union(all_unless(true));
        let (available, partial) = match context {
            Some((available, partial)) => {
                (given(program, available, everything), given(program, partial, nothing))
            }
            None => (
                forward(downwards, proc, plan, everything, |state| &mut state.0)?,
                forward(downwards, proc, plan, nothing, |state| &mut state.0)?,
            ),
        };
        let initial = |point, side| match side {
            // No caller inserts anything.
            Side::In if point == start => available.at(point, side).clone(),
            Side::In => Intersection(partial.at(point, side).0.clone()),
            Side::Out => Intersection(all_unless(program.flow().successors(point).is_empty())),
        };
        let plan = Plan { direction: Some(Direction::Backward), ..plan };
        let possible = general::solve_by(program, proc, plan, initial, |flow, state| {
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

    fn passes(&self) -> usize {
        self.available.passes().max(self.partial.passes()).max(self.possible.passes())
    }

    /// The steps of the three problems in turn, at places such as `PPIn(3)`.
    fn trace(&self, calls: &[Point]) -> Vec<Step> {
        let mut steps = self.steps("Av", &self.available, |state| &state.0, calls);
        steps.extend(self.steps("Pav", &self.partial, |state| &state.0, calls));
        steps.extend(self.steps("PP", &self.possible, |state| &state.0, calls));
        steps
    }

    fn steps<S>(
        &self,
        problem: &str,
        sides: &Sides<S>,
        bits: impl Fn(&S) -> &BitSet,
        calls: &[Point],
    ) -> Vec<Step> {
        let (program, universe) = (self.upwards.program, self.upwards.universe(self.proc));
        let name = |&(point, side): &(Point, Side)| {
            format!("{problem}{side:?}({})", spans::place(program, point, calls))
        };
        let steps = sides.trace.iter().map(|visit| Step {
            point: name(&visit.node),
            value: vec![("value", universe.fact(bits(&visit.output)))],
            worklist: visit.waiting.iter().map(name).collect(),
        });
        steps.collect()
    }

    fn killed(&self, span: Span) -> impl Iterator<Item = Member> {
        span.points().flat_map(|point| self.upwards.killed(point))
    }

    fn insertions(&self, span: Span) -> Vec<Member> {
        let mut passing = self.possible.at(span.first, Side::In).0.clone();
        self.killed(span).for_each(|member| passing.remove(member));
        passing.union_with(&self.available.at(span.last, Side::Out).0);
        let size = self.upwards.universe(self.proc).len();
        let placed = members(&self.possible.at(span.last, Side::Out).0, size);
        placed.filter(|&member| !passing.contains(member)).collect()
    }

    fn section(&self, calls: &[Point], options: &Options) -> Section {
        let (program, start) = (self.upwards.program, self.upwards.program[self.proc].start);
        let mut section = spans::section(program, self.proc, calls, options, |it| self.columns(it));
        let at_entry = self.insertions(Span { first: start, last: start });
        if program[start].label.is_none() && !at_entry.is_empty() {
            let fact = self.upwards.universe(self.proc).fact_of(at_entry);
            section.summary.push(("insert_at_entry", fact));
        }
        section
    }

    fn columns(&self, span: Span) -> Vec<Column> {
        let (universe, Span { first, last }) = (self.upwards.universe(self.proc), span);
        let (mut anticipated, mut exposed) = (universe.set([]), universe.set([]));
        span.points().rev().for_each(|point| self.upwards.apply(point, &mut anticipated));
        span.points().for_each(|point| self.downwards.apply(point, &mut exposed));
        let placed = &self.possible.at(first, Side::In).0;
        let deleted = members(&anticipated, universe.len()).filter(|&it| placed.contains(it));
        vec![
            ("ant_gen", universe.fact(&anticipated)),
            ("av_gen", universe.fact(&exposed)),
            ("kill", universe.fact_of(self.killed(span))),
            ("av_in", universe.fact(&self.available.at(first, Side::In).0)),
            ("av_out", universe.fact(&self.available.at(last, Side::Out).0)),
            ("pav_in", universe.fact(&self.partial.at(first, Side::In).0)),
            ("pav_out", universe.fact(&self.partial.at(last, Side::Out).0)),
            ("before", universe.fact(placed)),
            ("after", universe.fact(&self.possible.at(last, Side::Out).0)),
            ("insert", universe.fact_of(self.insertions(span))),
            ("delete", universe.fact_of(deleted)),
        ]
    }
}

/// The states of `context`, and the `initial` ones where it is not reached.
fn given<S: Clone>(
    program: &Program,
    context: &Context<S>,
    initial: impl Fn(Point) -> S,
) -> Sides<S> {
    Sides::given(program, context.proc, |point, side| {
        let states = context.at(point);
        let state = if side == Side::In { &states.before } else { &states.after };
        state.clone().unwrap_or_else(|| initial(point))
    })
}

/// Solves `equations` forwards, in the lattice whose `bits` they work on.
fn forward<S: Lattice + PartialEq>(
    equations: &Equations,
    proc: Proc,
    plan: Plan,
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
    general::solve_by(equations.program, proc, plan, |point, _| initial(point), flow)
}
