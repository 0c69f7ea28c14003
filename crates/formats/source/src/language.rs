//! The one trait that every format implements.

use optc_ir::{Module, Target};

use crate::{Diagnostic, Result, Source};

/// What a reader is told besides the source.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// The variables whose last values matter. By default the program decides.
    pub live_out: Option<Vec<String>>,
    /// The edition of the language, if it has several. By default the content decides.
    pub edition: Option<u16>,
}

impl ReadOptions {
    /// The warning that the live-out variables are ignored for `reason`, if any are named.
    #[must_use]
    pub fn live_out_ignored(&self, reason: &str) -> Option<Diagnostic> {
        self.live_out.as_ref().filter(|names| !names.is_empty())?;
        Some(Diagnostic::warning(format!("the live-out variables are ignored: {reason}")))
    }
}

/// A format: how to detect it, read it and write it.
///
/// How a module is written depends on how it was spelled, so the writer travels with the module, as
/// the [`Dialect`](optc_ir::Dialect) that [`read`](Self::read) or [`adopt`](Self::adopt) gives it.
pub trait Language {
    /// Whether `text` is meant to be in this language. It need not be free of mistakes.
    fn detect(&self, text: &str) -> bool;

    /// Reads and checks a program, and sets its target and dialect.
    ///
    /// # Errors
    /// The first mistake in the source.
    fn read(
        &self,
        source: &Source,
        options: &ReadOptions,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Module>;

    /// Makes `module` one that is optimized for this language and written in it. A language without
    /// a writer leaves that to the native text.
    fn adopt(&self, module: &mut Module) {
        module.target = Target::NATIVE;
        module.dialect = None;
    }

    /// What other tools may misread in the text of `module`.
    fn write_warnings(&self, _module: &Module) -> Vec<Diagnostic> {
        Vec::new()
    }
}
