//! `dominators`: the statements that every path from the start to a statement passes.

use std::iter::successors;

use optc_graph::{DepthFirst, dominator_tree};
use optc_ir::entity::SecondaryMap;

use super::set;
use crate::framework::Options;
use crate::framework::spans::{self, Span};
use crate::program::{Point, Program};
use crate::row_graph::{Block, RowGraph};
use crate::table::{Fact, Table};

/// How many labels the sets of a table may hold in all, since that grows with the square.
const MAX_LABELS: u64 = 5_000_000;

/// The dominator tree of the rows of each procedure.
#[derive(Clone, Debug, Default)]
pub struct Dominators {
    immediate: SecondaryMap<Point, Option<Point>>,
    /// How many dominators each point has, itself included.
    counts: SecondaryMap<Point, u32>,
}

impl Dominators {
    /// The nearest other row that dominates `point`.
    pub fn immediate(&self, point: Point) -> Option<Point> {
        self.immediate[point]
    }

    /// The rows that dominate the row `point`, from itself up; none if no path reaches it.
    pub fn of(&self, point: Point) -> impl Iterator<Item = Point> + '_ {
        successors((self.counts[point] > 0).then_some(point), |&point| self.immediate[point])
    }
}

/// The dominators of every row.
pub fn analyze(program: &Program) -> Dominators {
    let mut dominators = Dominators::default();
    for RowGraph { points, graph } in program.procs().filter_map(|p| RowGraph::new(program, p)) {
        let tree = dominator_tree(&graph, &DepthFirst::new(&graph));
        for &node in tree.preorder() {
            dominators.immediate[points[node]] = tree.parent(node).map(|parent| points[parent]);
            dominators.counts[points[node]] = tree.depth(node) + 1;
        }
    }
    dominators
}

/// For each row its strict dominators (`before`), all its dominators (`after`), and `idom`.
pub fn table(program: &Program) -> Table {
    table_with(program, &Options::default())
}

pub(crate) fn table_with(program: &Program, options: &Options) -> Table {
    let dominators = analyze(program);
    let has_sets = dominators.counts.values().map(|&n| u64::from(n)).sum::<u64>() <= MAX_LABELS;
    let blocks = if options.blocks { spans::blocks(program) } else { SecondaryMap::new() };
    let name = |row: Point| blocks[row].map_or_else(|| program.label(row).to_owned(), Block::name);
    let columns = |Span { first, .. }| {
        let labels = |skipped| set(dominators.of(first).skip(skipped).map(name));
        let sets = has_sets.then(|| [("before", labels(1)), ("after", labels(0))]);
        let immediate = dominators.immediate(first).map(name);
        sets.into_iter().flatten().chain(immediate.map(|l| ("idom", Fact::Text(l)))).collect()
    };
    let sections = program.procs().map(|proc| spans::section(program, proc, &[], options, columns));
    let mut table = super::table("dominators", sections);
    table.notes.push(if has_sets {
        "A statement dominates itself after it runs; one that no path reaches has no dominators."
            .to_owned()
    } else {
        format!("The sets would hold over {MAX_LABELS} labels, so only the tree is shown.")
    });
    table
}
