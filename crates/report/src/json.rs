//! JSON, written as it goes, with a line for each point and each step.

use std::io::{self, Write};

use optc_textbook::table::{Column, Fact, Row, Section, Step, Table};

use crate::words::Notation;

pub(crate) fn write(table: &Table, out: &mut impl Write) -> io::Result<()> {
    let mut json = Json(out);
    json.text("{\n  \"analysis\": ")?;
    json.string(&table.analysis)?;
    if !table.notes.is_empty() {
        json.key(",\n  ", "notes")?;
        json.strings(&table.notes)?;
    }
    json.further(",\n  ", &table.summary)?;
    json.key(",\n  ", "functions")?;
    json.lines("\n  ", &table.sections, Json::section)?;
    if !table.trace.is_empty() {
        json.key(",\n  ", "trace")?;
        json.lines("\n  ", &table.trace, Json::step)?;
    }
    if !table.stats.is_empty() {
        json.key(",\n  ", "stats")?;
        json.object(&table.stats, Json::fact)?;
    }
    json.text("\n}\n")
}

struct Json<W>(W);

impl<W: Write> Json<W> {
    fn section(&mut self, section: &Section) -> io::Result<()> {
        const NEXT: &str = ",\n      ";
        self.key("{\n      ", "name")?;
        self.string(&section.name)?;
        if let Some(calls) = &section.context {
            self.key(NEXT, "context")?;
            self.strings(calls)?;
        }
        self.further(NEXT, &section.summary)?;
        self.key(NEXT, "points")?;
        self.lines("\n      ", &section.rows, Json::row)?;
        self.text("\n    }")
    }

    fn row(&mut self, row: &Row) -> io::Result<()> {
        self.key("{", "label")?;
        self.string(&row.label)?;
        self.key(", ", "text")?;
        self.string(&row.text)?;
        self.further(", ", &row.columns)?;
        self.text("}")
    }

    fn step(&mut self, step: &Step) -> io::Result<()> {
        self.key("{", "point")?;
        self.string(&step.point)?;
        self.further(", ", &step.value)?;
        self.key(", ", "worklist")?;
        self.strings(&step.worklist)?;
        self.text("}")
    }

    /// More members of an object that has one already.
    fn further(&mut self, separator: &str, columns: &[Column]) -> io::Result<()> {
        columns.iter().try_for_each(|(key, fact)| {
            self.key(separator, key)?;
            self.fact(fact)
        })
    }

    fn fact(&mut self, fact: &Fact) -> io::Result<()> {
        match fact {
            Fact::Set(items) | Fact::List(items) => self.strings(items),
            Fact::State(values) => self.object(values, |json, value| json.string(value)),
            Fact::Number(number) => write!(self.0, "{number}"),
            Fact::Flag(flag) => write!(self.0, "{flag}"),
            text => self.string(&Notation::Words.fact(text)),
        }
    }

    /// An array with an item on each line, whose closing bracket comes after `margin`.
    fn lines<T>(
        &mut self,
        margin: &str,
        items: &[T],
        write: impl Fn(&mut Self, &T) -> io::Result<()>,
    ) -> io::Result<()> {
        self.text("[")?;
        for (index, item) in items.iter().enumerate() {
            write!(self.0, "{}{margin}  ", if index == 0 { "" } else { "," })?;
            write(self, item)?;
        }
        write!(self.0, "{}]", if items.is_empty() { "" } else { margin })
    }

    fn object<T>(
        &mut self,
        members: &[(impl AsRef<str>, T)],
        write: impl Fn(&mut Self, &T) -> io::Result<()>,
    ) -> io::Result<()> {
        self.text("{")?;
        for (index, (key, value)) in members.iter().enumerate() {
            self.key(if index == 0 { "" } else { ", " }, key.as_ref())?;
            write(self, value)?;
        }
        self.text("}")
    }

    fn strings(&mut self, items: &[String]) -> io::Result<()> {
        self.text("[")?;
        for (index, item) in items.iter().enumerate() {
            self.text(if index == 0 { "" } else { ", " })?;
            self.string(item)?;
        }
        self.text("]")
    }

    fn key(&mut self, separator: &str, key: &str) -> io::Result<()> {
        self.text(separator)?;
        self.string(key)?;
        self.text(": ")
    }

    fn string(&mut self, text: &str) -> io::Result<()> {
        Ok(serde_json::to_writer(&mut self.0, text)?)
    }

    fn text(&mut self, text: &str) -> io::Result<()> {
        self.0.write_all(text.as_bytes())
    }
}
