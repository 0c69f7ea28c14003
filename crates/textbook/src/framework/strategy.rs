//! The solvers of the lecture notes, as strategies over one [`Problem`], with their work on show.

mod all_paths;
mod elimination;
mod iteration;
mod narrowing;

use optc_analysis::dataflow::{Direction, OverBudget, Problem};
use optc_graph::{DepthFirst, EdgeRef, Graph};
use optc_ir::entity::EntityRef;

/// A way to solve dataflow equations. Without widening, all but the last give the same result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// A worklist that finishes each loop, in reverse postorder, before what follows it.
    #[default]
    Worklist,
    /// A worklist that is a queue.
    Fifo,
    /// A worklist that is a stack.
    Lifo,
    /// Passes over every node in reverse postorder, until one changes nothing.
    RoundRobin,
    /// Substitution by T1 and T2, for bit-vector problems on reducible graphs.
    Elimination,
    /// The meet over all paths.
    Mop,
}

/// One step of a [`Run`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Visit<N, S> {
    /// The node that was taken.
    pub node: N,
    /// Its new output.
    pub output: S,
    /// The nodes still waiting afterwards, next first.
    pub waiting: Vec<N>,
}

/// The work that a [`Run`] has done.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Work<N, S> {
    /// How often each node was visited.
    pub visits: Vec<usize>,
    /// How many passes round robin made, counting the last, which changes nothing.
    pub passes: usize,
    /// The first steps.
    pub trace: Vec<Visit<N, S>>,
}

/// One attempt to solve a forward problem. Pose a backward one on the reversed graph.
pub struct Run<'a, N, P: Problem<N>> {
    graph: &'a Graph<N>,
    search: DepthFirst<N>,
    order: &'a [N],
    /// Each node's place in `order`.
    position: Vec<usize>,
    problem: &'a mut P,
    budget: usize,
    trace_limit: usize,
    work: Work<N, P::State>,
}

impl<'a, N: EntityRef, P: Problem<N>> Run<'a, N, P> {
    /// Prepares to solve `problem` in visits that cost at most `budget`.
    ///
    /// `order` holds each node that the flow can reach, and the graph's entry must lead to them all.
    /// Passes follow it, and states are widened on the edges that go against it, of which every
    /// cycle has one. Reverse postorder is best.
    pub fn new(graph: &'a Graph<N>, order: &'a [N], problem: &'a mut P, budget: usize) -> Self {
        const { assert!(matches!(P::DIRECTION, Direction::Forward)) };
        let mut position = vec![0; graph.bound()];
        for (at, node) in order.iter().enumerate() {
            position[node.index()] = at;
        }
        let work = Work { visits: vec![0; graph.bound()], passes: 0, trace: Vec::new() };
        let search = DepthFirst::new(graph);
        Run { graph, search, order, position, problem, budget, trace_limit: 0, work }
    }

    /// Records up to `limit` steps.
    #[must_use]
    pub fn tracing(self, limit: usize) -> Self {
        Run { trace_limit: limit, ..self }
    }

    /// How much of the budget is left.
    pub fn budget(&self) -> usize {
        self.budget
    }

    /// Ends the run.
    pub fn into_work(self) -> Work<N, P::State> {
        self.work
    }

    fn initial_states(&self) -> Vec<Option<P::State>> {
        let mut states = vec![None; self.graph.bound()];
        self.order.iter().for_each(|&node| states[node.index()] = self.problem.initial(node));
        states
    }

    fn edges(&self, source: N) -> impl Iterator<Item = (EdgeRef<N>, N)> + use<'a, N, P> {
        let targets = (0..).zip(self.graph.successors(source));
        targets.map(move |(index, &target)| (EdgeRef { source, index }, target))
    }

    fn retreats(&self, source: N, target: N) -> bool {
        self.position[target.index()] <= self.position[source.index()]
    }

    fn spend(&mut self, cost: usize) -> Result<(), OverBudget> {
        let is_affordable = cost <= self.budget;
        self.budget = self.budget.saturating_sub(cost);
        if is_affordable { Ok(()) } else { Err(OverBudget) }
    }

    fn visit(&mut self, node: N, input: &P::State) -> Result<P::State, OverBudget> {
        self.spend(self.problem.cost(node))?;
        self.work.visits[node.index()] += 1;
        Ok(self.problem.transfer(node, input))
    }

    fn record(&mut self, node: N, output: P::State, waiting: impl FnOnce() -> Vec<N>) {
        if self.work.trace.len() < self.trace_limit {
            self.work.trace.push(Visit { node, output, waiting: waiting() });
        }
    }
}
