//! The `csc` format: the numbered three-address code of UT Austin's C-subset compiler.
//!
//! `parse` makes `syntax` of the text, `outline` cuts that into functions, and `lower` builds the
//! IR. The IR has no frames and no symbolic offsets, so `symbols` remembers the source's for `write`.

mod lower;
mod outline;
mod parse;
mod runtime;
mod symbols;
mod syntax;
mod write;

use std::sync::Arc;

use optc_ir::{Dialect, Module, Op, Target, WriteError};
use optc_source::{Diagnostic, Language, ReadOptions, Result, Source};

pub use runtime::CscRuntime;
use symbols::Symbols;

const FORMAT: &str = "csc";

/// The `csc` format.
#[derive(Clone, Copy, Debug)]
pub struct Csc;

impl Language for Csc {
    fn detect(&self, text: &str) -> bool {
        parse::is_csc(text)
    }

    fn read(
        &self,
        source: &Source,
        options: &ReadOptions,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Module> {
        warnings.extend(options.live_out_ignored("csc code shows only what it writes"));
        let instructions = parse::instructions(source)?;
        let (mut module, symbols) = lower::module(&outline::routines(&instructions)?)?;
        module.target = target();
        module.target.allocates_in_frames = true;
        module.dialect = Some(Arc::new(CscDialect(symbols)));
        Ok(module)
    }

    fn adopt(&self, module: &mut Module) {
        if !module.is_in_format(FORMAT) {
            module.target = target();
            module.dialect = Some(Arc::new(CscDialect(Symbols::default())));
        }
    }
}

fn target() -> Target {
    let mut target = Target::NATIVE;
    target.special_literals = false;
    target.multiply_cost = 1;
    target.lacks = &[Op::MulHigh, Op::And, Op::Or, Op::Xor, Op::Shl, Op::Shr, Op::Sar];
    target
}

#[derive(Debug)]
struct CscDialect(Symbols);

impl Dialect for CscDialect {
    fn format(&self) -> &'static str {
        FORMAT
    }

    fn write(&self, module: &Module) -> std::result::Result<String, WriteError> {
        write::module(module, &self.0)
    }
}
