//! Markdown with pipe tables.

use std::io::{self, Write};

use optc_textbook::table::Table;

use crate::document::{self, Grid, Group, Part};
use crate::words::{Notation, visible};

pub(crate) fn write(table: &Table, out: &mut impl Write) -> io::Result<()> {
    document::parts(table, Notation::Words).try_for_each(|part| match part {
        Part::Title(text) => writeln!(out, "# {}", escape(&text)),
        Part::Heading(text) => writeln!(out, "\n## {}", escape(&text)),
        Part::Lines(lines) => {
            writeln!(out)?;
            lines.iter().try_for_each(|line| writeln!(out, "- {}", escape(line)))
        }
        Part::Grid(grid) => write_grid(&grid, out),
    })
}

fn write_grid(grid: &Grid<'_>, out: &mut impl Write) -> io::Result<()> {
    let headers = |group: &Group<'_>| match group.variables[..] {
        [] => vec![group.name()],
        _ => group.variables.iter().map(|name| format!("{name} {}", group.name())).collect(),
    };
    let headers: Vec<String> = grid.groups.iter().flat_map(headers).collect();
    writeln!(out)?;
    write_row(&headers, out)?;
    writeln!(out, "|{}", "---|".repeat(headers.len()))?;
    grid.rows.iter().try_for_each(|row| write_row(row, out))
}

fn write_row(cells: &[impl AsRef<str>], out: &mut impl Write) -> io::Result<()> {
    cells.iter().try_for_each(|cell| write!(out, "| {} ", escape(cell.as_ref().trim_start())))?;
    writeln!(out, "|")
}

/// Escapes what could be markup, and leaves `a * b`, `a < b` and `[0, 1]` easy to read.
fn escape(text: &str) -> String {
    let (text, mut escaped, mut previous) = (visible(text), String::new(), ' ');
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        let next = chars.peek().copied().unwrap_or(' ');
        let is_markup = match c {
            '\\' | '`' | '|' | '~' | '$' | '#' => true,
            '*' => previous != ' ' || next != ' ',
            '_' => !(previous.is_alphanumeric() && next.is_alphanumeric()),
            '<' => next != ' ' && !(next == '=' && chars.clone().nth(1) == Some(' ')),
            '&' => next != ' ',
            ']' => matches!(next, '(' | '[' | ':'),
            _ => false,
        };
        escaped.extend(is_markup.then_some('\\'));
        escaped.push(c);
        previous = c;
    }
    escaped
}
