//! `cfg`: the basic blocks of a procedure, and what a depth-first search tells of their graph.

mod depth;
mod reduction;

use optc_graph::{Components, DepthFirst, Forest, Graph};
use optc_ir::entity::{EntityRef, PrimaryMap, SecondaryMap};

use super::row_graph::{Node, RowGraph};
use crate::program::{Point, Proc, Program};
use crate::table::{Column, Fact, Table};

pub use super::row_graph::Block;
pub use depth::Depth;
pub use reduction::Reduction;

/// How an edge lies in the tree of a depth-first search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EdgeKind {
    /// The search found the target by it.
    Tree,
    /// It leads to a descendant that was found another way.
    Forward,
    /// It leads to an ancestor, or to its own source.
    Back,
    /// Neither end is above the other.
    Cross,
}

/// The control-flow graph of one procedure. Only `blocks` has the unreachable blocks.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Cfg {
    /// The rows of each block.
    pub blocks: PrimaryMap<Block, Vec<Point>>,
    /// The blocks in reverse postorder, of a search that takes the false edge of a test first.
    pub reverse_postorder: Vec<Block>,
    /// The strongly connected components, in topological order.
    pub components: Vec<Vec<Block>>,
    /// The edges.
    pub edges: Vec<(Block, Block, EdgeKind)>,
    /// d(G): the most back edges on any acyclic path of statements.
    pub depth: Depth,
    /// The steps that reduce the graph to one node, unless it is irreducible.
    pub reduction: Option<Vec<Reduction>>,
}

/// The control-flow graph of `proc`.
pub fn analyze(program: &Program, proc: Proc) -> Cfg {
    let Some(rows) = RowGraph::new(program, proc) else {
        return Cfg { reduction: Some(Vec::new()), ..Cfg::default() };
    };
    let (blocks, graph) = basic_blocks(program, &rows);
    let search = DepthFirst::new(&graph);
    Cfg {
        blocks,
        reverse_postorder: search.reverse_postorder().to_vec(),
        components: Components::new(&graph, &search).iter().map(<[_]>::to_vec).collect(),
        edges: classify(&graph, &search),
        depth: depth::depth(&rows.graph),
        reduction: reduction::reduce(&graph, &search),
    }
}

fn basic_blocks(
    program: &Program,
    RowGraph { points, graph }: &RowGraph,
) -> (PrimaryMap<Block, Vec<Point>>, Graph<Block>) {
    let mut blocks = PrimaryMap::<Block, Vec<Point>>::new();
    let mut block_of = Vec::with_capacity(points.len());
    let falls_in = |node: Node| {
        matches!(graph.incoming(node), [edge] if edge.source.index() + 1 == node.index()
            && program.flow().successors(points[edge.source]).len() == 1)
            && node != graph.entry()
    };
    for (node, &point) in points {
        let block = if falls_in(node) { block_of[node.index() - 1] } else { blocks.push(vec![]) };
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

fn classify(graph: &Graph<Block>, search: &DepthFirst<Block>) -> Vec<(Block, Block, EdgeKind)> {
    let (order, mut parents) = (search.reverse_postorder(), SecondaryMap::new());
    search.preorder().for_each(|(block, parent)| parents[block] = parent);
    let tree = Forest::new(graph.bound(), order, |block| parents[block]);
    let kind = |from, to| match (tree.is_ancestor(to, from), tree.is_ancestor(from, to)) {
        (true, _) => EdgeKind::Back,
        (_, true) if parents[to] == Some(from) => EdgeKind::Tree,
        (_, true) => EdgeKind::Forward,
        _ => EdgeKind::Cross,
    };
    let sources = graph.nodes().filter(|&block| search.reaches(block));
    let edges = sources.flat_map(|from| graph.successors(from).iter().map(move |&to| (from, to)));
    edges.map(|(from, to)| (from, to, kind(from, to))).collect()
}

/// The graph of each procedure, and the block of each row. Blocks are `B1`, `B2` and so on.
pub fn table(program: &Program) -> Table {
    let sections = program.procs().map(|proc| {
        let cfg = analyze(program, proc);
        let mut blocks =
            cfg.blocks.iter().flat_map(|(block, rows)| rows.iter().map(move |_| block));
        let column = |block| ("block", Fact::Text(name(block)));
        let mut section = program.section(proc, |_| Vec::from_iter(blocks.next().map(column)));
        section.summary = summary(program, &cfg);
        section
    });
    super::table("cfg", sections)
}

fn name(block: Block) -> String {
    format!("B{}", block.index() + 1)
}

fn list(items: impl Iterator<Item = String>) -> Fact {
    Fact::List(items.collect())
}

fn braced(items: impl Iterator<Item = String>) -> String {
    format!("{{{}}}", items.collect::<Vec<_>>().join(", "))
}

fn summary(program: &Program, cfg: &Cfg) -> Vec<Column> {
    let labels = |rows: &[Point]| braced(rows.iter().map(|&row| program.label(row).to_owned()));
    let edges = |kind| {
        let edges = cfg.edges.iter().filter(|edge| edge.2 == kind);
        list(edges.map(|&(from, to, _)| format!("{} -> {}", name(from), name(to))))
    };
    let depth = match cfg.depth {
        Depth { at_least, at_most } if at_least == at_most => Fact::Number(at_most.into()),
        Depth { at_least, at_most } => Fact::Text(format!("from {at_least} to {at_most}")),
    };
    let step = |step: &Reduction| match *step {
        Reduction::T1(block) => format!("T1 on {}", name(block)),
        Reduction::T2 { block, into } => format!("T2 of {} into {}", name(block), name(into)),
    };
    let mut columns = vec![
        (
            "blocks",
            list(cfg.blocks.iter().map(|(b, rows)| format!("{} = {}", name(b), labels(rows)))),
        ),
        ("reverse_postorder", list(cfg.reverse_postorder.iter().copied().map(name))),
        ("sccs", list(cfg.components.iter().map(|scc| braced(scc.iter().copied().map(name))))),
        ("tree_edges", edges(EdgeKind::Tree)),
        ("forward_edges", edges(EdgeKind::Forward)),
        ("back_edges", edges(EdgeKind::Back)),
        ("cross_edges", edges(EdgeKind::Cross)),
        ("depth", depth),
        ("reducible", Fact::Flag(cfg.reduction.is_some())),
    ];
    columns.extend(cfg.reduction.iter().map(|steps| ("reduction", list(steps.iter().map(step)))));
    columns
}
