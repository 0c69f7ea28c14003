//! Tables as short strings.

use optc_textbook::table::Column;
use optc_textbook::{Fact, Options, Table, analyze};

use crate::view::view;

pub fn table(name: &str, text: &str, choose: impl FnOnce(&mut Options)) -> Table {
    let mut options = Options::default();
    choose(&mut options);
    analyze(name, &view(text), &options).unwrap()
}

/// The fact called `key`, with only the values of a state, or `-` if there is none.
pub fn words(columns: &[Column], key: &str) -> String {
    match columns.iter().find(|column| column.0 == key).map(|column| &column.1) {
        Some(Fact::Set(members)) => members.join(", "),
        Some(Fact::State(values)) => Vec::from_iter(values.iter().map(|it| &*it.1)).join(" "),
        Some(Fact::Number(number)) => number.to_string(),
        Some(Fact::Text(text)) => text.clone(),
        _ => "-".to_owned(),
    }
}

/// One column of the first section.
pub fn column(table: &Table, key: &str) -> Vec<String> {
    table.sections[0].rows.iter().map(|row| words(&row.columns, key)).collect()
}

/// The fact `key` of the row with this `text`, in each section that has one.
pub fn cells(table: &Table, text: &str, key: &str) -> Vec<String> {
    let rows = table.sections.iter().flat_map(|section| &section.rows);
    rows.filter(|row| row.text == text).map(|row| words(&row.columns, key)).collect()
}
