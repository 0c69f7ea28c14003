//! The `while` format: Nielson's WHILE language and the dialects of it that courses use.
//!
//! The `lexer` cuts the text into `token`s, and `layout` works out from them where bodies end, which
//! is what dialects disagree on most. The `parser` makes flat `syntax`, so that no depth of nesting
//! needs recursion, `labels` numbers its blocks, and `lower` builds the IR. A program is written
//! as a listing.

mod c_style;
mod detect;
mod doubt;
mod labels;
mod layout;
mod lexer;
mod lower;
mod parser;
mod syntax;
mod token;
mod words;

use std::sync::Arc;

use optc_ir::{Dialect, Module};
use optc_source::{Diagnostic, Language, ReadOptions, Result, Source};

/// The `while` format. It has no writer of its own.
#[derive(Clone, Copy, Debug)]
pub struct While {
    /// Makes the dialect that its programs are written in.
    pub output: fn() -> Arc<dyn Dialect>,
}

impl Language for While {
    fn detect(&self, text: &str) -> bool {
        detect::is_while(text)
    }

    fn read(
        &self,
        source: &Source,
        options: &ReadOptions,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Module> {
        if u32::try_from(source.text().len()).is_err() {
            return Err(Diagnostic::error("a WHILE program must be smaller than 4 GiB"));
        }
        let (program, doubts) = parser::parse(source)?;
        doubt::report(source, doubts, warnings);
        let mut module = lower::lower(source, &program, options, warnings)?;
        module.verify().map_err(|error| Diagnostic::error(error.message).at(error.loc))?;
        module.dialect = Some((self.output)());
        Ok(module)
    }
}
