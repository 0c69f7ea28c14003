//! `cfg`: the basic blocks of a procedure, and what a depth-first search tells of their graph.

mod depth;
mod reduction;

use optc_graph::{Components, DepthFirst, Forest, Graph};
use optc_ir::entity::{PrimaryMap, SecondaryMap};

use crate::framework::Options;
use crate::framework::spans::{self, Span};
use crate::program::{Point, Proc, Program};
use crate::row_graph::RowGraph;
use crate::table::{Column, Fact, Section, Table};

pub use crate::row_graph::Block;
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
    let (blocks, graph) = rows.basic_blocks(program);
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
    table_with(program, &Options::default())
}

pub(crate) fn table_with(program: &Program, options: &Options) -> Table {
    let blocks = spans::blocks(program);
    let column = |block: Block| ("block", Fact::Text(block.name()));
    let sections = program.procs().map(|proc| {
        let columns = |span: Span| Vec::from_iter(blocks[span.first].map(column));
        let summary = summary(program, &analyze(program, proc));
        Section { summary, ..spans::section(program, proc, &[], options, columns) }
    });
    super::table("cfg", sections)
}

fn list(items: impl Iterator<Item = String>) -> Fact {
    Fact::List(items.collect())
}

fn braced(items: impl Iterator<Item = String>) -> String {
    format!("{{{}}}", items.collect::<Vec<_>>().join(", "))
}

fn summary(program: &Program, cfg: &Cfg) -> Vec<Column> {
    let name = Block::name;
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
