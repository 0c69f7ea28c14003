//! The analyses of a program's shape, which need no fixed point over its statements.

pub mod assigned;
pub mod cfg;
pub mod dominators;
pub mod flow;
pub mod points_to;

use crate::program::{Point, Program};
use crate::table::{Fact, Section, Table};

fn set<T: Into<String>>(items: impl IntoIterator<Item = T>) -> Fact {
    let mut items: Vec<String> = items.into_iter().map(Into::into).collect();
    items.sort_unstable();
    items.dedup();
    Fact::Set(items)
}

fn table(analysis: &str, sections: impl IntoIterator<Item = Section>) -> Table {
    let sections = sections.into_iter().collect();
    Table { analysis: analysis.to_owned(), sections, ..Table::default() }
}

/// Names points across procedures: by label, and as `f:3` if procedures share labels.
pub(crate) fn point_names(program: &Program) -> impl Fn(Point) -> String + '_ {
    let mut seen = hashbrown::HashSet::new();
    let mut labels = program.points().filter_map(|point| program[point].label.as_deref());
    let are_unique = labels.all(|label| seen.insert(label));
    move |point| {
        let (proc, label) = (&program[program[point].proc], program.label(point));
        if are_unique { label.to_owned() } else { format!("{}:{label}", proc.name) }
    }
}
