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

mod levels;

pub use optc_analysis as analysis;
pub use optc_formats as formats;
pub use optc_interp as interp;
pub use optc_ir as ir;
pub use optc_pass as pass;
pub use optc_report as report;
pub use optc_textbook as textbook;

use formats::{Diagnostic, ReadOptions, Source};
use ir::Module;
use pass::{Options, PassError, Pipeline, Registry};

/// How hard to optimize, and for what.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OptLevel {
    /// Not at all: only fit the module to its target.
    O0,
    /// With the textbook passes, which keep names and order.
    O1,
    /// For speed.
    #[default]
    O2,
    /// For size.
    Os,
}

impl OptLevel {
    /// Every level.
    pub const ALL: &[OptLevel] = &[OptLevel::O0, OptLevel::O1, OptLevel::O2, OptLevel::Os];

    /// Its name in a list of passes, such as `O2`.
    pub fn name(self) -> &'static str {
        match self {
            OptLevel::O0 => "O0",
            OptLevel::O1 => "O1",
            OptLevel::O2 => "O2",
            OptLevel::Os => "Os",
        }
    }

    /// Its pipeline of built-in passes.
    pub fn pipeline(self) -> Pipeline {
        self.pipeline_in(&registry())
    }

    fn pipeline_in(self, registry: &Registry) -> Pipeline {
        Pipeline::parse(self.passes(), registry).expect("the levels name only built-in passes")
    }
}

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

/// The built-in passes and levels, to which an embedder can add its own.
pub fn registry() -> Registry {
    let mut registry =
        Registry::new(optc_ssa::IntoSsa, optc_ssa::OutOfSsa, optc_legalize::Legalize);
    registry.add(optc_copy_prop::CopyProp);
    registry.add(optc_const_fold::ConstFold);
    registry.add(optc_cse::Cse);
    registry.add(optc_dce::Dce);
    registry.add(optc_cse::Pre);
    registry.add(optc_cse::Hoist);
    registry.add(optc_const_fold::Sccp);
    registry.add(optc_const_fold::Ranges);
    registry.add(optc_const_fold::Reassociate);
    registry.add(optc_cse::Gvn);
    registry.add(optc_dce::Adce::PLAIN);
    registry.add(optc_dce::Adce::WITH_LOOPS);
    registry.add(optc_dce::Sink);
    registry.add(optc_cfg::SimplifyCfg);
    registry.add(optc_cfg::ShortCircuit);
    registry.add(optc_cfg::Thread::ANY);
    registry.add(optc_cfg::Thread::FLAGS);
    registry.add(optc_cfg::Layout);
    registry.add(optc_cfg::DuplicateTails);
    registry.add(optc_loops::Licm);
    registry.add(optc_loops::Rotate);
    registry.add(optc_loops::Unswitch);
    registry.add(optc_loops::Unroll);
    registry.add(optc_loops::UnrollPartly);
    registry.add(optc_loops::ClosedForm);
    registry.add(optc_loops::StrengthReduce);
    registry.add(optc_memory::Promote);
    registry.add(optc_memory::PromoteInLoops);
    registry.add(optc_memory::DeadStores);
    registry.add(optc_ipo::TailRecursion);
    registry.add(optc_ipo::InlineRecursion);
    registry.add_module_pass(optc_ipo::Inline::FOR_SPEED);
    registry.add_module_pass(optc_ipo::Inline::FOR_SIZE);
    registry.add_module_pass(optc_ipo::InferEffects);
    registry.add_module_pass(optc_ipo::ConstantArguments);
    registry.add_module_pass(optc_ipo::DeadArguments);
    registry.add_module_pass(optc_ipo::DeadFunctions);
    for level in OptLevel::ALL {
        registry.add_pipeline(level.name(), level.pipeline_in(&registry));
    }
    registry
}
