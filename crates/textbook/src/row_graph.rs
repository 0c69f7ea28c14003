//! The graph of the rows of one procedure, and its basic blocks.

use optc_graph::Graph;
use optc_ir::entity::{EntityRef, PrimaryMap, entity_impl};

use crate::program::{Point, Proc, Program};

/// A row, by its position.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Node(u32);
entity_impl!(Node, "node");

pub(crate) struct RowGraph {
    pub(crate) points: PrimaryMap<Node, Point>,
    pub(crate) graph: Graph<Node>,
}

impl RowGraph {
    /// The graph, unless control meets no row.
    pub(crate) fn new(program: &Program, proc: Proc) -> Option<RowGraph> {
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

    /// The rows of each block, and the graph of the blocks.
    pub(crate) fn basic_blocks(
        &self,
        program: &Program,
    ) -> (PrimaryMap<Block, Vec<Point>>, Graph<Block>) {
        let RowGraph { points, graph } = self;
        let mut blocks = PrimaryMap::<Block, Vec<Point>>::new();
        let mut block_of = Vec::with_capacity(points.len());
        let falls_in = |node: Node| {
            matches!(graph.incoming(node), [edge] if edge.source.index() + 1 == node.index()
            && program.flow().successors(points[edge.source]).len() == 1)
                && node != graph.entry()
        };
        for (node, &point) in points {
            let block =
                if falls_in(node) { block_of[node.index() - 1] } else { blocks.push(vec![]) };
            blocks[block].push(point);
            block_of.push(block);
        }
        let mut edges = Vec::new();
        for node in graph.nodes() {
            let leaders = graph.successors(node).iter().filter(|&&next| !falls_in(next));
            edges.extend(leaders.map(|next| (block_of[node.index()], block_of[next.index()])));
        }
        edges.dedup();
        let graph = Graph::new(blocks.len(), block_of[graph.entry().index()], &edges);
        (blocks, graph)
    }
}

/// A longest run of rows that control enters only at the top and leaves only at the bottom.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Block(u32);
entity_impl!(Block, "block");

impl Block {
    /// `B1`, `B2` and so on.
    pub(crate) fn name(self) -> String {
        format!("B{}", self.index() + 1)
    }
}
