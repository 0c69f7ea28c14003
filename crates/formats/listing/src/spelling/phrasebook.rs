//! What translating a listing has learned about its spelling.

use hashbrown::HashMap;

use super::pattern::{Pattern, Template};
use super::table::Role;

/// How a listing spells one core statement.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub(super) role: Role,
    pub(super) core: String,
    pub(super) pattern: Pattern,
    pub(super) template: Template,
}

/// What stands around the number of a line.
#[derive(Clone, Debug)]
pub(super) struct Numbering {
    pub(super) before: String,
    pub(super) after: String,
    /// The first number as it is written, if the numbers only count lines and no jump names one.
    pub(super) ornament: Option<String>,
    /// Whether a line with only a label has such a number.
    pub(super) counts_labels: bool,
}

/// A line that declares variables.
#[derive(Clone, Debug)]
pub(super) struct Declaration {
    pub(super) names: Vec<String>,
    pub(super) text: String,
}

/// The spellings of one listing that the core grammar lacks.
#[derive(Clone, Debug, Default)]
pub(crate) struct Phrasebook {
    pub(super) entries: Vec<Entry>,
    /// The lines above the code, and those below.
    pub(super) opening: String,
    pub(super) closing: String,
    pub(super) numbering: Option<Numbering>,
    /// What indents the rows of a table, labels too.
    pub(super) margin: Option<String>,
    pub(super) has_semicolons: bool,
    pub(super) has_sigils: bool,
    /// The bytes that a cleanup line counts for each argument.
    pub(super) argument_size: usize,
    /// Each header as it was written, by its core text without blanks.
    pub(super) headers: HashMap<String, String>,
    /// The line below each function's header, such as `BeginFunc 24`.
    pub(super) prologues: HashMap<String, String>,
    /// The declarations of each function, and under `""` those outside any.
    pub(super) declarations: HashMap<String, Vec<Declaration>>,
}

impl Phrasebook {
    /// Lets `JNZ t, L` spell what it can, although `if a < b goto L` came first and fits too.
    pub(super) fn put_general_entries_last(&mut self) {
        self.entries.sort_by_key(|entry| entry.core.contains('E'));
    }

    /// Notes a spelling, unless the listing has shown another for the same statement.
    pub(super) fn learn(&mut self, role: Role, core: &str, template: impl FnOnce() -> Template) {
        if !self.entries.iter().any(|entry| entry.role == role && entry.core == core) {
            let pattern = Pattern::of_core(core);
            self.entries.push(Entry { role, core: core.to_owned(), pattern, template: template() });
        }
    }
}

/// The key of a header in [`Phrasebook::headers`].
pub(super) fn header_key(core: &str) -> String {
    core.split_whitespace().collect()
}
