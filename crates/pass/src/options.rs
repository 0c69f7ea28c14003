//! How to run a pipeline.

/// How to run a [`Pipeline`](crate::Pipeline).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Whether to verify the module first. It is on by default; a reader's result needs none.
    pub verify_input: bool,
    /// Whether to verify after every pass, to find the one that breaks an invariant.
    pub verify_each: bool,
    /// Whether a large module's functions are shared among the threads of the current rayon pool.
    /// It is on by default, and needs the `threads` feature.
    pub parallel: bool,
    /// Whether a pipeline whose last step enters SSA form leaves the module so. It is on by
    /// default; turn it off for an output format without SSA form.
    pub allow_ssa_output: bool,
    /// Whether to collect [`Report::remarks`](crate::Report::remarks).
    pub remarks: bool,
    /// The most optional rewrites to make, for finding the first wrong one by bisection. They are
    /// counted in the order of [`Pipeline::run_observed`](crate::Pipeline::run_observed).
    pub rewrite_limit: Option<u64>,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            verify_input: true,
            verify_each: false,
            parallel: true,
            allow_ssa_output: true,
            remarks: false,
            rewrite_limit: None,
        }
    }
}
