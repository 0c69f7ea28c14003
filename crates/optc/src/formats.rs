//! Readers, writers and diagnostics for the program formats of optc.
//!
//! [`read`] turns a [`Source`] into a module that remembers its format and dialect, and [`write()`]
//! writes it the same way. To change the format, call [`convert`] before optimizing, so that the
//! passes know what the output can express.
//!
//! ```
//! use optc::formats::{Format, ReadOptions, Source, convert, read, write};
//!
//! let source = Source::new("example.while", "if x < 0 then x := 0 - x else skip");
//! let mut module = read(&source, &ReadOptions::default())?.module;
//! convert(&mut module, Format::ThreeAddr);
//! assert!(write(&module)?.contains("goto"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod left_out;
mod table;

use optc_ir::Module;

pub use optc_source::{Diagnostic, Severity, Source, WriteError};
pub use table::{Format, UnknownFormat};

/// The MOVE/CJUMP tree IR of Tiger- and Xi-style compilers: its nodes and its dialects.
#[cfg(feature = "tree")]
pub mod tree {
    pub use optc_tree::{
        BinOp, Data, Expr, Func, Stmt, TreeDialect, Unit, Year, lower, print, raise,
    };
}

/// How to [`read`] a source.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The source's format. By default its content decides.
    pub format: Option<Format>,
    /// The variables whose last values matter. By default the program decides.
    pub live_out: Option<Vec<String>>,
    /// The dialect of a file of tree IR. By default its content decides.
    #[cfg(feature = "tree")]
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
/// The first mistake in the source, or that this build leaves its format out.
pub fn read(source: &Source, options: &ReadOptions) -> Result<Parsed, Diagnostic> {
    let mut format = options.format.unwrap_or_else(|| Format::detect(source.text()));
    let for_reader = optc_source::ReadOptions {
        live_out: options.live_out.clone(),
        #[cfg(feature = "tree")]
        edition: options.tree_year.map(tree::Year::number),
        #[cfg(not(feature = "tree"))]
        edition: None,
    };
    let mut warnings = Vec::new();
    let module = match format.language().read(source, &for_reader, &mut warnings) {
        Ok(module) => module,
        // Nothing can detect a format that is left out, so its text ends up here.
        Err(error) if options.format.is_none() && format == Format::ThreeAddr => {
            return Err(table::mention_left_out(error));
        }
        // A listing without jumps may start as WHILE does, with `x := a + b + c`.
        Err(error) if options.format.is_none() && format == Format::While => {
            (format, warnings) = (Format::ThreeAddr, Vec::new());
            format.language().read(source, &for_reader, &mut warnings).map_err(|_| error)?
        }
        Err(error) => return Err(error),
    };
    // A wrong guess does no harm in a comment.
    if let Some(mut doubt) =
        source.encoding_error("so its names and strings are read as Windows-1252")
        && !module.native().to_string().is_ascii()
    {
        doubt.severity = Severity::Warning;
        warnings.push(doubt);
    }
    Ok(Parsed { module, format, warnings })
}

/// Makes `format` the one that `module` is optimized for and written in. A module that is in that
/// format already keeps its dialect. WHILE is written as `3addr`.
///
/// Bril has no inputs or live-out variables, so they become the parameters of `@main` and lines
/// that it prints.
pub fn convert(module: &mut Module, format: Format) {
    let output = if format == Format::While { Format::ThreeAddr } else { format };
    output.language().adopt(module);
}

/// Makes a module that is headed for Bril's JSON carry the source position of each function, label
/// and instruction. It says `false`, and does nothing, for any other format.
#[must_use]
pub fn show_positions(module: &mut Module) -> bool {
    let is_json = module.is_in_format(Format::BrilJson.name());
    #[cfg(feature = "bril")]
    if is_json {
        module.dialect = Some(std::sync::Arc::new(optc_bril::Bril::PositionedJson));
    }
    is_json
}

/// The text of `module` in its dialect, or the native text if it has none.
///
/// # Errors
/// If the dialect cannot express some part of the module, or this build leaves its format out.
pub fn write(module: &Module) -> Result<String, WriteError> {
    match &module.dialect {
        Some(dialect) => dialect.write(module),
        None => Ok(module.native().to_string()),
    }
}

/// What other tools may misread in the text that [`write()`] gives for `module`.
pub fn write_warnings(module: &Module) -> Vec<Diagnostic> {
    let format = Format::ALL.iter().find(|format| module.is_in_format(format.name()));
    format.map_or_else(Vec::new, |format| format.language().write_warnings(module))
}

/// The text of `module` as LLVM IR. If the module has an entry, the text has a `main` that takes
/// the arguments of `optc run`, prints what that prints, and exits with 3 on a trap.
///
/// # Errors
/// If a function must keep a name that LLVM does not allow, or that the run-time support cannot do
/// without.
#[cfg(feature = "llvm")]
pub fn write_llvm(module: &Module) -> Result<String, WriteError> {
    let source = Source::new("runtime.3addr", optc_llvm::RUNTIME);
    let options = ReadOptions { format: Some(Format::ThreeAddr), ..ReadOptions::default() };
    let runtime = read(&source, &options).expect("the run-time support is valid").module;
    optc_llvm::write(module, &runtime)
}
