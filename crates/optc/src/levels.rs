//! The optimization levels, and the registry that names them.

use std::sync::LazyLock;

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
    /// For speed, within the target's [growth limit](crate::ir::GrowthLimit).
    #[default]
    O2,
    /// For size.
    Os,
    /// As `O2`, without the growth limit.
    O3,
}

impl OptLevel {
    /// Every level.
    pub const ALL: &[OptLevel] =
        &[OptLevel::O0, OptLevel::O1, OptLevel::O2, OptLevel::Os, OptLevel::O3];

    /// Its name in a list of passes, such as `O2`.
    pub fn name(self) -> &'static str {
        match self {
            OptLevel::O0 => "O0",
            OptLevel::O1 => "O1",
            OptLevel::O2 => "O2",
            OptLevel::Os => "Os",
            OptLevel::O3 => "O3",
        }
    }

    /// The stages of its pipeline, in order. `O2` runs those of `O3` in a `compact` group.
    pub fn stages(self) -> &'static [PipelineStage] {
        self.definition().stages
    }

    /// Its pipeline, as text for [`Pipeline::parse`].
    pub fn passes(self) -> &'static str {
        static O2: LazyLock<String> =
            LazyLock::new(|| format!("compact({} else {})", stages::O3.passes, stages::O1.passes));
        if self == OptLevel::O2 { &O2 } else { self.definition().passes }
    }

    fn definition(self) -> &'static Level {
        match self {
            OptLevel::O0 => &Level { stages: &[], passes: "" },
            OptLevel::O1 => &stages::O1,
            OptLevel::O2 | OptLevel::O3 => &stages::O3,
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
