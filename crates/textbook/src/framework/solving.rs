//! Runs the chosen solver, and falls back on the worklist where that one does not apply.

use optc_ir::entity::EntityRef;

use super::equations::{Equations, Flow};
use super::limits::{MAX_STEPS, MAX_WAITING};
use super::solution::{Context, Solution, States, TracedVisit};
use super::supergraph::{Node, Supergraph};
use super::{
    CallStrings, Direction, Lattice, Options, Run, SolveError, Solver, Specification, Work,
    closures, limits,
};
use crate::program::{Proc, Program, Statement};

/// How many bytes of states the meet over all paths may copy and compare in a whole program,
/// beyond [`MOP_STATES_PER_POINT`]. A procedure may take half of what those before it left.
const MOP_EFFORT: usize = 600_000_000;
/// How many states it may handle for each point in any case.
const MOP_STATES_PER_POINT: usize = 4;
/// How many states a point needs: the solver's input, and those before and after it.
const STATES_PER_POINT: usize = 3;

/// The states of the analysis `spec` around every point of `program`.
///
/// # Errors
/// If the states, the contexts or the visits would pass their limit.
pub fn solve<A: Specification>(
    program: &Program,
    spec: &A,
    options: &Options,
) -> Result<Solution<A::State>, SolveError> {
    let mut solution = Solution {
        contexts: program.procs().map(|_| Vec::new()).collect(),
        owners: program.points().map(|point| program[point].proc).collect(),
        notes: Vec::new(),
        trace: Vec::new(),
        visits: 0,
        passes: 0,
        passes_by_graph: Vec::new(),
        closures: Vec::new(),
    };
    let mut mop_effort = MOP_EFFORT;
    let mut add = |supergraph: &Supergraph| {
        Solving {
            equations: Equations { program, spec, supergraph },
            options,
            solution: &mut solution,
            mop_effort: &mut mop_effort,
        }
        .solve()
    };
    let need = |proc: Proc| {
        (STATES_PER_POINT * program[proc].points.len(), spec.boundary(proc).footprint())
    };
    if let Some(length) = options.context {
        let strings = CallStrings::new(program, length, options.max_context_points)?;
        let supergraph = Supergraph::new(program, strings, A::DIRECTION);
        limits::check_size(supergraph.instances.iter().map(|instance| need(instance.proc)))?;
        add(&supergraph)?;
    } else {
        limits::check_size(program.procs().map(need))?;
        program
            .procs()
            .try_for_each(|proc| add(&Supergraph::alone(program, proc, A::DIRECTION)))?;
    }
    for contexts in solution.contexts.values_mut() {
        contexts.sort_by(|a, b| a.calls.cmp(&b.calls));
    }
    Ok(solution)
}

type Inputs<A> = Vec<Option<Flow<<A as Specification>::State>>>;

struct Solving<'a, A: Specification> {
    equations: Equations<'a, A>,
    options: &'a Options,
    solution: &'a mut Solution<A::State>,
    /// What is left of [`MOP_EFFORT`].
    mop_effort: &'a mut usize,
}

impl<'a, A: Specification> Solving<'a, A> {
    fn solve(mut self) -> Result<(), SolveError> {
        let Equations { program, supergraph, .. } = self.equations;
        let solver = self.options.solver;
        let paths = if solver == Solver::Mop { self.all_paths() } else { None };
        let eliminated = if solver == Solver::Elimination { self.eliminate() } else { None };
        let mut inputs = match eliminated {
            Some(inputs) => inputs,
            None => self.iterate(paths.is_none())?,
        };
        if self.options.width {
            self.count_passes()?;
        }
        if self.options.closures {
            self.close_loops(&inputs);
        }
        for instance in &supergraph.instances {
            let proc = &program[instance.proc];
            let states = (instance.first..instance.first + proc.points.len()).map(|node| {
                let fixed = self.states(Node::new(node), inputs[node].take().as_slice());
                let Some(paths) = &paths else { return fixed };
                let exact = self.states(Node::new(node), &paths[node]);
                States { beats_fixed_point: exact != fixed, ..exact }
            });
            let (calls, states) = (instance.context.clone(), states.collect());
            let context = Context { proc: instance.proc, calls, start: proc.start, states };
            self.solution.contexts[instance.proc].push(context);
        }
        Ok(())
    }

    /// The states around `node`, joined over `inputs` only once each has crossed it.
    fn states(&self, node: Node, inputs: &[Flow<A::State>]) -> States<A::State> {
        let (equations, point) = (&self.equations, self.equations.point(node));
        let (mut near, mut far, mut edges) = (None, None, [None, None]);
        for input in inputs {
            near.join(&input.own);
            match equations.output(node, input) {
                Some(output) if equations.branches_at(point) => {
                    for (edge, outcome) in edges.iter_mut().zip([true, false]) {
                        let state = equations.spec.branch(point, outcome, &output);
                        edge.join(&state);
                        far.join(&state);
                    }
                }
                output => _ = far.join(&output),
            }
        }
        let (before, after) =
            if A::DIRECTION == Direction::Forward { (near, far) } else { (far, near) };
        let branches = (edges[0] != edges[1]).then(|| Box::new(edges));
        States { before, after, branches, beats_fixed_point: false }
    }

    /// Applies `strategy`, and keeps an account of its work if it succeeds and `is_shown`.
    fn run<T>(
        &mut self,
        budget: usize,
        is_shown: bool,
        strategy: impl FnOnce(&mut Run<'_, Node, Equations<'a, A>>) -> Option<T>,
    ) -> Option<T> {
        let Supergraph { graph, order, .. } = self.equations.supergraph;
        let steps = if self.options.trace { MAX_STEPS - self.solution.trace.len() } else { 0 };
        let mut run = Run::new(graph, order, &mut self.equations, budget).tracing(steps);
        let (result, work) = (strategy(&mut run)?, run.into_work());
        if is_shown {
            if self.options.trace && work.trace.len() == steps {
                self.note(limits::trace_note());
            }
            self.account(work);
        }
        Some(result)
    }

    fn iterate(&mut self, is_shown: bool) -> Result<Inputs<A>, SolveError> {
        let (budget, solver) =
            (limits::visits(self.equations.supergraph.nodes.len()), self.options.solver);
        self.run(budget, is_shown, |run| run.iterate(solver).ok())
            .ok_or(SolveError::NoFixedPoint(budget))
    }

    fn count_passes(&mut self) -> Result<(), SolveError> {
        let Supergraph { graph, order, nodes, .. } = self.equations.supergraph;
        let budget = limits::visits(nodes.len());
        let mut run = Run::new(graph, order, &mut self.equations, budget);
        run.iterate(Solver::RoundRobin).map_err(|_| SolveError::NoFixedPoint(budget))?;
        self.solution.passes_by_graph.push(run.into_work().passes);
        Ok(())
    }

    fn close_loops(&mut self, inputs: &Inputs<A>) {
        let found = &mut self.solution.closures;
        if self.options.context.is_some() {
            self.note("Loop closures are found only where calls are not followed.".to_owned());
        } else if closures::find(&self.equations, inputs, self.options.trace, found).is_none() {
            self.note("Some loops have no k: their closures pass the limit of effort.".to_owned());
        }
    }

    fn eliminate(&mut self) -> Option<Inputs<A>> {
        let Equations { program, spec, supergraph } = self.equations;
        let ([instance], false) = (&supergraph.instances[..], supergraph.follows_calls) else {
            return self.fall_back("Elimination does not follow calls");
        };
        let Some(lattice) = spec.bit_vector(instance.proc) else {
            return self.fall_back("Elimination needs a bit-vector problem");
        };
        let [bottom, top] =
            [lattice.bottom(), lattice.top()].map(|end| Flow::of(Some(end.clone())));
        let meet = |ours: &mut Flow<_>, theirs: &Flow<_>| match (&mut ours.own, &theirs.own) {
            (Some(ours), Some(theirs)) => lattice.meet(ours, theirs),
            (ours, _) => *ours = None,
        };
        let start = (Node::new(instance.first), A::DIRECTION);
        self.run(0, true, |run| run.eliminate((&bottom, &top), meet, start)).or_else(|| {
            let name = &program[instance.proc].name;
            self.fall_back(&format!(
                "The graph of `{name}` is irreducible, which stops elimination"
            ))
        })
    }

    fn all_paths(&mut self) -> Option<Vec<Vec<Flow<A::State>>>> {
        let Equations { program, spec, supergraph } = self.equations;
        if supergraph.follows_calls {
            return self.fall_back("The meet over all paths (MOP) does not follow calls");
        }
        let (bound, proc) = (self.options.mop_bound, supergraph.instances.first()?.proc);
        let state = Flow::of(Some(spec.boundary(proc))).footprint();
        let share = *self.mop_effort / 2;
        let budget = share + MOP_STATES_PER_POINT * supergraph.nodes.len() * state;
        let mut left = 0;
        let paths = self.run(budget, true, |run| {
            let paths = run.all_paths(bound).ok();
            left = run.budget();
            paths
        });
        *self.mop_effort -= share.saturating_sub(left);
        let name = &program[proc].name;
        if paths.is_some() {
            self.note(format!("The table of `{name}` is the meet over all paths (MOP)."));
            return paths;
        }
        let limit = match left {
            0 => "its limit of effort".to_owned(),
            _ => format!("the bound of {bound} states at a point"),
        };
        self.fall_back(&format!(
            "The meet over all paths (MOP) of `{name}` was not found within {limit}"
        ))
    }

    fn fall_back<T>(&mut self, reason: &str) -> Option<T> {
        self.note(format!("{reason}, so the solver falls back on the worklist's fixed point."));
        None
    }

    fn note(&mut self, note: String) {
        if self.solution.notes.last() != Some(&note) {
            self.solution.notes.push(note);
        }
    }

    /// Adds `work` to the solution, less that on the starts and ends that the source does not show.
    fn account(&mut self, work: Work<Node, Flow<A::State>>) {
        let Equations { program, supergraph, .. } = self.equations;
        let place = |node: Node| {
            let (instance, point) = supergraph.nodes[node.index()];
            let is_shown = program[point].label.is_some()
                || matches!(program[point].statement, Statement::Resume(_));
            is_shown.then(|| (point, supergraph.instances[instance].context.clone()))
        };
        let rows = supergraph
            .nodes
            .iter()
            .zip(&work.visits)
            .filter(|(node, _)| program[node.1].label.is_some());
        self.solution.visits += rows.map(|(_, visits)| visits).sum::<usize>();
        self.solution.passes = self.solution.passes.max(work.passes);
        self.solution.trace.extend(work.trace.into_iter().filter_map(|visit| {
            let waiting = visit.waiting.into_iter().filter_map(place).take(MAX_WAITING).collect();
            Some(TracedVisit { place: place(visit.node)?, output: visit.output.own, waiting })
        }));
    }
}
