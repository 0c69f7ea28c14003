//! Aligned columns of plain text.

use std::io::{self, Write};
use std::iter;

use optc_textbook::table::Table;
use unicode_width::UnicodeWidthStr;

use crate::document::{self, Grid, Group, Part};
use crate::words::{Notation, visible};

/// No column is padded past this, so that one huge cell does not swell every row.
const WIDEST_COLUMN: usize = 200;

/// The space between the variables of one state.
const GAP: &str = "  ";

pub(crate) fn write(table: &Table, out: &mut impl Write) -> io::Result<()> {
    let mut follows_heading = false;
    for part in document::parts(table, Notation::Words) {
        let is_heading = matches!(part, Part::Title(_) | Part::Heading(_));
        if matches!(part, Part::Heading(_)) || !(is_heading || follows_heading) {
            writeln!(out)?;
        }
        follows_heading = is_heading;
        match part {
            Part::Title(text) | Part::Heading(text) => writeln!(out, "{}", visible(&text))?,
            Part::Lines(lines) => {
                lines.iter().try_for_each(|line| writeln!(out, "  {}", visible(line)))?;
            }
            Part::Grid(grid) => write_grid(&grid, out)?,
        }
    }
    Ok(())
}

fn write_grid(grid: &Grid<'_>, out: &mut impl Write) -> io::Result<()> {
    let mut widths = grid.widths().into_iter().map(|width| width.min(WIDEST_COLUMN));
    let widths: Vec<Vec<usize>> = (grid.groups.iter())
        .map(|group| fit_name(group, widths.by_ref().take(group.span()).collect()))
        .collect();
    if grid.has_variables() {
        let name =
            |group: &Group| if group.variables.is_empty() { "".into() } else { group.name() };
        let names: Vec<String> = grid.groups.iter().map(name).collect();
        let spans: Vec<_> = widths.iter().map(|widths| vec![total(widths)]).collect();
        write_row(&names, &spans, out)?;
    }
    write_row(&grid.headers(), &widths, out)?;
    let rules: Vec<String> = widths.iter().map(|widths| "-".repeat(total(widths))).collect();
    writeln!(out, "  {}", rules.join("-+-"))?;
    grid.rows.iter().try_for_each(|row| write_row(row, &widths, out))
}

/// Widens the last column of `group` until the group's name fits above it.
fn fit_name(group: &Group<'_>, mut widths: Vec<usize>) -> Vec<usize> {
    widths[group.span() - 1] += group.name().width().saturating_sub(total(&widths));
    widths
}

fn total(widths: &[usize]) -> usize {
    widths.iter().sum::<usize>() + GAP.len() * (widths.len() - 1)
}

fn write_row(
    cells: &[impl AsRef<str>],
    groups: &[Vec<usize>],
    out: &mut impl Write,
) -> io::Result<()> {
    let (mut line, mut cells) = (String::new(), cells.iter());
    for (index, widths) in groups.iter().enumerate() {
        line.push_str(if index == 0 { "  " } else { " | " });
        for (index, (width, cell)) in iter::zip(widths, &mut cells).enumerate() {
            let cell = visible(cell.as_ref());
            line.extend([if index == 0 { "" } else { GAP }, &cell]);
            line.extend(iter::repeat_n(' ', width.saturating_sub(cell.width())));
        }
    }
    writeln!(out, "{}", line.trim_end())
}
