//! The graph of the rows of one procedure, and the id of a basic block of them.

use optc_graph::Graph;
use optc_ir::entity::{EntityRef, PrimaryMap, entity_impl};

use crate::program::{Point, Proc, Program};

/// A row, by its position.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Node(u32);
entity_impl!(Node, "node");

pub(super) struct RowGraph {
    pub(super) points: PrimaryMap<Node, Point>,
    pub(super) graph: Graph<Node>,
}

impl RowGraph {
    /// The graph, unless control meets no row.
    pub(super) fn new(program: &Program, proc: Proc) -> Option<RowGraph> {
        let points: PrimaryMap<Node, Point> = program.rows(proc).collect();
        let node_from = |point| {
            points.as_values_slice().binary_search(&program.row_from(point)?).ok().map(Node::new)
        };
        let mut edges = Vec::new();
        for (node, &point) in &points {
            let targets = program.flow().successors(point).iter();
            edges.extend(targets.filter_map(|&next| Some((node, node_from(next)?))));
        }
        let graph = Graph::new(points.len(), node_from(program[proc].start)?, &edges);
        Some(RowGraph { points, graph })
    }
}

/// A longest run of rows that control enters only at the top and leaves only at the bottom.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Block(u32);
entity_impl!(Block, "block");
