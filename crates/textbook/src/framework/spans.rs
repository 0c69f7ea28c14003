//! What a row of a table stands for: one statement, or a basic block of them.

use optc_ir::entity::{EntityRef, SecondaryMap};

use super::Options;
use crate::program::{Point, Proc, Program, Statement};
use crate::row_graph::{Block, RowGraph};
use crate::table::{Column, Row, Section};

/// Consecutive points that control passes in turn.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub(crate) first: Point,
    pub(crate) last: Point,
}

impl Span {
    /// The row of a call also covers a resumption that has none.
    fn of_rows(program: &Program, first: Point, last: Point) -> Span {
        match &program[last].statement {
            Statement::Call(call) if program[call.resume].label.is_none() => {
                Span { first, last: call.resume }
            }
            _ => Span { first, last },
        }
    }

    pub(crate) fn points(self) -> impl DoubleEndedIterator<Item = Point> {
        (self.first.index()..=self.last.index()).map(Point::new)
    }
}

/// The section of `proc` under the pending `calls`, by statement or by block as `options` say.
pub(crate) fn section(
    program: &Program,
    proc: Proc,
    calls: &[Point],
    options: &Options,
    mut columns: impl FnMut(Span) -> Vec<Column>,
) -> Section {
    let context = options.context.map(|_| labels(program, calls));
    let Some(graph) = options.blocks.then(|| RowGraph::new(program, proc)).flatten() else {
        let section = program.section(proc, |row| columns(Span::of_rows(program, row, row)));
        return Section { context, ..section };
    };
    let (blocks, _) = graph.basic_blocks(program);
    let block_of: Vec<_> =
        blocks.iter().flat_map(|(block, rows)| rows.iter().map(move |_| block.index())).collect();
    let statements = program.section(proc, |_| Vec::new());
    let (mut rest, mut rows) = (&statements.rows[..], Vec::new());
    for (block, points) in &blocks {
        let (own, later) = rest.split_at(points.len());
        rest = later;
        // Facts such as `x@3` speak of statements, so these keep their labels.
        let texts: Vec<_> = own.iter().map(|row| format!("{}: {}", row.label, row.text)).collect();
        let exits = own[own.len() - 1].successors.iter();
        rows.push(Row {
            label: block.name(),
            text: texts.join("; "),
            successors: exits.map(|&(row, outcome)| (block_of[row], outcome)).collect(),
            columns: columns(Span::of_rows(program, points[0], points[points.len() - 1])),
        });
    }
    Section { context, rows, ..statements }
}

/// The block of each point that has a row.
pub(crate) fn blocks(program: &Program) -> SecondaryMap<Point, Option<Block>> {
    let mut blocks = SecondaryMap::new();
    for graph in program.procs().filter_map(|proc| RowGraph::new(program, proc)) {
        for (block, points) in &graph.basic_blocks(program).0 {
            points.iter().for_each(|&point| blocks[point] = Some(block));
        }
    }
    blocks
}

/// How a trace names `point` under the pending `calls`: `3`, `f:3` or `f:3 [7, 9]`.
pub(crate) fn place(program: &Program, point: Point, calls: &[Point]) -> String {
    let (proc, mut name) = (program[point].proc, program.label(point).to_owned());
    if Some(proc) != program.main() {
        name = format!("{}:{name}", program[proc].name);
    }
    if calls.is_empty() { name } else { format!("{name} [{}]", labels(program, calls).join(", ")) }
}

fn labels(program: &Program, points: &[Point]) -> Vec<String> {
    points.iter().map(|&point| program.label(point).to_owned()).collect()
}
