//! Bril, as text and as JSON.
//!
//! Only the outermost layer knows the difference. Two parsers feed one lowering and type checker,
//! and one raising feeds two printers. Functions are independent once their signatures are known,
//! so both directions work on them in parallel.

mod check;
mod entry;
mod json_parser;
mod json_printer;
pub(crate) mod literals;
mod lower;
mod opcode;
mod print;
mod raise;
mod read;
mod scope;
mod syntax;
mod text_parser;
mod text_printer;

use std::sync::Arc;

use optc_ir::{Dialect, Module, Target};
use rayon::prelude::*;

use crate::{Diagnostic, ReadOptions, Source, WriteError};

/// The function where a run starts.
const MAIN: &str = "main";

/// Below this many instructions, starting threads costs more than it saves.
const PARALLEL_FROM: usize = 10_000;

/// The ways to write Bril.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BrilDialect {
    Text,
    Json,
    /// JSON that says where in the source each part came from.
    PositionedJson,
}

impl BrilDialect {
    /// Reads and checks a program.
    pub(crate) fn read(
        self,
        source: &Source,
        options: &ReadOptions,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Module, Diagnostic> {
        if options.live_out.as_ref().is_some_and(|names| !names.is_empty()) {
            let message =
                "the live-out variables are ignored: a Bril program shows only what it prints";
            warnings.push(Diagnostic::warning(message));
        }
        let text = source.text();
        let module = match self {
            BrilDialect::Text => read::module(source, &text_parser::TextParser(text)),
            BrilDialect::Json | BrilDialect::PositionedJson => {
                read::module(source, &json_parser::JsonParser(text))
            }
        };
        let mut module = module.map_err(|fault| source.error(fault.span, fault.message))?;
        self.stamp(&mut module);
        Ok(module)
    }

    /// Makes a module of any format one that is optimized for Bril and written this way.
    pub(crate) fn adopt(self, module: &mut Module) {
        entry::make_main(module);
        self.stamp(module);
    }

    /// Writes a module that has been fitted to [`Target::BRIL`].
    pub(crate) fn write(self, module: &Module) -> Result<String, WriteError> {
        match self {
            BrilDialect::Text => raise::module::<text_printer::TextPrinter>(module),
            BrilDialect::Json => raise::module::<json_printer::JsonPrinter<false>>(module),
            BrilDialect::PositionedJson => raise::module::<json_printer::JsonPrinter<true>>(module),
        }
    }

    fn stamp(self, module: &mut Module) {
        module.target = Target::BRIL;
        module.dialect = Some(Arc::new(self));
    }
}

impl Dialect for BrilDialect {
    fn print(&self, module: &Module) -> Option<String> {
        self.write(module).ok()
    }
}

/// Applies `work` to each function, in parallel if they have enough `instructions` between them.
fn map_in_order<T: Sync, R: Send>(
    functions: &[T],
    instructions: usize,
    work: impl Fn(&T) -> R + Send + Sync,
) -> Vec<R> {
    if functions.len() > 1 && instructions >= PARALLEL_FROM {
        functions.par_iter().map(work).collect()
    } else {
        functions.iter().map(work).collect()
    }
}
