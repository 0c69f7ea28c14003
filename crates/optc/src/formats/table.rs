//! The table of formats: their names, their features, and the crates that implement them.

use std::fmt;
use std::str::FromStr;

use optc_source::{Diagnostic, Language};

use super::left_out::LeftOut;

/// Defines [`Format`] from rows of `variant: name, feature, language;`.
macro_rules! formats {
    ($($(#[$doc:meta])* $variant:ident: $name:literal, $feature:literal, $language:expr;)*) => {
        /// A way to write a program down.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Format {
            $($(#[$doc])* $variant,)*
        }

        impl Format {
            /// Every format, even those that this build leaves out.
            pub const ALL: &[Format] = &[$(Format::$variant),*];

            /// The name that `--from` and `--emit` take.
            pub fn name(self) -> &'static str {
                match self {
                    $(Format::$variant => $name,)*
                }
            }

            pub(super) fn language(self) -> &'static dyn Language {
                match self {
                    $(
                        #[cfg(feature = $feature)]
                        Format::$variant => &$language,
                        #[cfg(not(feature = $feature))]
                        Format::$variant => &LeftOut { format: $name, feature: $feature },
                    )*
                }
            }
        }

        const LEFT_OUT: &[LeftOut] = &[$(
            #[cfg(not(feature = $feature))]
            LeftOut { format: $name, feature: $feature },
        )*];
    };
}

// Detection tries the last row first, so a format goes below any that would also claim its text.
formats! {
    /// `3addr`: WHILE3ADDR, textbook three-address code, and the native text that extends them.
    ThreeAddr: "3addr", "listing", optc_listing::Listing;
    /// `bril`: Bril's text.
    Bril: "bril", "bril", optc_bril::Bril::Text;
    /// `bril-json`: Bril's JSON.
    BrilJson: "bril-json", "bril", optc_bril::Bril::Json;
    /// `while`: the WHILE language and its dialects. It is only read: its output is `3addr`.
    While: "while", "while", optc_while::While { output: optc_listing::structured_dialect };
    /// `tree`: MOVE/CJUMP trees as S-expressions.
    Tree: "tree", "tree", optc_tree::Tree;
    /// `csc`: the numbered instructions of UT Austin's C-subset compiler.
    Csc: "csc", "csc", optc_csc::Csc;
}

impl Format {
    /// The format that `text` is in, judged by its first code that only one format has. A format
    /// that this build leaves out is not detected.
    pub fn detect(text: &str) -> Format {
        let claimant = Format::ALL.iter().rfind(|format| format.language().detect(text));
        claimant.copied().unwrap_or(Format::ThreeAddr)
    }
}

/// Adds to `error` the formats that this build leaves out and that it does not name yet.
pub(super) fn mention_left_out(error: Diagnostic) -> Diagnostic {
    let left_out = LEFT_OUT.iter().map(LeftOut::to_string).filter(|line| *line != error.message);
    let lines: Vec<String> = error.help.iter().cloned().chain(left_out).collect();
    if lines.is_empty() { error } else { error.with_help(lines.join("\n")) }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A name that no [`Format`] has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownFormat(String);

impl fmt::Display for UnknownFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = Format::ALL.iter().map(|format| format.name()).collect();
        write!(f, "unknown format `{}`: expected one of {}", self.0, names.join(", "))
    }
}

impl std::error::Error for UnknownFormat {}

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
    #[cfg(feature = "bril")]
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
