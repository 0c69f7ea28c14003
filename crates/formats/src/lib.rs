//! Readers, writers and diagnostics for the program formats of optc.
//!
//! [`read`] turns a [`Source`] into a module that remembers its format and dialect, and [`write()`]
//! writes it the same way. To change the format, call [`convert`] before optimizing, so that the
//! passes know what the output can express.

mod diagnostic;
mod format;
mod naming;
mod source;
mod write_error;

use optc_ir::Module;

pub use diagnostic::{Diagnostic, Severity};
pub use format::{Format, UnknownFormat};
pub use source::Source;
pub use write_error::WriteError;

/// How to [`read`] a source.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The source's format. By default its content decides.
    pub format: Option<Format>,
    /// The variables whose last values matter. By default the program decides.
    pub live_out: Option<Vec<String>>,
}

/// What [`read`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parsed {
    /// The program, with its target and dialect set.
    pub module: Module,
    /// The format that it was in.
    pub format: Format,
    /// What is allowed but suspect.
    pub warnings: Vec<Diagnostic>,
}

/// Reads and checks a program.
///
/// # Errors
/// The first mistake in the source.
pub fn read(source: &Source, options: &ReadOptions) -> Result<Parsed, Diagnostic> {
    let format = options.format.unwrap_or_else(|| Format::detect(source.text()));
    Err(Diagnostic::error(format!("there is no reader for {format}")))
}

/// Makes `format` the one that `module` is optimized for and written in.
pub fn convert(module: &mut Module, format: Format) {
    module.target = match format {
        Format::ThreeAddr => optc_ir::Target::NATIVE,
        Format::Bril | Format::BrilJson => optc_ir::Target::BRIL,
    };
}

/// The text of `module` in its dialect, or the native text if it has none.
///
/// # Errors
/// If the dialect cannot express some part of the module.
pub fn write(_module: &Module) -> Result<String, WriteError> {
    Err(WriteError::new(Format::ThreeAddr, "this module", "there is no writer", None))
}
