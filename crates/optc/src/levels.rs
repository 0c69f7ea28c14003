//! The pipelines of the optimization levels.

use crate::OptLevel;

/// The textbook tier: dense dataflow on mutable variables, which keeps names and order.
const O1: &str = "repeat(copy-prop,const-fold,cse,dce,simplify-cfg)";

/// The sparse tier: into SSA form, optimize, and out again.
const O2: &str = "\
    ssa,simplify-cfg,inline,dead-functions,\
    sccp,gvn,simplify-cfg,licm,adce,simplify-cfg,\
    out-of-ssa,simplify-cfg,legalize,layout";

/// The sparse tier without the passes that grow code.
const OS: &str = "\
    dead-functions,sccp,gvn,simplify-cfg,licm,adce,simplify-cfg,\
    out-of-ssa,simplify-cfg,legalize,layout";

impl OptLevel {
    /// The level's pipeline, as text for [`Pipeline::parse`](crate::pass::Pipeline::parse).
    pub fn passes(self) -> &'static str {
        match self {
            OptLevel::O0 => "",
            OptLevel::O1 => O1,
            OptLevel::O2 => O2,
            OptLevel::Os => OS,
        }
    }
}
