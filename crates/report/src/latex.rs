//! A LaTeX document that needs only the packages of a basic installation.

use std::io::{self, Write};

use optc_textbook::table::Table;

use crate::document::{self, Grid, Group, Part};
use crate::words::{Notation, visible};

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[landscape,margin=15mm]{geometry}
\usepackage{longtable}
\begin{document}
\raggedright";

/// A longer table must be able to break across pages. A shorter one can go on a slide.
const MOST_ROWS_ON_A_PAGE: usize = 30;

/// About how many characters fit across the page.
const PAGE_WIDTH: usize = 130;

/// The space around a column, in characters.
const PADDING: usize = 3;

/// No column is wrapped to fewer characters than this.
const NARROWEST_WRAP: usize = 12;

pub(crate) fn write(table: &Table, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{PREAMBLE}")?;
    document::parts(table, Notation::Symbols).try_for_each(|part| match part {
        Part::Title(text) => writeln!(out, "\n\\section*{{{}}}", escape(&text)),
        Part::Heading(text) => writeln!(out, "\n\\subsection*{{{}}}", escape(&text)),
        Part::Lines(lines) => {
            writeln!(out, "\n\\begin{{itemize}}")?;
            lines.iter().try_for_each(|line| writeln!(out, "\\item {}", escape(line)))?;
            writeln!(out, "\\end{{itemize}}")
        }
        Part::Grid(grid) => write_grid(&grid, out),
    })?;
    writeln!(out, "\n\\end{{document}}")
}

fn write_grid(grid: &Grid<'_>, out: &mut impl Write) -> io::Result<()> {
    let (columns, wraps) = column_types(grid);
    let is_long = wraps || grid.rows.len() > MOST_ROWS_ON_A_PAGE;
    let environment = if is_long { "longtable" } else { "tabular" };
    writeln!(out, "\n\\begin{{{environment}}}{{{columns}}}\n\\hline")?;
    if grid.has_variables() {
        let name = |group: &Group<'_>| match group.variables.len() {
            0 => String::new(),
            span => format!("\\multicolumn{{{span}}}{{c|}}{{{}}}", escape(&group.name())),
        };
        write_row(grid.groups.iter().map(name), out)?;
    }
    write_row(grid.headers().iter().map(|header| escape(header)), out)?;
    writeln!(out, "\\hline{}", if is_long { "\n\\endhead" } else { "" })?;
    grid.rows.iter().try_for_each(|row| write_row(row.iter().map(|cell| escape(cell)), out))?;
    writeln!(out, "\\hline\n\\end{{{environment}}}")
}

/// The table's column types, and whether its widest columns wrap so that it fits the page.
fn column_types(grid: &Grid<'_>) -> (String, bool) {
    let widths = grid.widths();
    let total =
        |limit: usize| widths.iter().map(|&width| width.min(limit) + PADDING).sum::<usize>();
    let fitting = (NARROWEST_WRAP..=PAGE_WIDTH).rev().find(|&limit| total(limit) <= PAGE_WIDTH);
    let limit = fitting.unwrap_or(NARROWEST_WRAP);
    let wrapped = format!("p{{{}em}}", limit / 2);
    let mut types = widths.iter().map(|&width| if width > limit { &wrapped[..] } else { "l" });
    let groups: Vec<String> =
        grid.groups.iter().map(|group| types.by_ref().take(group.span()).collect()).collect();
    (format!("|{}|", groups.join("|")), widths.iter().any(|&width| width > limit))
}

fn write_row(cells: impl Iterator<Item = String>, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{} \\\\", cells.collect::<Vec<_>>().join(" & "))
}

fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for c in visible(text).chars() {
        match (c, command(c)) {
            (_, Some(command)) => escaped.push_str(command),
            ('#' | '$' | '%' | '&' | '_' | '{' | '}', _) => escaped.extend(['\\', c]),
            // `\\` and `\item` would take these for the start of an argument.
            ('[' | '*', _) if escaped.trim_start().is_empty() => escaped.extend(['{', c, '}']),
            // Two of these in a row would become a dash or a quotation mark.
            ('-' | ',' | '\'', _) if escaped.ends_with(c) => escaped.extend(['{', '}', c]),
            (' '..='~' | 'À'..='ÿ', _) => escaped.push(c),
            // pdfLaTeX stops at a character that its fonts lack.
            _ => escaped.push_str(&format!("[U+{:04X}]", u32::from(c))),
        }
    }
    escaped
}

fn command(c: char) -> Option<&'static str> {
    Some(match c {
        '\\' => r"\textbackslash{}",
        '^' => r"\textasciicircum{}",
        '~' => r"\textasciitilde{}",
        '`' => r"\textasciigrave{}",
        '|' => r"\textbar{}",
        '<' => r"\textless{}",
        '>' => r"\textgreater{}",
        '⊤' => r"$\top$",
        '⊥' => r"$\bot$",
        '∞' => r"$\infty$",
        _ => return None,
    })
}
