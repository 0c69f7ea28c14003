//! A table drawn as its flow graph: facts above and below each statement, and on a test's edges.

use std::io::{self, Write};

use optc_textbook::table::{Column, Row, Step, Table};

use crate::dot::Dot;
use crate::words::{self, Notation, edge_key, find};

pub(crate) fn write(table: &Table, out: &mut impl Write) -> io::Result<()> {
    let mut caption = vec![format!("Analysis: {}", table.analysis)];
    caption.extend(table.notes.iter().cloned());
    caption.extend(table.summary.iter().chain(&table.stats).map(line));
    Dot::graph(out, &caption, |dot| {
        for section in &table.sections {
            let mut caption = vec![words::title(section)];
            caption.extend(section.summary.iter().map(line));
            dot.cluster(&caption, |dot| {
                section.rows.iter().enumerate().try_for_each(|(id, row)| write_row(id, row, dot))
            })?;
        }
        if table.trace.is_empty() {
            return Ok(());
        }
        let steps: Vec<String> = table.trace.iter().map(step_line).collect();
        dot.cluster(&["Trace".into()], |dot| dot.node(0, &steps))
    })
}

fn write_row(id: usize, row: &Row, dot: &mut Dot<impl Write>) -> io::Result<()> {
    let outcomes = || row.successors.iter().filter_map(|&(_, outcome)| outcome);
    // An edge that leaves the procedure is not drawn, so its state stays in the box.
    let in_box = row.columns.iter().filter(|(key, _)| !outcomes().any(|it| edge_key(it) == *key));
    let is_above = |column: &&Column| column.0 == "before";
    let mut lines: Vec<String> = in_box.clone().filter(is_above).map(line).collect();
    lines.push(format!("[{}] {}", row.label, row.text));
    lines.extend(in_box.filter(|column| !is_above(column)).map(line));
    dot.node(id, &lines)?;

    row.successors.iter().try_for_each(|&(next, outcome)| {
        let label = outcome.map(|outcome| match find(&row.columns, edge_key(outcome)) {
            Some(fact) => format!("{outcome}: {}", Notation::Words.fact(fact)),
            None => outcome.to_string(),
        });
        dot.edge(id, next, label.as_slice())
    })
}

fn step_line(step: &Step) -> String {
    let values: String = step.value.iter().map(|column| line(column) + "; ").collect();
    format!("[{}] {values}worklist: {}", step.point, words::list(&step.worklist))
}

fn line(column: &Column) -> String {
    Notation::Words.column(column)
}
