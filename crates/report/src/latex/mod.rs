//! A LaTeX document that needs only the packages of a basic installation.

mod layout;
mod text;

use std::borrow::Cow;
use std::io::{self, Write};

use optc_textbook::table::Table;

use crate::document::{self, Grid, Part};
use crate::words::Notation;
use layout::{Band, Column, PAGE_WIDTH, by_group};
use text::{escape, lines};

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[landscape,margin=15mm]{geometry}
\usepackage{array,longtable}
\begin{document}
\raggedright";

/// A longer table must be able to break across pages. A shorter one can go on a slide.
const MAX_ROWS_ON_A_PAGE: usize = 30;

/// A row cannot break across pages, so a cell of more lines than this goes on in the next row.
const MAX_LINES_IN_A_ROW: usize = 12;

pub(crate) fn write(table: &Table, out: &mut impl Write) -> io::Result<()> {
    // Headings are in a larger font, and items are indented.
    let heading = |text: &str| lines(text, PAGE_WIDTH / 2).concat();
    let item = |text: &String| lines(text, PAGE_WIDTH * 9 / 10).join("%\n");
    writeln!(out, "{PREAMBLE}")?;
    document::parts(table, Notation::Symbols).try_for_each(|part| match part {
        Part::Title(text) => writeln!(out, "\n\\section*{{{}}}", heading(&text)),
        Part::Heading(text) => writeln!(out, "\n\\subsection*{{{}}}", heading(&text)),
        Part::Lines(lines) => {
            writeln!(out, "\n\\begin{{itemize}}")?;
            lines.iter().try_for_each(|line| writeln!(out, "\\item {}", item(line)))?;
            writeln!(out, "\\end{{itemize}}")
        }
        Part::Grid(grid) => write_grid(&grid, out),
    })?;
    writeln!(out, "\n\\end{{document}}")
}

fn write_grid(grid: &Grid<'_>, out: &mut impl Write) -> io::Result<()> {
    for (number, band) in layout::bands(grid).iter().enumerate() {
        if number > 0 {
            writeln!(out, "\n\\bigskip")?;
        }
        write_band(grid, band, out)?;
    }
    Ok(())
}

fn write_band(grid: &Grid<'_>, band: &Band, out: &mut impl Write) -> io::Result<()> {
    let is_long = band.wraps() || grid.rows.len() > MAX_ROWS_ON_A_PAGE;
    let (environment, position) = if is_long { ("longtable", "[l]") } else { ("tabular", "") };
    writeln!(out, "\n\\begin{{{environment}}}{position}{{{}}}\n\\hline", column_types(band))?;
    if grid.has_variables() {
        let title = |columns: &[Column]| match &grid.groups[columns[0].group] {
            group if group.variables.is_empty() => String::new(),
            group => {
                format!("\\multicolumn{{{}}}{{c|}}{{{}}}", columns.len(), escape(&group.name()))
            }
        };
        write_cells(by_group(&band.columns).map(title), out)?;
    }
    write_row(&grid.headers(), band, out)?;
    writeln!(out, "\\hline{}", if is_long { "\n\\endhead" } else { "" })?;
    grid.rows.iter().try_for_each(|row| write_row(row, band, out))?;
    writeln!(out, "\\hline\n\\end{{{environment}}}")
}

fn column_types(band: &Band) -> String {
    let wrapped = format!(">{{\\raggedright\\arraybackslash}}p{{{}pt}}", band.room);
    let kind = |column: &Column| if column.width > band.room { &wrapped[..] } else { "l" };
    let groups: Vec<String> =
        by_group(&band.columns).map(|group| group.iter().map(kind).collect()).collect();
    format!("|{}|", groups.join("|"))
}

/// Writes the cells of `row` that are in `band`, as one row of the table or several.
fn write_row(row: &[Cow<'_, str>], band: &Band, out: &mut impl Write) -> io::Result<()> {
    let parts = |column: &Column| -> Vec<String> {
        let lines = lines(&row[column.index], band.room);
        lines.chunks(MAX_LINES_IN_A_ROW).map(|chunk| chunk.concat()).collect()
    };
    let cells: Vec<_> = band.columns.iter().map(parts).collect();
    for part in 0..cells.iter().map(Vec::len).max().unwrap_or(0) {
        write_cells(cells.iter().map(|cell| cell.get(part).cloned().unwrap_or_default()), out)?;
    }
    Ok(())
}

fn write_cells(cells: impl Iterator<Item = String>, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{} \\\\", cells.collect::<Vec<_>>().join(" & "))
}
