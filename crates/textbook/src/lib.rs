//! The dataflow analyses of the lecture notes, on source statements.
//!
//! A [`Program`] is a module as its author sees it. [`analyze`] runs a built-in [`Analysis`] on it
//! by name, and gives a [`Table`] that any output format can show.
//!
//! ```
//! use optc::formats::{ReadOptions, Source, read};
//! use optc_textbook::{Fact, Options, Program, analyze};
//!
//! let source = Source::new("example", "[x := a + 1]^1; [y := x]^2");
//! let program = Program::new(&read(&source, &ReadOptions::default())?.module);
//! let table = analyze("live", &program, &Options::default())?;
//! let second = &table.sections[0].rows[1];
//! assert_eq!(second.columns[0], ("before", Fact::Set(vec!["x".into()])));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The modules give the same results as types rather than words. An analysis of your own implements
//! [`Specification`], and then has every solver and output format.

mod check;
pub mod framework;
pub mod program;
mod registry;
mod row_graph;
pub mod sets;
pub mod structure;
pub mod table;
pub mod values;

pub use check::{Finding, FindingKind, check};
pub use framework::{
    Convention, Lattice, Options, Overflow, Solver, Specification, Uninit, solve, tabulate,
};
pub use program::Program;
pub use registry::{Analysis, AnalyzeError, analyze};
pub use table::{Fact, Table};
