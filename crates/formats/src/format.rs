//! The formats, their names, and telling them apart by content.

use std::fmt;
use std::str::FromStr;

use crate::while_lang;

/// A way to write a program down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// `3addr`: WHILE3ADDR, textbook three-address code, and the native text that extends them.
    ThreeAddr,
    /// `bril`: Bril's text.
    Bril,
    /// `bril-json`: Bril's JSON.
    BrilJson,
    /// `while`: the WHILE language and its dialects. It is only read: its output is `3addr`.
    While,
    /// `tree`: MOVE/CJUMP trees as S-expressions.
    Tree,
}

impl Format {
    /// Every format.
    pub const ALL: &[Format] =
        &[Format::ThreeAddr, Format::Bril, Format::BrilJson, Format::While, Format::Tree];

    /// The name that `--from` and `--emit` take.
    pub fn name(self) -> &'static str {
        match self {
            Format::ThreeAddr => "3addr",
            Format::Bril => "bril",
            Format::BrilJson => "bril-json",
            Format::While => "while",
            Format::Tree => "tree",
        }
    }

    /// The format that `text` is in, judged by its first code that only one format has.
    pub fn detect(text: &str) -> Format {
        let mut lines = text.lines().map(str::trim_start);
        let code = lines.find(|line| !line.is_empty() && !line.starts_with('#')).unwrap_or("");
        let is_import = code.strip_prefix("from ").is_some_and(|rest| rest.starts_with('"'));
        let is_struct = code.starts_with("struct ") && code.contains('{');
        match code.as_bytes().first() {
            _ if crate::tree::is_tree(text) => Format::Tree,
            _ if while_lang::is_while(text) => Format::While,
            Some(b'{') => Format::BrilJson,
            Some(b'@') => Format::Bril,
            _ if is_import || is_struct => Format::Bril,
            _ => Format::ThreeAddr,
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_content_decides() {
        assert_eq!(Format::detect("# {\n\n  @main {}"), Format::Bril);
        assert_eq!(Format::detect("from \"a.bril\" import @f;"), Format::Bril);
        assert_eq!(Format::detect("\n{\"functions\": []}"), Format::BrilJson);
        assert_eq!(Format::detect("# @main\nfrom := 1"), Format::ThreeAddr);
    }

    #[test]
    fn an_unknown_name_lists_the_known_ones() {
        assert_eq!("bril-json".parse(), Ok(Format::BrilJson));
        let error = "json".parse::<Format>().unwrap_err().to_string();
        assert!(error.starts_with("unknown format `json`: expected one of 3addr, bril"), "{error}");
    }
}
