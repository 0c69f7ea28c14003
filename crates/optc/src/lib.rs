//! A compiler middle-end: three-address IR, dataflow analyses and optimization passes.
//!
//! ```
//! let mut module = optc::parse("x := 6\ny := x * 7\nprint y\n")?;
//! optc::optimize(&mut module, optc::OptLevel::O2)?;
//! assert!(module.to_string().contains("42"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! For other lists of passes, or passes of your own, start from [`registry`].

pub mod analysis;
pub mod formats;
pub mod interp;
pub mod ir;
mod levels;
mod passes;
mod stages;

pub use optc_pass as pass;
#[cfg(feature = "report")]
pub use optc_report as report;
#[cfg(feature = "textbook")]
pub use optc_textbook as textbook;

use formats::{Diagnostic, ReadOptions, Source};
use ir::Module;
use pass::{Options, PassError};

pub use levels::{OptLevel, registry};
pub use stages::PipelineStage;

/// Reads a program in the format that its content shows. [`formats::read`] has more options.
///
/// # Errors
/// The first mistake in the text.
pub fn parse(text: &str) -> Result<Module, Diagnostic> {
    formats::read(&Source::new("<text>", text), &ReadOptions::default()).map(|parsed| parsed.module)
}

/// Verifies `module` and optimizes it.
///
/// # Errors
/// If the module is invalid, or a pass fails.
pub fn optimize(module: &mut Module, level: OptLevel) -> Result<(), PassError> {
    level.pipeline().run(module, &Options::default()).map(drop)
}
