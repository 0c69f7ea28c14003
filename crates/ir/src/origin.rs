//! Where in the source an instruction came from.

use std::fmt;
use std::num::NonZeroU32;

use crate::Name;

/// A place in the source that an instruction came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Loc {
    file: u32,
    line: NonZeroU32,
    column: u32,
}

impl Loc {
    /// A place in file 0. Lines and columns count from 1, and columns count characters.
    #[inline]
    pub fn new(line: u32, column: u32) -> Loc {
        Loc { file: 0, line: NonZeroU32::new(line).unwrap_or(NonZeroU32::MIN), column }
    }

    /// The same place in another of the front end's files.
    pub fn in_file(self, file: u32) -> Loc {
        Loc { file, ..self }
    }

    /// The front end's number for the file.
    pub fn file(self) -> u32 {
        self.file
    }

    /// The line.
    pub fn line(self) -> u32 {
        self.line.get()
    }

    /// The column.
    pub fn column(self) -> u32 {
        self.column
    }
}

/// Writes `message`, and its line if that is known.
pub(crate) fn write_located(
    f: &mut fmt::Formatter<'_>,
    message: &str,
    loc: Option<Loc>,
) -> fmt::Result {
    match loc {
        Some(loc) => write!(f, "{message} (line {})", loc.line()),
        None => f.write_str(message),
    }
}

/// The number or label of a source statement. The instructions of one statement share one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label {
    /// Its text.
    pub name: Name,
    /// What it labels.
    pub role: LabelRole,
}

/// What a [`Label`] stands on. WHILE also labels places that are no statements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LabelRole {
    /// A statement or a test.
    Statement,
    /// The start of a procedure.
    Entry,
    /// The end of a procedure, which returns its result parameters.
    Exit,
    /// The return from the call just before, which assigns the results.
    Resume,
}
