//! The states that a solver found.

use optc_ir::entity::{EntityRef, PrimaryMap};

use super::Lattice;
use crate::program::{Point, Proc};

/// What holds around one point, in the order of the program whichever way facts travel.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct States<S> {
    /// The state before it.
    pub before: Option<S>,
    /// The state after it; for a test, the join of its two edges.
    pub after: Option<S>,
    /// The states on the true and the false edge of a test, where they differ.
    pub branches: Option<Box<[Option<S>; 2]>>,
    /// Whether these are a meet over all paths that says more than the fixed point.
    pub beats_fixed_point: bool,
}

impl<S> States<S> {
    /// The state on the edge that a test takes on `outcome`.
    pub fn on_edge(&self, outcome: bool) -> Option<&S> {
        self.branches.as_ref().map_or(&self.after, |edges| &edges[usize::from(!outcome)]).as_ref()
    }
}

/// The states of one procedure in one context.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Context<S> {
    /// The procedure.
    pub proc: Proc,
    /// The pending calls, oldest first.
    pub calls: Vec<Point>,
    pub(super) start: Point,
    pub(super) states: Vec<States<S>>,
}

impl<S> Context<S> {
    /// The states around `point`, which must be in this procedure.
    pub fn at(&self, point: Point) -> &States<S> {
        &self.states[point.index() - self.start.index()]
    }
}

/// One visit by the solver. Each place is a point and its pending calls.
#[derive(Clone, Debug)]
pub(super) struct TracedVisit<S> {
    pub(super) place: (Point, Vec<Point>),
    pub(super) output: Option<S>,
    pub(super) waiting: Vec<(Point, Vec<Point>)>,
}

/// The closure of one loop.
#[derive(Clone, Debug)]
pub(super) struct Closure<S> {
    pub(super) header: Point,
    /// How many terms it takes if it `is_whole`, and otherwise how many were too few.
    pub(super) k: usize,
    pub(super) is_whole: bool,
    /// The join of the first terms, for each number of them, if there is a trace.
    pub(super) terms: Vec<Option<S>>,
}

/// The result of [`solve`](super::solve).
#[derive(Clone, Debug)]
pub struct Solution<S> {
    pub(super) contexts: PrimaryMap<Proc, Vec<Context<S>>>,
    /// The procedure of each point.
    pub(super) owners: PrimaryMap<Point, Proc>,
    pub(super) notes: Vec<String>,
    pub(super) trace: Vec<TracedVisit<S>>,
    pub(super) visits: usize,
    pub(super) passes: usize,
    /// The passes of round robin over each graph, if the widths are wanted.
    pub(super) passes_by_graph: Vec<usize>,
    /// The closures, if they are wanted, in the order of their headers.
    pub(super) closures: Vec<Closure<S>>,
}

impl<S: Lattice> Solution<S> {
    /// The contexts in which `proc` runs, in the order of their calls. Without call strings it has one.
    pub fn contexts(&self, proc: Proc) -> &[Context<S>] {
        &self.contexts[proc]
    }

    /// The contexts of `proc` that have a section: those that are reached, or else `None`.
    pub(crate) fn shown(&self, proc: Proc) -> Vec<Option<&Context<S>>> {
        let is_reached =
            |it: &&Context<_>| it.states.iter().any(|at| at.before.is_some() || at.after.is_some());
        let reached: Vec<_> = self.contexts(proc).iter().filter(is_reached).map(Some).collect();
        if reached.is_empty() { vec![None] } else { reached }
    }

    /// The state before `point`, joined over its contexts.
    pub fn before(&self, point: Point) -> Option<S> {
        self.joined(point, |states| &states.before)
    }

    /// The state after `point`, joined over its contexts.
    pub fn after(&self, point: Point) -> Option<S> {
        self.joined(point, |states| &states.after)
    }

    /// Where the solver did something other than what was asked, a sentence each.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// How many times the solver visited a statement.
    pub fn visits(&self) -> usize {
        self.visits
    }

    /// The most passes that round robin made over any one graph.
    pub fn passes(&self) -> usize {
        self.passes
    }

    fn joined(&self, point: Point, side: impl Fn(&States<S>) -> &Option<S>) -> Option<S> {
        let mut joined = None;
        for context in self.contexts(self.owners[point]) {
            joined.join(side(context.at(point)));
        }
        joined
    }
}
