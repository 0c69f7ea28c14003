//! What the formats of optc share: the [`Language`] trait, decoded [`Source`]s, [`Diagnostic`]s,
//! the rules for inputs and live-out variables, and [`Names`] that a format can spell.

mod advice;
mod diagnostic;
mod language;
pub mod live_out;
mod naming;
pub mod ports;
mod render;
mod source;
mod unassigned;

pub use advice::advice_on_name;
pub use diagnostic::{Diagnostic, Result, Severity, report_first};
pub use language::{Language, ReadOptions};
pub use naming::{Names, Spelling};
pub use optc_ir::WriteError;
pub use source::{Locator, Source};
pub use unassigned::read_before_assigned;

/// The entry function of tree IR, which takes the command line as an array of strings. It keeps
/// that meaning in any format that the program is written in.
pub const TREE_MAIN: &str = "_Imain_paai";
