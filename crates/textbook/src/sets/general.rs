//! General flows: facts that travel both ways, across nodes and along edges.
//!
//! ```text
//! In(n)  = backward_node(n, Out(n)) ⊔ ⊔ { forward_edge(m, Out(m)) | m precedes n }
//! Out(n) = forward_node(n, In(n))   ⊔ ⊔ { backward_edge(m, In(m)) | m follows n }
//! ```
//!
//! These are ordinary forward equations on another graph, which has a node for each `In` and each
//! `Out` and an edge for each flow function, so the ordinary solver finds their least solution.

use std::borrow::Cow;

use optc_analysis::dataflow::{self, Direction, Lattice, Problem};
use optc_graph::{DepthFirst, EdgeRef, Graph};
use optc_ir::entity::{EntityRef, entity_impl};

use crate::program::{Point, Proc, Program};

/// One of the two places at a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    In,
    Out,
}

/// One of the four flow functions, with the point that the facts come from.
#[derive(Clone, Copy)]
pub(super) enum Flow {
    /// From its `In` to its `Out`.
    ForwardNode(Point),
    /// From its `Out` to its `In`.
    BackwardNode(Point),
    /// From its `Out` to the `In` of a successor.
    ForwardEdge(Point),
    /// From its `In` to the `Out` of a predecessor.
    BackwardEdge,
}

/// A state on both sides of each point of a procedure.
pub(super) struct Sides<S> {
    start: Point,
    states: Vec<S>,
}

impl<S> Sides<S> {
    pub(super) fn at(&self, point: Point, side: Side) -> &S {
        &self.states[Node::of(self.start, point, side).index() - 1]
    }
}

/// Solves `proc` from the `initial` states. `flow` is monotone, and `None` where a flow is absent.
pub(super) fn solve<S: Lattice>(
    program: &Program,
    proc: Proc,
    initial: impl Fn(Point, Side) -> S,
    flow: impl Fn(Flow, &S) -> Option<S>,
) -> Sides<S> {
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
    let graph = Graph::new(2 * points.len() + 1, Node::ROOT, &edges);
    let mut problem = General { start, initial, flow };
    let solution = dataflow::solve(&graph, &DepthFirst::new(&graph), &mut problem, usize::MAX)
        .expect("the budget is unlimited");
    let state = |node| solution.input(node).expect("every side has an initial state").clone();
    Sides { start, states: graph.nodes().skip(1).map(state).collect() }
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

struct General<I, F> {
    start: Point,
    initial: I,
    flow: F,
}

impl<S: Lattice, I, F> Problem<Node> for General<I, F>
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
        let flow = match (side, edge.index == 0) {
            (Side::In, true) => Flow::ForwardNode(point),
            (Side::Out, true) => Flow::BackwardNode(point),
            (Side::Out, false) => Flow::ForwardEdge(point),
            (Side::In, false) => Flow::BackwardEdge,
        };
        (self.flow)(flow, output).map(Cow::Owned)
    }
}
