//! How facts, headings and a program's own text read, in every format that is meant for people.

use std::borrow::Cow;

use optc_textbook::table::{Column, Fact, Section};

/// How the values in a state are spelled.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Notation {
    /// `top` and `+inf`, as in JSON.
    Words,
    /// `⊤` and `+∞`, as in print.
    Symbols,
}

impl Notation {
    /// One variable's value.
    pub(crate) fn value(self, value: &str) -> Cow<'_, str> {
        match (self, value) {
            (Notation::Words, _) => value.into(),
            (Notation::Symbols, "top") => "⊤".into(),
            (Notation::Symbols, "bot") => "⊥".into(),
            (Notation::Symbols, _) => value.replace("+inf", "+∞").replace("-inf", "-∞").into(),
        }
    }

    /// A whole fact, on one line.
    pub(crate) fn fact(self, fact: &Fact) -> Cow<'_, str> {
        match fact {
            Fact::Set(items) => format!("{{{}}}", items.join(", ")).into(),
            Fact::List(items) => list(items).into(),
            Fact::State(values) => {
                let pair = |(name, value): &(_, String)| format!("{name}: {}", self.value(value));
                format!("{{{}}}", values.iter().map(pair).collect::<Vec<_>>().join(", ")).into()
            }
            Fact::Text(text) => text.into(),
            Fact::Number(number) => number.to_string().into(),
            Fact::Flag(flag) => if *flag { "yes" } else { "no" }.into(),
            newer => format!("{newer:?}").into(),
        }
    }

    /// A fact after its name.
    pub(crate) fn column(self, (key, fact): &Column) -> String {
        format!("{}: {}", heading(key), self.fact(fact))
    }
}

/// Items in order.
pub(crate) fn list(items: &[String]) -> String {
    format!("[{}]", items.join(", "))
}

/// A JSON key as words.
pub(crate) fn heading(key: &str) -> String {
    key.replace('_', " ")
}

/// The procedure's name, and its context if it has one.
pub(crate) fn title(section: &Section) -> String {
    match &section.context {
        Some(calls) => format!("{}, in context {}", section.name, list(calls)),
        None => section.name.clone(),
    }
}

/// The key of the state on the edge that a test takes when it comes out as `outcome`.
pub(crate) fn edge_key(outcome: bool) -> &'static str {
    if outcome { "after_true" } else { "after_false" }
}

/// The fact called `key`.
pub(crate) fn find<'a>(columns: &'a [Column], key: &str) -> Option<&'a Fact> {
    columns.iter().find(|(name, _)| *name == key).map(|(_, fact)| fact)
}

/// `text` with an escape for each character that would break the line, steer a terminal or turn
/// the direction of writing.
pub(crate) fn visible(text: &str) -> Cow<'_, str> {
    let is_hidden =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(is_hidden) {
        return text.into();
    }
    let mut shown = String::new();
    for c in text.chars() {
        if is_hidden(c) { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    shown.into()
}
