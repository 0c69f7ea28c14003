//! Bril, as text and as JSON.
//!
//! Only the outermost layer knows the difference. Two parsers feed one lowering and type checker,
//! and one raising feeds two printers. Functions are independent once their signatures are known,
//! so both directions work on them in parallel.

mod check;
mod entry;
mod json_parser;
mod json_printer;
mod literals;
mod lower;
mod opcode;
mod parallel;
mod print;
mod raise;
mod read;
mod scope;
mod syntax;
mod text_parser;
mod text_printer;

use std::sync::Arc;

use optc_ir::{Dialect, Module, Target};
use optc_source::{Diagnostic, Language, ReadOptions, Source, WriteError};

/// The formats `bril` and `bril-json`, which are also the dialects that Bril is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bril {
    /// The text.
    Text,
    /// JSON.
    Json,
    /// JSON that says where in the source each part came from.
    PositionedJson,
}

impl Bril {
    /// Makes a module that is fit for Bril one that is written this way.
    fn stamp(self, module: &mut Module) {
        module.target = Target::BRIL;
        module.dialect = Some(Arc::new(self));
    }
}

impl Language for Bril {
    fn detect(&self, text: &str) -> bool {
        let mut lines = text.lines().map(str::trim_start);
        let code = lines.find(|line| !line.is_empty() && !line.starts_with('#')).unwrap_or("");
        if *self != Bril::Text {
            // A listing may stand in braces too, but no name in it is quoted.
            let inside = code.strip_prefix('{').map(str::trim_start);
            let first =
                inside.and_then(|it| [it].into_iter().chain(lines).find(|it| !it.is_empty()));
            let is_statement =
                |line: &str| !line.starts_with(['"', '}']) && !text.contains("functions");
            return inside.is_some() && !first.is_some_and(is_statement);
        }
        let is_import = code.strip_prefix("from ").is_some_and(|rest| rest.starts_with('"'));
        let is_struct = code.starts_with("struct ") && code.contains('{');
        code.starts_with('@') || is_import || is_struct
    }

    fn read(
        &self,
        source: &Source,
        options: &ReadOptions,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Module, Diagnostic> {
        warnings.extend(options.live_out_ignored("a Bril program shows only what it prints"));
        let module = if *self == Bril::Text {
            read::module(source, &text_parser::TextParser(source.text()))
        } else if let Some(error) = source.encoding_error("as JSON must be") {
            return Err(error);
        } else {
            read::module(source, &json_parser::JsonParser(source.text()))
        };
        let mut module = module.map_err(|fault| source.error(fault.span, fault.message))?;
        self.stamp(&mut module);
        Ok(module)
    }

    fn adopt(&self, module: &mut Module) {
        entry::make_main(module);
        self.stamp(module);
    }

    fn write_warnings(&self, module: &Module) -> Vec<Diagnostic> {
        literals::warning(module).into_iter().collect()
    }
}

impl Dialect for Bril {
    fn format(&self) -> &'static str {
        if *self == Bril::Text { "bril" } else { "bril-json" }
    }

    fn write(&self, module: &Module) -> Result<String, WriteError> {
        match self {
            Bril::Text => raise::module::<text_printer::TextPrinter>(module),
            Bril::Json => raise::module::<json_printer::JsonPrinter<false>>(module),
            Bril::PositionedJson => raise::module::<json_printer::JsonPrinter<true>>(module),
        }
    }
}
