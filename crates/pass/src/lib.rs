//! The pass traits and the pass manager of optc. This crate knows no concrete pass.
//!
//! A [`Registry`] names passes, [`Pipeline::parse`] reads a list of those names, and
//! [`Pipeline::run`] runs it on a module.
//!
//! ```
//! use optc_pass::{Options, Pipeline};
//!
//! let pipeline = Pipeline::parse("repeat(const-fold,dce)", &optc::registry())?;
//! let report = pipeline.run(&mut optc::parse("t1 := 2 + 3; print t1")?, &Options::default())?;
//! assert_eq!(report.rewrites(), 3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod batch;
mod compact;
mod context;
mod fixed_point;
mod growth;
mod ledger;
mod manager;
mod module_pass;
mod options;
mod parser;
mod pass;
mod pipeline;
mod registry;
mod report;
mod stepwise;
mod worker;

pub use context::Context;
pub use ledger::{Remark, RemarkKind};
pub use module_pass::{ModuleContext, ModulePass};
pub use optc_analysis::Change;
pub use options::Options;
pub use pass::{FunctionPass, PassInfo};
pub use pipeline::{Pipeline, PipelineError};
pub use registry::Registry;
pub use report::{PassError, PassReport, Report};
pub use stepwise::Stage;
