//! What the analyses say of each line of a function, in the few words that fit beside it.

use optc_analysis::{Analyses, Description, Site};
use optc_ir::{Declarations, Function};
use optc_textbook::table::Column;

use crate::annotated::site;
use crate::listing::Line;
use crate::optimizer::OptimizerAnalysis;
use crate::words::Notation;

/// The most members that a set lists by name.
const MAX_NAMES: usize = 8;

/// The title of each analysis that the page offers, and its name.
const OFFERED: [(&str, &str); 10] = [
    ("live variables", "live"),
    ("constants", "const"),
    ("ranges", "interval"),
    ("edges and frequencies", "cfg"),
    ("dominators", "dominators"),
    ("loops", "loops"),
    ("induction", "induction"),
    ("aliases", "aliases"),
    ("memory-ssa", "memory-ssa"),
    ("lazy-code-motion", "lazy-code-motion"),
];

/// The title of each analysis, and its words for each of the `lines` of `func`.
pub(super) fn facts(
    func: &Function,
    decls: &Declarations,
    lines: &[Line],
) -> Vec<(&'static str, Vec<String>)> {
    let analyses = Analyses::new();
    let mut all = Vec::new();
    for (title, name) in OFFERED {
        let analysis = OptimizerAnalysis::named(name).expect("the page offers known analyses");
        let mut facts =
            analysis.facts(&analyses, Description::new(func, decls).abridged(MAX_NAMES));
        // What is said of the whole function stands beside its first line.
        let whole = facts.remove(&Site::Function).unwrap_or_default();
        facts.entry(Site::Block(func.entry())).or_default().extend(whole);
        let beside = |line| facts.get(&site(line)).map_or_else(String::new, |it| words(it));
        all.push((title, lines.iter().map(beside).collect()));
    }
    let source = |line: &Line| Some(format!("line {}", func.inst_loc(line.inst?)?.line()));
    all.push(("source lines", lines.iter().map(|line| source(line).unwrap_or_default()).collect()));
    all
}

/// The state before a line is the one after the line above, so only that is shown.
fn words(columns: &[Column]) -> String {
    let shown = columns.iter().filter_map(|column| match column {
        ("before", _) => None,
        ("after" | "note", fact) => Some(Notation::Words.fact(fact).into_owned()),
        _ => Some(Notation::Words.column(column)),
    });
    shown.collect::<Vec<_>>().join("; ")
}
