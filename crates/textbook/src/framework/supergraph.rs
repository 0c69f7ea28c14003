//! The graph that is solved: a copy of a procedure's points for each context that it runs in.

use std::collections::BTreeMap;

use optc_graph::{DepthFirst, Graph};
use optc_ir::entity::{EntityRef, entity_impl};

use super::Direction;
use super::call_strings::{CallStrings, Instance, direct_call};
use crate::program::{Point, Proc, Program};

/// A point in a context.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Node(u32);
entity_impl!(Node, "node");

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
        let strings = CallStrings { instances: vec![instance], calls: BTreeMap::new() };
        Supergraph::new(program, strings, direction)
    }

    /// The graph of the instances of `strings`, joined by their calls.
    pub(super) fn new(program: &Program, strings: CallStrings, direction: Direction) -> Supergraph {
        let CallStrings { instances, calls } = strings;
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
        for (&(caller, call), &callee) in &calls {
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

/// The graph of `edges`, with a new entry that leads to each of `nodes`.
fn rooted(edges: &[(Node, Node)], nodes: impl ExactSizeIterator<Item = usize>) -> Graph<Node> {
    let entry = Node::new(nodes.len());
    let all: Vec<_> = edges.iter().copied().chain(nodes.map(|it| (entry, Node::new(it)))).collect();
    Graph::new(entry.index() + 1, entry, &all)
}
