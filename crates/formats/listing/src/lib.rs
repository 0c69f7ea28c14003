//! The `3addr` format: WHILE3ADDR, textbook listings, and the native text that extends them.
//!
//! The `lexer` cuts lines into tokens, the `parser` makes `syntax` of them and notes the spellings
//! it meets for the `dialect`, and `lower` resolves names and types and builds the IR. The `writer`
//! makes sure that the text keeps its inputs and `live_out` variables, and leaves the spelling to
//! [`optc_ir::print`].

mod dialect;
mod lexer;
mod lower;
mod parser;
mod reader;
mod syntax;
mod unreachable;
mod writer;

use std::sync::Arc;

use optc_ir::{Dialect, Module, Target};
use optc_source::{Diagnostic, Language, ReadOptions, Result, Source};

use dialect::ListingDialect;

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
        reader::read(source, options, warnings)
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
    Arc::new(ListingDialect::structured())
}
