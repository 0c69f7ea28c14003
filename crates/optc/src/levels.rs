//! The optimization levels, and the registry that names them.

use optc_pass::{Pipeline, Registry};

use crate::passes::built_in_passes;
use crate::stages::{self, Level, PipelineStage};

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

    /// The stages of its pipeline, in order.
    pub fn stages(self) -> &'static [PipelineStage] {
        self.definition().stages
    }

    /// Its pipeline, as text for [`Pipeline::parse`].
    pub fn passes(self) -> &'static str {
        self.definition().passes
    }

    fn definition(self) -> &'static Level {
        match self {
            OptLevel::O0 => &Level { stages: &[], passes: "" },
            OptLevel::O1 => &stages::O1,
            OptLevel::O2 => &stages::O2,
            OptLevel::Os => &stages::OS,
        }
    }

    /// Its pipeline of built-in passes.
    pub fn pipeline(self) -> Pipeline {
        self.pipeline_in(&built_in_passes())
    }

    fn pipeline_in(self, registry: &Registry) -> Pipeline {
        Pipeline::parse(self.passes(), registry).expect("the levels name only built-in passes")
    }
}

/// The built-in passes and levels, to which an embedder can add its own.
pub fn registry() -> Registry {
    let mut registry = built_in_passes();
    for level in OptLevel::ALL {
        registry.add_pipeline(level.name(), level.pipeline_in(&registry));
    }
    registry
}
