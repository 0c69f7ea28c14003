//! The pipeline of each level, as named stages. `tests/orderings.rs` holds the orders that matter.

/// A part of a level's pipeline.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PipelineStage {
    /// What it is called.
    pub name: &'static str,
    /// Why it stands where it does.
    pub reason: &'static str,
    /// Its steps, each a pass or a group in the syntax of
    /// [`Pipeline::parse`](crate::pass::Pipeline::parse).
    pub steps: &'static [&'static str],
}

pub(crate) struct Level {
    pub(crate) stages: &'static [PipelineStage],
    /// All the steps, as one list.
    pub(crate) passes: &'static str,
}

macro_rules! level {
    ($($name:literal: $reason:literal => [$($step:literal),+ $(,)?])+) => {
        Level {
            stages: &[$(PipelineStage { name: $name, reason: $reason, steps: &[$($step),+] }),+],
            passes: concat!($($(",", $step),+),+).split_at(",".len()).1,
        }
    };
}

/// The textbook tier: dense dataflow on mutable variables, which keeps names and order.
pub(crate) const O1: Level = level! {
    "textbook": "Each of these opens work for the others, so they repeat until none has any." => [
        "repeat(copy-prop,const-fold,cse,dce,simplify-cfg)",
    ]
};

/// The sparse tier: into SSA form, optimize, and out again.
pub(crate) const O3: Level = level! {
    "prepare": "Inlining weighs a callee without its copies and jumps, and can take one whose \
        recursion has become a loop." => [
        "ssa",
        "simplify-cfg",
        "if(tail-recursion then simplify-cfg)",
    ]
    "calls": "Early, so that all later passes see through the calls. Arguments and effects \
        are judged on the calls that inlining leaves." => [
        "inline",
        "dead-functions",
        "constant-arguments",
        "dead-arguments",
        "effects",
    ]
    "recursion": "Inlining can turn mutual recursion into direct recursion. A tail call is \
        better removed than copied." => [
        "tail-recursion",
        "inline-recursion",
    ]
    "values": "Folding finds the constant offsets that promotion needs, and a promoted cell \
        folds in its turn." => [
        "gvn",
        "if(sccp then simplify-cfg,gvn)",
        "simplify-cfg",
        "if(promote,short-circuit then sccp,gvn,simplify-cfg)",
    ]
    "branches": "Tests are compared once equal values have one name. A test that is always \
        decided is folded before threading could copy it." => [
        "if(ranges then simplify-cfg)",
        "if(thread then gvn,adce,simplify-cfg,if(ranges,thread then gvn,simplify-cfg))",
    ]
    "short loops": "Trip counts are known by now. Unrolling one loop can make the next one's \
        count constant, or an array's indices." => [
        "repeat(if(unroll then sccp,simplify-cfg,gvn,if(promote then sccp,gvn),simplify-cfg,adce))",
    ]
    "dead code": "A loop can be deleted or summed only once its dead stores are gone, and \
        before any pass spends room on copying it." => [
        "dead-stores",
        "dead-loops",
        "simplify-cfg",
        "if(closed-form then adce,simplify-cfg)",
    ]
    "invariants": "Rotation lets a load or a division leave its loop, and regrouping makes \
        invariant sums. A cell's address must leave before the cell can." => [
        "if(rotate then simplify-cfg)",
        "reassociate",
        "licm",
        "promote-in-loops",
    ]
    "long loops": "These need their invariants outside the loop, and copy only what is left in \
        it." => [
        "if(unswitch then simplify-cfg)",
        "if(strength-reduce then adce)",
        "if(unroll-partly then simplify-cfg,gvn,reassociate)",
    ]
    "placement": "Where a computation runs least is known only when the graph is final." => [
        "pre",
        "sink",
    ]
    "lower": "Leaving SSA form and legalizing add blocks, which the layout must order. Only \
        the jumps that it leaves are worth a copy." => [
        "out-of-ssa",
        "simplify-cfg",
        "legalize",
        "layout",
        "duplicate-tails",
    ]
};

/// The sparse tier without the passes that grow code.
pub(crate) const OS: Level = level! {
    "prepare": "Inlining weighs a callee without its copies and jumps." => [
        "ssa",
        "simplify-cfg",
    ]
    "calls": "Early, so that all later passes see through the calls." => [
        "inline-small",
        "dead-functions",
        "constant-arguments",
        "dead-arguments",
        "effects",
    ]
    "values": "Promoted cells fold like variables, and tests are compared once equal values \
        have one name." => [
        "promote",
        "sccp",
        "gvn",
        "simplify-cfg",
        "if(ranges,thread-flags then gvn,simplify-cfg)",
    ]
    "motion": "Invariants that meet outside their loops can merge, and what is left in both \
        arms of a branch is written once." => [
        "reassociate",
        "licm",
        "gvn",
        "hoist",
    ]
    "dead code": "Last in SSA form, since every pass before leaves some." => [
        "dead-stores",
        "dead-loops",
        "simplify-cfg",
    ]
    "lower": "Leaving SSA form and legalizing add blocks, which the layout must order." => [
        "out-of-ssa",
        "simplify-cfg",
        "legalize",
        "layout",
    ]
};
