//! Fitting a grid to the width of the page.
//!
//! Wide columns wrap. Where even that is not enough, the grid is cut into bands of columns, each a
//! table of its own that repeats the columns which say what a row is about.

use std::iter;

use super::text::width;
use crate::document::{Grid, LEADING_COLUMNS};

/// The width of a line of the page, in points, with a little to spare.
pub(super) const PAGE_WIDTH: usize = 700;

/// The space and the rule beside a column.
const PADDING: usize = 13;

/// No column is wrapped to less than this.
const NARROWEST_WRAP: usize = 100;

/// A column of a grid.
#[derive(Clone, Copy)]
pub(super) struct Column {
    /// Its place in a row of the grid.
    pub(super) index: usize,
    /// The place of its group in the grid.
    pub(super) group: usize,
    /// The width of its widest cell.
    pub(super) width: usize,
    /// The width of the name above its group, if there is one.
    title_width: usize,
}

/// Columns that fit across the page together.
pub(super) struct Band {
    pub(super) columns: Vec<Column>,
    /// The width at which its cells wrap.
    pub(super) room: usize,
}

/// The columns of `grid`, in as many bands as they need.
pub(super) fn bands(grid: &Grid<'_>) -> Vec<Band> {
    let columns = columns(grid);
    let (leading, facts) = columns.split_at(LEADING_COLUMNS);
    let fits = |parts: &[&[Column]]| total_width(&parts.concat(), NARROWEST_WRAP) <= PAGE_WIDTH;
    let (mut bands, mut current) = (Vec::new(), leading.to_vec());
    for group in by_group(facts) {
        // A group is cut only if it is too wide for a band of its own.
        let step = if fits(&[leading, group]) { group.len() } else { 1 };
        for part in group.chunks(step) {
            if !fits(&[&current, part]) {
                bands.push(Band::new(std::mem::replace(&mut current, leading.to_vec())));
            }
            current.extend(part);
        }
    }
    bands.push(Band::new(current));
    bands
}

impl Band {
    fn new(columns: Vec<Column>) -> Band {
        let fits = |&room: &usize| total_width(&columns, room) <= PAGE_WIDTH;
        let room = (NARROWEST_WRAP..PAGE_WIDTH).rev().find(fits).unwrap_or(NARROWEST_WRAP);
        Band { columns, room }
    }

    pub(super) fn wraps(&self) -> bool {
        self.columns.iter().any(|column| column.width > self.room)
    }
}

/// The runs of columns that belong to one group.
pub(super) fn by_group(columns: &[Column]) -> impl Iterator<Item = &[Column]> {
    columns.chunk_by(|a, b| a.group == b.group)
}

fn total_width(columns: &[Column], room: usize) -> usize {
    let group_width = |group: &[Column]| {
        let cells: usize = group.iter().map(|column| column.width.min(room) + PADDING).sum();
        cells.max(group[0].title_width + PADDING)
    };
    by_group(columns).map(group_width).sum()
}

fn columns(grid: &Grid<'_>) -> Vec<Column> {
    let (headers, mut columns) = (grid.headers(), Vec::new());
    for (place, group) in grid.groups.iter().enumerate() {
        let title_width = if group.variables.is_empty() { 0 } else { width(&group.name()) };
        for index in columns.len()..columns.len() + group.span() {
            let cells = iter::once(&headers).chain(&grid.rows).map(|row| width(&row[index]));
            let width = cells.max().unwrap_or(0);
            columns.push(Column { index, group: place, width, title_width });
        }
    }
    columns
}
