//! A listing of a function with facts beside its lines, as a section of a table.

use std::collections::HashMap;

use optc_analysis::Site;
use optc_ir::entity::SecondaryMap;
use optc_ir::{Declarations, Function};
use optc_textbook::table::{Column, Row, Section};

use crate::listing::{Line, lines};

/// What is said of each site of a function.
pub(crate) type Facts = HashMap<Site, Vec<Column>>;

/// The site that `line` shows.
pub(crate) fn site(line: &Line) -> Site {
    line.inst.map_or(Site::Block(line.block), Site::Inst)
}

/// A row for each block and instruction of `func`, which has been given stable names.
pub(crate) fn section(func: &Function, decls: &Declarations, mut facts: Facts) -> Section {
    let lines = lines(func, decls);
    let mut first_rows = SecondaryMap::new();
    for (at, line) in lines.iter().enumerate().filter(|(_, line)| line.inst.is_none()) {
        first_rows[line.block] = at;
    }

    // A row goes by the label of its source statement or, in a source with none, by its line.
    let has_labels = func.insts().any(|inst| func.label(inst).is_some());
    let label = |inst| match func.label(inst) {
        Some(label) => Some(func[label.name].to_owned()),
        None if has_labels || func.is_implicit(inst) => None,
        None => func.inst_loc(inst).map(|loc| format!("line {}", loc.line())),
    };

    let mut section = Section::default();
    section.summary = facts.remove(&Site::Function).unwrap_or_default();
    for (at, line) in lines.iter().enumerate() {
        let mut row = Row::default();
        row.label = line.inst.and_then(label).unwrap_or_default();
        row.text = if line.inst.is_some() {
            format!("  {}", line.text.trim_start())
        } else {
            line.text.clone()
        };
        row.columns = facts.remove(&site(line)).unwrap_or_default();
        row.successors = if lines.get(at + 1).is_some_and(|next| next.block == line.block) {
            vec![(at + 1, None)]
        } else {
            let is_branch = func[line.block].edges.len() == 2;
            let targets = func[line.block].successors().zip([true, false]);
            targets.map(|(to, outcome)| (first_rows[to], is_branch.then_some(outcome))).collect()
        };
        section.rows.push(row);
    }
    section
}
