//! General flows: facts that travel both ways, across nodes and along edges.
//!
//! ```text
//! In(n)  = backward_node(n, Out(n)) ⊔ ⊔ { forward_edge(m, Out(m)) | m precedes n }
//! Out(n) = forward_node(n, In(n))   ⊔ ⊔ { backward_edge(m, In(m)) | m follows n }
//! ```
//!
//! These are ordinary forward equations on another graph, which has a node for each `In` and each
//! `Out` and an edge for each flow function, so the ordinary solver finds their least solution.
//!
//! ```
//! use optc_analysis::dataflow::{BitSet, Union};
//! use optc_textbook::framework::general::{self, Flow, Side};
//! use optc_textbook::{Program, Solver};
//!
//! let source = optc::formats::Source::new("example", "x := 1; y := x");
//! let program = Program::new(&optc::formats::read(&source, &Default::default())?.module);
//! let main = program.main().unwrap();
//! let (start, end) = (program[main].start, program[main].end);
//! // One fact starts at the end, and travels only backward.
//! let initial = |point, _| Union(if point == end { BitSet::full(1) } else { BitSet::empty(1) });
//! let sides = general::solve(&program, main, Solver::Fifo, initial, |flow, state| {
//!     matches!(flow, Flow::BackwardNode(_) | Flow::BackwardEdge { .. }).then(|| state.clone())
//! })?;
//! assert!(sides.at(start, Side::In).0.contains(0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::borrow::Cow;

use optc_analysis::dataflow::{Direction, Lattice, Problem};
use optc_graph::{EdgeRef, Graph};
use optc_ir::entity::{EntityRef, entity_impl};

use super::supergraph::Supergraph;
use super::{Run, SolveError, Solver, Visit, limits};
use crate::program::{Point, Proc, Program};

/// One of the two places at a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// Before it.
    In,
    /// After it.
    Out,
}

/// One of the four flow functions, and where it applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    /// From the `In` of a point to its `Out`.
    ForwardNode(Point),
    /// From the `Out` of a point to its `In`.
    BackwardNode(Point),
    /// From the `Out` of a point to the `In` of a successor.
    ForwardEdge {
        /// The point that the facts come from.
        from: Point,
        /// Its successor.
        to: Point,
    },
    /// From the `In` of a point to the `Out` of a predecessor.
    BackwardEdge {
        /// The point that the facts come from.
        from: Point,
        /// Its predecessor.
        to: Point,
    },
}

/// A state on both sides of each point of a procedure.
#[derive(Clone, Debug)]
pub struct Sides<S> {
    start: Point,
    states: Vec<S>,
    visits: usize,
    passes: usize,
    /// The first steps of the solver.
    pub(crate) trace: Vec<Visit<(Point, Side), S>>,
}

impl<S> Sides<S> {
    /// The states of `proc` that were found some other way.
    pub(crate) fn given(program: &Program, proc: Proc, state: impl Fn(Point, Side) -> S) -> Self {
        let sides = |&point| [state(point, Side::In), state(point, Side::Out)];
        let states = program[proc].points.iter().flat_map(sides).collect();
        Sides { start: program[proc].start, states, visits: 0, passes: 0, trace: Vec::new() }
    }

    /// The state on one `side` of `point`, which must be in this procedure.
    pub fn at(&self, point: Point, side: Side) -> &S {
        &self.states[Node::of(self.start, point, side).index() - 1]
    }

    /// How many times the solver visited a side.
    pub fn visits(&self) -> usize {
        self.visits
    }

    /// How many passes round robin made, in the order of the source.
    pub fn passes(&self) -> usize {
        self.passes
    }
}

/// The least states of `proc` that cover the `initial` ones and are closed under `flow`, which is
/// monotone, and `None` where a flow is absent. A `solver` that does not iterate stands for the
/// worklist.
///
/// # Errors
/// If the states or the visits would pass their limit.
pub fn solve<S: Lattice + PartialEq>(
    program: &Program,
    proc: Proc,
    solver: Solver,
    initial: impl Fn(Point, Side) -> S,
    flow: impl Fn(Flow, &S) -> Option<S>,
) -> Result<Sides<S>, SolveError> {
    solve_by(program, proc, Plan { solver, direction: None, steps: 0 }, initial, flow)
}

/// How to solve general equations.
#[derive(Clone, Copy)]
pub(crate) struct Plan {
    pub(crate) solver: Solver,
    /// The way that most facts travel, which passes and queues then follow instead of the source.
    pub(crate) direction: Option<Direction>,
    /// How many steps to record.
    pub(crate) steps: usize,
}

/// Like [`solve`], by a `plan`.
pub(crate) fn solve_by<S: Lattice + PartialEq>(
    program: &Program,
    proc: Proc,
    plan: Plan,
    initial: impl Fn(Point, Side) -> S,
    flow: impl Fn(Flow, &S) -> Option<S>,
) -> Result<Sides<S>, SolveError> {
    let start = program[proc].start;
    limits::check_size([(2 * program[proc].points.len(), initial(start, Side::In).footprint())])?;
    let graph = graph_of_sides(program, proc);
    let order = match plan.direction {
        Some(direction) => order_along(program, proc, direction),
        None => graph.nodes().skip(1).collect(),
    };
    let mut problem = General { graph: &graph, start, initial, flow };
    let budget = limits::visits(order.len());
    let mut run = Run::new(&graph, &order, &mut problem, budget).tracing(plan.steps);
    let inputs = run.iterate(plan.solver).map_err(|_| SolveError::NoFixedPoint(budget))?;
    let work = run.into_work();
    // Only the root has no state.
    let states = inputs.into_iter().flatten().collect();
    let trace = work.trace.into_iter().filter_map(|Visit { node, output, waiting }| {
        let waiting = waiting.iter().filter_map(|it| it.place(start)).take(limits::MAX_WAITING);
        Some(Visit { node: node.place(start)?, output, waiting: waiting.collect() })
    });
    let (visits, passes) = (work.visits.iter().sum(), work.passes);
    Ok(Sides { start, states, visits, passes, trace: trace.collect() })
}

/// The sides in reverse postorder, or for a backward flow in postorder.
fn order_along(program: &Program, proc: Proc, direction: Direction) -> Vec<Node> {
    let Supergraph { nodes, order, .. } = Supergraph::alone(program, proc, direction);
    let is_forward = direction == Direction::Forward;
    let sides = if is_forward { [Side::In, Side::Out] } else { [Side::Out, Side::In] };
    let points = order.iter().map(|node| nodes[node.index()].1);
    points.flat_map(|point| sides.map(|side| Node::of(program[proc].start, point, side))).collect()
}

fn graph_of_sides(program: &Program, proc: Proc) -> Graph<Node> {
    let (start, points) = (program[proc].start, &program[proc].points);
    let node = |point, side| Node::of(start, point, side);
    let mut edges = Vec::new();
    for &point in points {
        let (before, after) = (node(point, Side::In), node(point, Side::Out));
        edges.extend([(Node::ROOT, before), (before, after), (after, before)]);
    }
    // These come second, so that the first edge of each side is the one across its own point.
    for &point in points {
        let after = node(point, Side::Out);
        for &next in program.flow().successors(point) {
            edges.extend([(after, node(next, Side::In)), (node(next, Side::In), after)]);
        }
    }
    Graph::new(2 * points.len() + 1, Node::ROOT, &edges)
}

/// A side of a point, or the root, which is there so that a search reaches them all.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Node(u32);
entity_impl!(Node, "side");

impl Node {
    const ROOT: Node = Node(0);

    fn of(start: Point, point: Point, side: Side) -> Node {
        Node::new(1 + 2 * (point.index() - start.index()) + side as usize)
    }

    fn place(self, start: Point) -> Option<(Point, Side)> {
        let number = self.index().checked_sub(1)?;
        Some((Point::new(start.index() + number / 2), [Side::In, Side::Out][number % 2]))
    }
}

struct General<'a, I, F> {
    graph: &'a Graph<Node>,
    start: Point,
    initial: I,
    flow: F,
}

impl<S: Lattice, I, F> Problem<Node> for General<'_, I, F>
where
    I: Fn(Point, Side) -> S,
    F: Fn(Flow, &S) -> Option<S>,
{
    type State = S;

    const DIRECTION: Direction = Direction::Forward;

    fn initial(&self, node: Node) -> Option<S> {
        node.place(self.start).map(|(point, side)| (self.initial)(point, side))
    }

    fn transfer(&mut self, _: Node, input: &S) -> S {
        input.clone()
    }

    fn transfer_edge<'s>(&self, edge: EdgeRef<Node>, output: &'s S) -> Option<Cow<'s, S>> {
        let (point, side) = edge.source.place(self.start)?;
        let (to, _) = self.graph.successors(edge.source)[edge.index as usize].place(self.start)?;
        let flow = match (side, edge.index == 0) {
            (Side::In, true) => Flow::ForwardNode(point),
            (Side::Out, true) => Flow::BackwardNode(point),
            (Side::Out, false) => Flow::ForwardEdge { from: point, to },
            (Side::In, false) => Flow::BackwardEdge { from: point, to },
        };
        (self.flow)(flow, output).map(Cow::Owned)
    }
}
