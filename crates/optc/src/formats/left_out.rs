//! Stands in for a format whose feature is off, and refuses it by name.

use std::fmt;
use std::sync::Arc;

use optc_ir::{Dialect, Module, Target};
use optc_source::{Diagnostic, Language, ReadOptions, Source, WriteError};

#[derive(Clone, Copy, Debug)]
pub(super) struct LeftOut {
    pub(super) format: &'static str,
    pub(super) feature: &'static str,
}

impl fmt::Display for LeftOut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the format `{}` needs the feature `{}` of optc", self.format, self.feature)
    }
}

impl Language for LeftOut {
    fn detect(&self, _text: &str) -> bool {
        false
    }

    fn read(
        &self,
        _source: &Source,
        _options: &ReadOptions,
        _warnings: &mut Vec<Diagnostic>,
    ) -> Result<Module, Diagnostic> {
        Err(Diagnostic::error(self.to_string()))
    }

    fn adopt(&self, module: &mut Module) {
        module.target = Target::NATIVE;
        module.dialect = Some(Arc::new(*self));
    }
}

impl Dialect for LeftOut {
    fn format(&self) -> &'static str {
        self.format
    }

    fn write(&self, _module: &Module) -> Result<String, WriteError> {
        Err(WriteError::unplaced(self.to_string()))
    }
}
