//! How a listing was spelled, so that it can be written the same way.

use hashbrown::HashMap;
use optc_ir::{Dialect, FuncId, Module, WriteError};

use crate::operators::is_word;
use crate::spelling::Phrasebook;
use crate::style::Style;

pub(crate) const FORMAT: &str = "3addr";

/// The spelling of one listing.
#[derive(Clone, Debug)]
pub(crate) struct ListingDialect {
    pub(crate) style: Style,
    /// The line number of each function's header that has one.
    pub(crate) header_numbers: HashMap<String, u32>,
    pub(crate) phrasebook: Option<Phrasebook>,
    pub(crate) has_goto: bool,
}

impl Dialect for ListingDialect {
    fn format(&self) -> &'static str {
        FORMAT
    }

    fn write(&self, module: &Module) -> Result<String, WriteError> {
        let core = crate::writer::write(module, self.style);
        Ok(match &self.phrasebook {
            Some(book) => crate::writer::in_own_spelling(core, book),
            None => core,
        })
    }

    fn is_for_people(&self) -> bool {
        true
    }

    fn line_counts(&self, module: &Module) -> Option<Vec<(FuncId, usize)>> {
        Some(crate::writer::line_counts(module, self.style))
    }

    fn spell(&self, token: &str) -> Option<&'static str> {
        match token {
            ":=" => Some(self.style.assign),
            "==" => {
                let word = self.style.wording.expressions.spelling(token).filter(|it| is_word(it));
                word.or(Some(self.style.equals))
            }
            "then" if self.style.then => Some("then"),
            "!" if self.style.wording.expressions.are_rich() => self
                .style
                .wording
                .seen("not")
                .map(|word| if word == "NOT" { "NOT " } else { "not " }),
            _ => self.style.wording.expressions.quoted(token),
        }
    }

    fn has_goto(&self) -> bool {
        self.has_goto
    }

    fn header_label(&self, function: &str) -> Option<String> {
        self.header_numbers.get(function).map(u32::to_string)
    }

    fn first_hidden_number(&self) -> Option<u32> {
        self.style.first_number.filter(|_| self.style.wording.hidden_numbers)
    }
}
