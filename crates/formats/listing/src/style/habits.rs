//! What the parser has seen of a style so far.

use super::notation::{Calls, Headers, Marking, Notation};
use super::wording::Wording;

/// The spellings that the parser met. Where a listing mixes them, the first counts.
#[derive(Default)]
pub(crate) struct Habits {
    pub(crate) first_number: Option<u32>,
    pub(crate) assign: Option<&'static str>,
    pub(crate) equals: Option<&'static str>,
    pub(crate) then: Option<bool>,
    pub(crate) indent: Option<bool>,
    pub(crate) inline_labels: Option<bool>,
    pub(crate) braces: Option<bool>,
    pub(crate) top_level: bool,
    pub(crate) notation: NotationHabits,
    pub(crate) wording: Wording,
    pub(crate) declares: bool,
    pub(crate) underscores: bool,
    /// Whether it has `arg x`, which leaves `param x` to name a parameter.
    pub(crate) has_args: bool,
}

/// The parts of a [`Notation`] that the parser met. Where a listing mixes them, the first counts.
#[derive(Default)]
pub(crate) struct NotationHabits {
    pub(crate) calls: Option<Calls>,
    pub(crate) headers: Option<Headers>,
    pub(crate) marking: Marking,
    pub(crate) param_colon: Option<&'static str>,
    pub(crate) result_colon: Option<&'static str>,
    pub(crate) void_colon: Option<&'static str>,
    pub(crate) declares_storage: bool,
    pub(crate) declares_externals: bool,
    pub(crate) indexes_addresses: bool,
}

impl NotationHabits {
    pub(crate) fn notation(&self, bare_malloc: bool) -> Notation {
        Notation {
            calls: self.calls.unwrap_or(Calls::Plain),
            headers: self.headers.unwrap_or(Headers::Fun),
            marking: self.marking,
            param_colon: self.param_colon,
            result_colon: self.result_colon,
            void_colon: self.void_colon,
            declares_storage: self.declares_storage,
            declares_externals: self.declares_externals,
            bare_malloc,
            indexes_addresses: self.indexes_addresses,
        }
    }
}
