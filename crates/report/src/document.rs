//! The layout that the terminal, Markdown and LaTeX share: headings, lists and grids of plain text.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::iter;

use optc_textbook::table::{Column, Fact, Row, Step, Table};
use unicode_width::UnicodeWidthStr;

use crate::words::{self, Notation, edge_key, find};

/// A state over more variables than this takes one cell, since the eye cannot follow so many columns.
const MAX_VARIABLE_COLUMNS: usize = 10;

/// How many columns of a grid say what a row is about. Its facts follow them.
pub(crate) const LEADING_COLUMNS: usize = 2;

/// A piece of a document. None of its text is escaped yet.
pub(crate) enum Part<'a> {
    Title(String),
    Heading(String),
    /// Sentences or named facts, each on a line of its own.
    Lines(Vec<String>),
    Grid(Grid<'a>),
}

/// Rows of cells, as many in each as there are headers.
pub(crate) struct Grid<'a> {
    pub(crate) groups: Vec<Group<'a>>,
    pub(crate) rows: Vec<Vec<Cow<'a, str>>>,
}

/// The columns that show one fact.
pub(crate) struct Group<'a> {
    key: &'static str,
    /// The variables that have a column each. If there are none, the fact has one column.
    pub(crate) variables: Vec<&'a str>,
}

/// The parts of `table`, made one at a time so that only one grid is ever in memory.
pub(crate) fn parts(table: &Table, notation: Notation) -> impl Iterator<Item = Part<'_>> {
    let lines = |lines: Vec<String>| (!lines.is_empty()).then_some(Part::Lines(lines));
    let facts =
        move |columns: &[Column]| lines(columns.iter().map(|c| notation.column(c)).collect());
    let opening = [
        Some(Part::Title(format!("Analysis: {}", table.analysis))),
        lines(table.notes.clone()),
        facts(&table.summary),
    ];
    let sections = table.sections.iter().flat_map(move |section| {
        let grid = (!section.rows.is_empty()).then(|| Part::Grid(points(&section.rows, notation)));
        [Some(Part::Heading(words::title(section))), grid, facts(&section.summary)]
    });
    let trace = iter::once(&table.trace).filter(|trace| !trace.is_empty()).flat_map(move |trace| {
        [Some(Part::Heading("Trace".into())), Some(Part::Grid(steps(trace, notation)))]
    });
    let stats = facts(&table.stats).map(|stats| [Part::Heading("Statistics".into()), stats]);
    opening.into_iter().chain(sections).chain(trace).flatten().chain(stats.into_iter().flatten())
}

fn points(rows: &[Row], notation: Notation) -> Grid<'_> {
    let mut grid = Grid::new(["label", "statement"], rows.iter().map(|row| &row.columns[..]));
    for row in rows {
        grid.push([(&row.label).into(), (&row.text).into()], &row.columns, notation);
    }
    grid
}

fn steps(trace: &[Step], notation: Notation) -> Grid<'_> {
    let mut grid = Grid::new(["step", "point"], trace.iter().map(|step| &step.value[..]));
    let mut worklists = Vec::new();
    for (number, step) in (1..).zip(trace) {
        worklists.push(words::list(&step.worklist));
        grid.push([number.to_string().into(), (&step.point).into()], &step.value, notation);
        worklists.resize(grid.rows.len(), String::new());
    }
    grid.groups.push(Group::single("worklist"));
    iter::zip(&mut grid.rows, worklists).for_each(|(row, worklist)| row.push(worklist.into()));
    grid
}

impl<'a> Grid<'a> {
    /// An empty grid with two `leading` columns, and then room for every fact of `rows`.
    fn new(
        leading: [&'static str; LEADING_COLUMNS],
        rows: impl Iterator<Item = &'a [Column]> + Clone,
    ) -> Self {
        let facts = |key| rows.clone().flatten().filter(move |column| home(column.0) == key);
        let group = |key| Group { key, variables: variables(facts(key).map(|column| &column.1)) };
        let groups = keys(rows.clone()).into_iter().map(group);
        Grid {
            groups: leading.map(Group::single).into_iter().chain(groups).collect(),
            rows: vec![],
        }
    }

    /// Adds a row, and below it one for each edge that has a state of its own.
    fn push(&mut self, leading: [Cow<'a, str>; 2], columns: &'a [Column], notation: Notation) {
        self.push_cells(leading, |key| find(columns, key), notation);
        for outcome in [true, false] {
            if let Some(fact) = find(columns, edge_key(outcome)) {
                let leading = ["".into(), format!("  (if {outcome})").into()];
                self.push_cells(leading, |key| (key == "after").then_some(fact), notation);
            }
        }
    }

    fn push_cells(
        &mut self,
        leading: [Cow<'a, str>; 2],
        fact: impl Fn(&str) -> Option<&'a Fact>,
        notation: Notation,
    ) {
        let groups = &self.groups[leading.len()..];
        let mut cells = Vec::from(leading);
        for group in groups {
            match fact(group.key) {
                Some(Fact::State(values)) if !group.variables.is_empty() => {
                    cells.extend(group.variables.iter().map(|variable| {
                        let entry = values.iter().find(|(name, _)| name == variable);
                        entry.map_or("".into(), |(_, value)| notation.value(value))
                    }));
                }
                Some(fact) => cells.push(notation.fact(fact)),
                None => cells.extend(iter::repeat_n("".into(), group.span())),
            }
        }
        self.rows.push(cells);
    }

    /// Whether any fact is spread over its variables, so that the header takes two lines.
    pub(crate) fn has_variables(&self) -> bool {
        self.groups.iter().any(|group| !group.variables.is_empty())
    }

    /// The lowest header of each column: its variable, or else the name of its fact.
    pub(crate) fn headers(&self) -> Vec<Cow<'a, str>> {
        let headers = |group: &Group<'a>| match group.variables[..] {
            [] => vec![group.name().into()],
            _ => group.variables.iter().map(|&variable| variable.into()).collect(),
        };
        self.groups.iter().flat_map(headers).collect()
    }

    /// How many terminal cells the widest text of each column takes.
    pub(crate) fn widths(&self) -> Vec<usize> {
        let headers = self.headers();
        let mut widths = vec![0; headers.len()];
        for row in iter::once(&headers).chain(&self.rows) {
            for (width, cell) in iter::zip(&mut widths, row) {
                *width = words::visible(cell).width().max(*width);
            }
        }
        widths
    }
}

impl Group<'_> {
    fn single(key: &'static str) -> Self {
        Group { key, variables: Vec::new() }
    }

    pub(crate) fn name(&self) -> String {
        words::heading(self.key)
    }

    /// How many columns it takes.
    pub(crate) fn span(&self) -> usize {
        self.variables.len().max(1)
    }
}

/// The key of the column that shows the fact called `key`.
fn home(key: &'static str) -> &'static str {
    if key == edge_key(true) || key == edge_key(false) { "after" } else { key }
}

/// The keys of all rows, each new one placed after its neighbour in the row that has it, or
/// else last.
fn keys<'a>(rows: impl Iterator<Item = &'a [Column]>) -> Vec<&'static str> {
    let mut keys = Vec::new();
    for row in rows {
        let shares_a_key = row.iter().any(|column| keys.contains(&home(column.0)));
        let mut next = if shares_a_key { 0 } else { keys.len() };
        for key in row.iter().map(|column| home(column.0)) {
            let place = keys.iter().position(|&known| known == key).unwrap_or_else(|| {
                keys.insert(next, key);
                next
            });
            next = place + 1;
        }
    }
    keys
}

/// The variables of `facts`, if all are states and few enough to have a column each.
fn variables<'a>(facts: impl Iterator<Item = &'a Fact>) -> Vec<&'a str> {
    let mut names = BTreeSet::new();
    for fact in facts {
        let Fact::State(values) = fact else { return Vec::new() };
        names.extend(values.iter().map(|(name, _)| name.as_str()));
        if names.len() > MAX_VARIABLE_COLUMNS {
            return Vec::new();
        }
    }
    names.into_iter().collect()
}
