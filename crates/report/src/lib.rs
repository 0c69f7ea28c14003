//! Tables, graphs, diffs and pages of what optc finds and does.
//!
//! A [`Diff`] compares two programs, and a [`Page`] tells the story of a pipeline in HTML. An
//! [`OptimizerAnalysis`] makes a table of the facts that passes use.
//!
//! Every analysis gives a [`Table`], and [`render`] or [`write()`] shows it in any [`Format`]. Each
//! format escapes what it is given, so a program's names and strings never become markup.
//!
//! ```
//! use optc_report::{Format, render};
//! use optc_textbook::table::{Fact, Table};
//!
//! let mut table = Table::default();
//! table.analysis = "size".into();
//! table.summary.push(("loop_count", Fact::Number(2)));
//! assert_eq!(render(&table, Format::Table), "Analysis: size\n  loop count: 2\n");
//! ```

mod annotated;
mod block_graph;
mod diff;
mod document;
mod dot;
mod fact_graph;
mod format;
mod html;
mod json;
mod latex;
mod listing;
mod markdown;
mod optimizer;
mod remarks;
mod terminal;
mod words;

use std::io::{self, BufWriter, Write};

use optc_ir::Module;
use optc_textbook::table::Table;

pub use diff::{Diff, patch};
pub use format::{Format, UnknownFormat};
pub use html::Page;
pub use listing::stable_text;
pub use optimizer::OptimizerAnalysis;
pub use remarks::{remark_json, remark_text};

/// Writes `table` to `out` as it goes, through a buffer of its own.
///
/// # Errors
/// If `out` fails.
pub fn write(table: &Table, format: Format, out: impl Write) -> io::Result<()> {
    let out = &mut BufWriter::with_capacity(1 << 16, out);
    match format {
        Format::Table => terminal::write(table, out),
        Format::Json => json::write(table, out),
        Format::Markdown => markdown::write(table, out),
        Format::Latex => latex::write(table, out),
        Format::Dot => fact_graph::write(table, out),
    }?;
    out.flush()
}

/// The text of `table`.
pub fn render(table: &Table, format: Format) -> String {
    collect(|out| write(table, format, out))
}

/// The control-flow graph of each function in `module`, by basic block, in Graphviz's language.
pub fn control_flow_graph(module: &Module) -> String {
    collect(|out| block_graph::write(module, out))
}

fn collect(write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).expect("a vector takes any bytes");
    String::from_utf8(bytes).expect("only text was written")
}
