//! Readers, writers and diagnostics for the program formats of optc.
//!
//! [`read`] turns a [`Source`] into a module that remembers its format and dialect, and [`write()`]
//! writes it the same way. To change the format, call [`convert`] before optimizing, so that the
//! passes know what the output can express.
//!
//! ```
//! use optc_formats::{Format, ReadOptions, Source, convert, read, write};
//!
//! let source = Source::new("example.while", "if x < 0 then x := 0 - x else skip");
//! let mut module = read(&source, &ReadOptions::default())?.module;
//! convert(&mut module, Format::ThreeAddr);
//! assert!(write(&module)?.contains("goto"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bril;
mod diagnostic;
mod format;
mod listing;
mod llvm;
mod naming;
mod source;
pub mod tree;
mod unassigned;
mod while_lang;
mod write_error;

use std::any::Any;

use optc_ir::{Dialect, Module, Target};

use bril::BrilDialect;
use listing::ListingDialect;

pub use diagnostic::{Diagnostic, Severity};
pub use format::{Format, UnknownFormat};
pub use llvm::write_llvm;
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
    /// The dialect of a file of tree IR. By default its content decides.
    pub tree_year: Option<tree::Year>,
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
    let mut warnings = Vec::new();
    if format == Format::BrilJson
        && let Some(error) = source.encoding_error("as JSON must be")
    {
        return Err(error);
    }
    let module = match format {
        Format::ThreeAddr => listing::read(source, options, &mut warnings)?,
        Format::While => while_lang::read(source, options, &mut warnings)?,
        Format::Tree => tree::read(source, options, &mut warnings)?,
        Format::Bril => BrilDialect::Text.read(source, options, &mut warnings)?,
        Format::BrilJson => BrilDialect::Json.read(source, options, &mut warnings)?,
    };
    // A wrong guess does no harm in a comment.
    if let Some(doubt) = source.encoding_error("so its names and strings are read as Windows-1252")
        && !module.native().to_string().is_ascii()
    {
        warnings.push(Diagnostic { severity: Severity::Warning, ..doubt });
    }
    Ok(Parsed { module, format, warnings })
}

/// Makes `format` the one that `module` is optimized for and written in. A module that is in that
/// format already keeps its dialect. WHILE is written as `3addr`.
///
/// Bril has no inputs or live-out variables, so they become the parameters of `@main` and lines
/// that it prints.
pub fn convert(module: &mut Module, format: Format) {
    match format {
        Format::ThreeAddr | Format::While if dialect_of::<ListingDialect>(module).is_some() => {}
        Format::ThreeAddr | Format::While => {
            (module.target, module.dialect) = (Target::NATIVE, None)
        }
        Format::Tree if dialect_of::<tree::TreeDialect>(module).is_some() => {}
        Format::Tree => tree::TreeDialect::adopt(module),
        Format::Bril => BrilDialect::Text.adopt(module),
        Format::BrilJson => BrilDialect::Json.adopt(module),
    }
}

/// Makes a module that is headed for Bril's JSON carry the source position of each function, label
/// and instruction. It says `false`, and does nothing, for any other format.
#[must_use]
pub fn show_positions(module: &mut Module) -> bool {
    let is_json = dialect_of::<BrilDialect>(module).is_some_and(|it| *it != BrilDialect::Text);
    if is_json {
        module.dialect = Some(std::sync::Arc::new(BrilDialect::PositionedJson));
    }
    is_json
}

/// The text of `module` in its dialect, or the native text if it has none.
///
/// # Errors
/// If the dialect cannot express some part of the module.
pub fn write(module: &Module) -> Result<String, WriteError> {
    if let Some(dialect) = dialect_of::<BrilDialect>(module) {
        return dialect.write(module);
    }
    if let Some(dialect) = dialect_of::<tree::TreeDialect>(module) {
        return dialect.write(module);
    }
    Ok(match dialect_of::<ListingDialect>(module) {
        Some(dialect) => listing::write(module, dialect),
        None => module.to_string(),
    })
}

/// What other tools may misread in the text that [`write()`] gives for `module`.
pub fn write_warnings(module: &Module) -> Vec<Diagnostic> {
    dialect_of::<BrilDialect>(module)
        .and_then(|_| bril::literals::warning(module))
        .into_iter()
        .collect()
}

fn dialect_of<D: Dialect>(module: &Module) -> Option<&D> {
    let dialect: &dyn Any = module.dialect.as_deref()?;
    dialect.downcast_ref()
}
