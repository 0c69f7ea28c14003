//! The `3addr` format: WHILE3ADDR, textbook listings, and the native text that extends them.
//!
//! The `lexer` cuts lines into tokens, the `parser` makes `syntax` of them and notes the spellings
//! that it meets, `infer` makes a `style` of those, and `lower` resolves names and types and builds
//! the IR. The `writer` follows the style, and leaves to the native printer whatever is the same in
//! every listing. `spelling` translates what this core grammar lacks, on the way in and out.

mod dialect;
mod infer;
mod lexer;
mod lower;
mod operators;
mod parser;
mod reader;
mod spelling;
mod style;
mod syntax;
mod unreachable;
mod writer;

use std::sync::Arc;

use hashbrown::HashMap;
use optc_ir::{Dialect, Module, Target};
use optc_source::{Diagnostic, Language, ReadOptions, Result, Source};

use dialect::ListingDialect;
use reader::Reading;
use style::Style;

#[doc(hidden)]
pub use spelling::respell_at_random;

/// The `3addr` format. It takes any text that no other format claims.
#[derive(Clone, Copy, Debug)]
pub struct Listing;

impl Language for Listing {
    fn detect(&self, _text: &str) -> bool {
        true
    }

    fn read(
        &self,
        source: &Source,
        options: &ReadOptions,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Module> {
        let Reading { mut module, style, header_numbers, phrasebook } =
            reader::read(source, options, warnings)?;
        let dialect = ListingDialect { style, header_numbers, phrasebook, has_goto: true };
        module.dialect = Some(Arc::new(dialect));
        Ok(module)
    }

    fn adopt(&self, module: &mut Module) {
        if !module.is_in_format(dialect::FORMAT) {
            module.target = Target::NATIVE;
            module.dialect = None;
        }
    }
}

/// The dialect for a program that was read from `if` and `while` statements: a listing with labels.
pub fn structured_dialect() -> Arc<dyn Dialect> {
    let style = Style::default();
    Arc::new(ListingDialect {
        style,
        header_numbers: HashMap::new(),
        phrasebook: None,
        has_goto: false,
    })
}

/// `module` as a listing with labels, for comparing: it need not keep the live-out variables.
pub fn plain_text(module: &Module) -> String {
    writer::module_text(module, &Style::default())
}
