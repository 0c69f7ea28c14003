//! The analyses whose facts are sets.

mod effects;
mod laws;
mod notes;
mod pre;

use optc_textbook::framework::Options;
use optc_textbook::sets;
use optc_textbook::table::Table;

use crate::view::view;
use crate::words::{column, words};

fn analyze(name: &str, text: &str, context: Option<usize>) -> Table {
    let mut options = Options::default();
    (options.gen_kill, options.context) = (true, context);
    let analysis = match name {
        "live" => sets::live,
        "faint" => sets::faint,
        "reaching" => sets::reaching,
        "available" => sets::available,
        "very-busy" => sets::very_busy,
        "copies" => sets::copies,
        "uninit" => sets::uninit,
        "ud" => sets::ud,
        "du" => sets::du,
        "pre" => return sets::pre(&view(text), &Default::default()).unwrap(),
        _ => panic!("no analysis is called {name}"),
    };
    analysis(&view(text), &options).unwrap()
}

fn table(name: &str, text: &str) -> Table {
    analyze(name, text, None)
}

fn in_context(name: &str, text: &str, depth: usize) -> Table {
    analyze(name, text, Some(depth))
}

/// Each row of the first section, as `before | after`.
fn sides(table: &Table) -> Vec<String> {
    let pairs = column(table, "before").into_iter().zip(column(table, "after"));
    pairs.map(|(before, after)| format!("{before} | {after}")).collect()
}
