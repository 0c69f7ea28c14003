//! The graph that is solved: a copy of a procedure's points for each context that it runs in.
//!
//! A call in context `c` enters the copy for `c` and that call, cut to the last K calls, and only
//! that copy's end leads back to it. Cutting leaves finitely many contexts, even under recursion.

use std::collections::BTreeMap;

use optc_graph::{DepthFirst, Graph};
use optc_ir::entity::{EntityRef, entity_impl};

use super::{Direction, SolveError};
use crate::program::{Call, Point, Proc, Program, Statement};

/// A point in a context.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Node(u32);
entity_impl!(Node, "node");

/// A procedure in a context.
pub(super) struct Instance {
    pub(super) proc: Proc,
    /// The pending calls, oldest first.
    pub(super) context: Vec<Point>,
    /// Whether it can be called from outside.
    pub(super) is_root: bool,
    /// The node of its start, which those of its other points follow.
    pub(super) first: usize,
}

pub(super) struct Supergraph {
    pub(super) instances: Vec<Instance>,
    /// The instance and the point of each node.
    pub(super) nodes: Vec<(usize, Point)>,
    /// The edges in the direction of the flow, from an extra entry that leads to every node. The
    /// edges out of a test keep their order.
    pub(super) graph: Graph<Node>,
    /// The program's reverse postorder, or for a backward flow its postorder.
    pub(super) order: Vec<Node>,
    pub(super) follows_calls: bool,
}

impl Supergraph {
    /// The graph of `proc` by itself.
    pub(super) fn alone(program: &Program, proc: Proc, direction: Direction) -> Supergraph {
        let instance = Instance { proc, context: Vec::new(), is_root: true, first: 0 };
        Supergraph::new(program, vec![instance], &[], direction)
    }

    /// The graph of all that runs, with call strings of at most `length`.
    pub(super) fn with_calls(
        program: &Program,
        length: usize,
        limit: usize,
        direction: Direction,
    ) -> Result<Supergraph, SolveError> {
        let mut found = Instances { program, list: Vec::new(), known: BTreeMap::new(), nodes: 0 };
        let mut roots = program.main().map_or_else(|| program.procs().collect(), |main| vec![main]);
        roots.extend(program.address_taken_procs());
        for proc in roots {
            let root = found.intern(proc, Vec::new());
            found.list[root].is_root = true;
        }
        let (mut calls, mut caller, mut strings) = (Vec::new(), 0, 0);
        while let Some(Instance { proc, context, .. }) = found.list.get(caller) {
            let (proc, context) = (*proc, context.clone());
            for &point in &program[proc].points {
                let Some((callee, _)) = direct_call(program, point) else { continue };
                let mut inner = [&context[..], &[point]].concat();
                inner.drain(..inner.len().saturating_sub(length));
                // Long strings count too, or one recursive call would take quadratic room.
                strings += inner.len() / LABELS_PER_POINT;
                calls.push((caller, point, found.intern(callee, inner)));
                if (found.nodes + strings).saturating_sub(program.points().len()) > limit {
                    return Err(SolveError::TooManyContexts(limit));
                }
            }
            caller += 1;
        }
        Ok(Supergraph::new(program, found.list, &calls, direction))
    }

    /// Each of `calls` is the calling instance, the call, and the instance that it enters.
    fn new(
        program: &Program,
        instances: Vec<Instance>,
        calls: &[(usize, Point, usize)],
        direction: Direction,
    ) -> Supergraph {
        let node = |instance: usize, point: Point| {
            let Instance { proc, first, .. } = instances[instance];
            Node::new(first + point.index() - program[proc].start.index())
        };
        let (mut nodes, mut edges) = (Vec::new(), Vec::new());
        for (at, instance) in instances.iter().enumerate() {
            for &point in &program[instance.proc].points {
                nodes.push((at, point));
                let successors = program.flow().successors(point).iter();
                edges.extend(successors.map(|&next| (node(at, point), node(at, next))));
            }
        }
        for &(caller, call, callee) in calls {
            let (proc, resume) = direct_call(program, call).expect("only such calls are followed");
            edges.push((node(caller, call), node(callee, program[proc].start)));
            edges.push((node(callee, program[proc].end), node(caller, resume)));
        }
        // The search takes the last edge first.
        let mut graph = rooted(&edges, (0..nodes.len()).rev());
        let mut order = DepthFirst::new(&graph).reverse_postorder()[1..].to_vec();
        if direction == Direction::Backward {
            edges.iter_mut().for_each(|edge| *edge = (edge.1, edge.0));
            graph = rooted(&edges, order.iter().map(|node| node.index()));
            order.reverse();
        }
        Supergraph { instances, nodes, graph, order, follows_calls: !calls.is_empty() }
    }
}

/// How many labels of a call string count as one point against the limit.
const LABELS_PER_POINT: usize = 16;

/// The graph of `edges`, with a new entry that leads to each of `nodes`.
fn rooted(edges: &[(Node, Node)], nodes: impl ExactSizeIterator<Item = usize>) -> Graph<Node> {
    let entry = Node::new(nodes.len());
    let all: Vec<_> = edges.iter().copied().chain(nodes.map(|it| (entry, Node::new(it)))).collect();
    Graph::new(entry.index() + 1, entry, &all)
}

/// The callee and the resumption, if `point` calls a procedure of the program by name.
pub(super) fn direct_call(program: &Program, point: Point) -> Option<(Proc, Point)> {
    match program[point].statement {
        Statement::Call(Call { callee, resume, .. }) => Some((callee?, resume)),
        _ => None,
    }
}

struct Instances<'a> {
    program: &'a Program,
    list: Vec<Instance>,
    known: BTreeMap<(Proc, Vec<Point>), usize>,
    nodes: usize,
}

impl Instances<'_> {
    fn intern(&mut self, proc: Proc, context: Vec<Point>) -> usize {
        *self.known.entry((proc, context.clone())).or_insert_with(|| {
            self.list.push(Instance { proc, context, is_root: false, first: self.nodes });
            self.nodes += self.program[proc].points.len();
            self.list.len() - 1
        })
    }
}
