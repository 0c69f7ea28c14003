//! The pipelines of the optimization levels.

use crate::OptLevel;

/// The textbook tier: dense dataflow on mutable variables, which keeps names and order.
const O1: &str = "repeat(copy-prop,const-fold,cse,dce,simplify-cfg)";

/// The sparse tier: into SSA form, optimize, and out again.
const O2: &str = "\
    ssa,simplify-cfg,if(tail-recursion then simplify-cfg),\
    inline,dead-functions,constant-arguments,dead-arguments,effects,\
    tail-recursion,inline-recursion,gvn,if(sccp then simplify-cfg,gvn),simplify-cfg,\
    if(promote,short-circuit then sccp,gvn,simplify-cfg),\
    if(ranges then simplify-cfg),\
    if(thread then gvn,adce,simplify-cfg,if(ranges,thread then gvn,simplify-cfg)),\
    repeat(if(unroll then sccp,simplify-cfg,gvn,if(promote then sccp,gvn),simplify-cfg,adce)),\
    dead-stores,dead-loops,simplify-cfg,if(closed-form then simplify-cfg),\
    if(rotate then simplify-cfg),reassociate,licm,promote-in-loops,\
    if(unswitch then simplify-cfg),if(strength-reduce then adce),\
    if(unroll-partly then simplify-cfg,gvn,reassociate),pre,sink,\
    out-of-ssa,simplify-cfg,legalize,layout,duplicate-tails";

/// The sparse tier without the passes that grow code.
const OS: &str = "\
    ssa,simplify-cfg,inline-small,dead-functions,constant-arguments,dead-arguments,effects,\
    promote,sccp,gvn,simplify-cfg,if(ranges,thread-flags then gvn,simplify-cfg),\
    reassociate,licm,gvn,hoist,dead-stores,dead-loops,simplify-cfg,\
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
