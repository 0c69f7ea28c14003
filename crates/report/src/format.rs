//! The output formats and their names.

use std::fmt;
use std::str::FromStr;

/// A way to show a table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// `table`: aligned columns for a terminal.
    #[default]
    Table,
    /// `json`: one object, for programs.
    Json,
    /// `markdown`: pipe tables.
    Markdown,
    /// `latex`: a whole document, whose tables can be pasted elsewhere.
    Latex,
    /// `dot`: the flow graph with the facts on it, for Graphviz.
    Dot,
}

impl Format {
    /// Every format.
    pub const ALL: &[Format] =
        &[Format::Table, Format::Json, Format::Markdown, Format::Latex, Format::Dot];

    /// The name that `--format` takes.
    pub fn name(self) -> &'static str {
        match self {
            Format::Table => "table",
            Format::Json => "json",
            Format::Markdown => "markdown",
            Format::Latex => "latex",
            Format::Dot => "dot",
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A name that no [`Format`] has.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown format `{0}`: expected one of {names}", names = format_names())]
pub struct UnknownFormat(String);

fn format_names() -> String {
    Format::ALL.iter().map(|format| format.name()).collect::<Vec<_>>().join(", ")
}

impl FromStr for Format {
    type Err = UnknownFormat;

    fn from_str(name: &str) -> Result<Format, UnknownFormat> {
        let known = Format::ALL.iter().copied().find(|format| format.name() == name);
        known.ok_or_else(|| UnknownFormat(name.to_owned()))
    }
}
