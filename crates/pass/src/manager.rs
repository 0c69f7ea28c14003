//! Runs a pipeline on a module.
//!
//! Consecutive function passes go function by function, so that a function and its analyses stay
//! in the processor's cache. A function pass sees only its own body and the declarations, which
//! nothing changes meanwhile, and results are gathered in the module's order. The outcome is
//! therefore the same for any number of threads.

use std::time::Instant;

use optc_analysis::Analyses;
use optc_ir::Module;
use rayon::prelude::*;

use crate::fixed_point::repeat;
use crate::pipeline::Step;
use crate::report::guard;
use crate::worker::Worker;
use crate::{ModuleContext, ModulePass, PassError, PassReport, Pipeline, Report};

/// The fewest instructions that are worth starting threads for.
const PARALLEL_SIZE: usize = 2_000;

/// How to run a [`Pipeline`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Whether to verify the module first. It is on by default; a reader's result needs none.
    pub verify_input: bool,
    /// Whether to verify after every pass, to find the one that breaks an invariant.
    pub verify_each: bool,
    /// Whether a large module's functions are shared among the threads of the current rayon pool.
    /// It is on by default.
    pub parallel: bool,
    /// Whether a pipeline whose last step enters SSA form leaves the module so. It is on by
    /// default; turn it off for an output format without SSA form.
    pub allow_ssa_output: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options { verify_input: true, verify_each: false, parallel: true, allow_ssa_output: true }
    }
}

impl Pipeline {
    /// Runs the passes, converting each function to the form that they need. It then leaves SSA
    /// form and legalizes, unless the last step asks for SSA form.
    ///
    /// # Errors
    /// If the module is invalid, or a pass panics or is found to have broken it.
    pub fn run(&self, module: &mut Module, options: &Options) -> Result<Report, PassError> {
        if options.verify_input {
            module.verify()?;
        }
        let mut steps = self.steps.clone();
        if !(options.allow_ssa_output && self.ends_in_ssa()) {
            let ending = [&self.conversions.out_of_ssa, &self.conversions.legalize];
            steps.extend(ending.map(|pass| Step::Function(pass.clone())));
        }
        let parallel = options.parallel && is_worth_threads(module);
        let mut manager = Manager { pipeline: self, options, parallel, report: Report::default() };
        manager.run_steps(module, &steps)?;
        Ok(manager.report)
    }
}

/// Whether `module` has enough work outside its largest function, which takes one thread in any case.
fn is_worth_threads(module: &Module) -> bool {
    let sizes = module.bodies().map(|(_, func)| func.inst_bound());
    sizes.clone().sum::<usize>() - sizes.max().unwrap_or(0) >= PARALLEL_SIZE
}

/// One run of a pipeline. Its methods say whether the module changed.
struct Manager<'a> {
    pipeline: &'a Pipeline,
    options: &'a Options,
    parallel: bool,
    report: Report,
}

impl Manager<'_> {
    fn run_steps(&mut self, module: &mut Module, steps: &[Step]) -> Result<bool, PassError> {
        let mut changed = false;
        for run in steps.chunk_by(|a, b| a.is_local() && b.is_local()) {
            changed |= match run {
                [Step::Module(pass)] => self.run_module_pass(module, &**pass)?,
                [group @ Step::Repeat(steps)] if !group.is_local() => {
                    repeat(steps, |step| self.run_steps(module, std::slice::from_ref(step)))?
                }
                local => self.for_each_function(module, |worker| worker.run_steps(local))?,
            };
        }
        Ok(changed)
    }

    fn run_module_pass(
        &mut self,
        module: &mut Module,
        pass: &dyn ModulePass,
    ) -> Result<bool, PassError> {
        let (name, form) = (pass.info().name, pass.info().form);
        self.for_each_function(module, |worker| worker.convert(form))?;
        let _span = tracing::debug_span!("pass", name).entered();
        let (mut cx, start) = (ModuleContext::default(), Instant::now());
        guard(name, None, || pass.run(module, &mut cx))?;
        self.report.add(PassReport { name, runs: 1, rewrites: cx.rewrites, time: start.elapsed() });
        tracing::debug!(cx.changed, cx.rewrites);
        if self.options.verify_each {
            module.verify().map_err(|error| PassError::InvalidOutput { pass: name, error })?;
        }
        Ok(cx.changed)
    }

    fn for_each_function(
        &mut self,
        module: &mut Module,
        job: impl Fn(&mut Worker<'_>) -> Result<bool, PassError> + Sync,
    ) -> Result<bool, PassError> {
        let (decls, target, bodies) = module.split_mut();
        let (conversions, options) = (&self.pipeline.conversions, self.options);
        let work = |(id, func)| {
            let (analyses, report) = (Analyses::new(), Report::default());
            let mut worker =
                Worker { id, func, decls, target, conversions, options, analyses, report };
            job(&mut worker).map(|changed| (changed, worker.report))
        };
        let bodies: Vec<_> = bodies.collect();
        let results: Vec<_> = if self.parallel {
            bodies.into_par_iter().map(work).collect()
        } else {
            bodies.into_iter().map(work).collect()
        };
        results.into_iter().try_fold(false, |any, result| {
            let (changed, report) = result?;
            report.passes().iter().for_each(|&row| self.report.add(row));
            Ok(any | changed)
        })
    }
}
