//! Runs a pipeline on a module.
//!
//! Consecutive function passes go batch by batch, and within a batch pass by pass. That keeps both
//! the functions, with their analyses, and the code of one pass in the processor's caches.
//!
//! A function pass sees only its own body and the declarations, which nothing changes meanwhile,
//! and results are gathered in the module's order. The outcome is therefore the same for any number
//! of threads.

use std::sync::Arc;
use std::time::Instant;

use optc_analysis::CallGraph;
use optc_ir::{FuncId, Module};

use crate::batch::{Batch, batches, in_parallel, is_worth_threads};
use crate::compact::{self, Phase, Restraints, growth_percent};
use crate::fixed_point::repeat;
use crate::growth::{Growth, Limits};
use crate::ledger::Ledger;
use crate::pipeline::Step;
use crate::report::guard;
use crate::worker::Worker;
use crate::{ModuleContext, ModulePass, Options, PassError, PassReport, Pipeline, Report};

impl Pipeline {
    /// Runs the passes, converting each function to the form that they need. It then leaves SSA
    /// form and legalizes, unless the last step asks for SSA form.
    ///
    /// # Errors
    /// If the module is invalid, or a pass panics or is found to have broken it.
    pub fn run(&self, module: &mut Module, options: &Options) -> Result<Report, PassError> {
        if options.remarks || options.rewrite_limit.is_some() {
            // Both number the rewrites, and so need one order for them.
            return self.run_observed(module, options, |_, _| {});
        }
        let mut manager = Manager::new(self, module, options)?;
        manager.parallel = options.parallel && is_worth_threads(module);
        let steps = self.steps_for(module, options);
        manager.run_steps(module, &steps)?;
        forget_inferences(module);
        Ok(manager.report)
    }

    /// The steps to run on `module`, with the conversions that end them.
    pub(crate) fn steps_for(&self, module: &Module, options: &Options) -> Vec<Step> {
        let mut steps = Vec::new();
        for step in &self.steps {
            match step {
                Step::Compact(first, _) if growth_percent(module).is_none() => {
                    steps.extend_from_slice(first)
                }
                _ => steps.push(step.clone()),
            }
        }
        let keeps_legal =
            |step: &&Step| matches!(step, Step::Function(it) if it.info().keeps_legal);
        let last = steps.iter().rfind(|step| !keeps_legal(step));
        let is_legal =
            matches!(last, Some(Step::Function(it)) if Arc::ptr_eq(it, &self.conversions.legalize));
        if !(is_legal || (options.allow_ssa_output && self.ends_in_ssa())) {
            let ending = [&self.conversions.out_of_ssa, &self.conversions.legalize];
            steps.extend(ending.map(|pass| Step::Function(pass.clone())));
        }
        steps
    }
}

/// What passes inferred would go stale when the module's owner changes it.
pub(crate) fn forget_inferences(module: &mut Module) {
    for decl in module.decls.functions.values_mut() {
        decl.inferred = None;
        decl.small_cost = None;
    }
}

/// One run of a pipeline. Its methods say whether the module changed.
pub(crate) struct Manager<'a> {
    pub(crate) pipeline: &'a Pipeline,
    pub(crate) options: &'a Options,
    parallel: bool,
    rewrites_left: u64,
    growth: Growth,
    /// Those of the `compact` group that is running, if there is one.
    pub(crate) restraints: Option<Restraints>,
    /// What the last module pass knew of the calls, if no pass has run since.
    calls: Option<Arc<CallGraph>>,
    pub(crate) report: Report,
}

/// What a trial of a `compact` group leaves, besides the module.
pub(crate) struct Trial {
    changed: bool,
    growth: Growth,
    report: Report,
}

impl<'a> Manager<'a> {
    pub(crate) fn new(
        pipeline: &'a Pipeline,
        module: &Module,
        options: &'a Options,
    ) -> Result<Self, PassError> {
        if options.verify_input {
            module.verify()?;
        }
        let rewrites_left = options.rewrite_limit.unwrap_or(u64::MAX);
        Ok(Manager {
            pipeline,
            options,
            parallel: false,
            rewrites_left,
            growth: Growth::new(module),
            restraints: None,
            calls: None,
            report: Report::default(),
        })
    }

    fn run_steps(&mut self, module: &mut Module, steps: &[Step]) -> Result<bool, PassError> {
        let mut changed = false;
        for run in steps.chunk_by(|a, b| a.is_local() && b.is_local()) {
            changed |= match run {
                [Step::Module(pass)] => {
                    let form = pass.info().form;
                    if module.bodies().any(|(_, func)| form.is_some_and(|form| form != func.form)) {
                        self.for_each_function(module, &[form], |worker, &form| {
                            worker.convert(form)
                        })?;
                    }
                    self.run_module_pass(module, &**pass)?
                }
                [group @ Step::Repeat(steps)] if !group.is_local() => {
                    repeat(steps, |step| self.run_steps(module, std::slice::from_ref(step)))?
                        .changed
                }
                [group @ Step::If(first, rest)] if !group.is_local() => {
                    let changed = self.run_steps(module, first)?;
                    if changed {
                        self.run_steps(module, rest)?;
                    }
                    changed
                }
                [Step::Compact(first, second)] => match self.plan_compact(module, first, second)? {
                    Some((_, result, trial)) => {
                        *module = result;
                        self.growth = trial.growth;
                        self.calls = None;
                        self.report.absorb(trial.report);
                        trial.changed
                    }
                    None => self.run_steps(module, first)?,
                },
                local => {
                    !self.for_each_function(module, local, |it, step| it.run_step(step))?.is_empty()
                }
            };
        }
        Ok(changed)
    }

    /// Finds how to run a `compact` group, by silent trials. There is nothing to plan if the module
    /// has no limit, or an outer group keeps it already.
    pub(crate) fn plan_compact(
        &self,
        module: &Module,
        first: &[Step],
        second: &[Step],
    ) -> Result<Option<(Vec<Phase>, Module, Trial)>, PassError> {
        let Some(percent) = growth_percent(module).filter(|_| self.restraints.is_none()) else {
            return Ok(None);
        };
        let options = &Options { remarks: false, rewrite_limit: None, ..self.options.clone() };
        let try_phases = |phases: &[Phase]| {
            let mut manager = Manager {
                options,
                rewrites_left: u64::MAX,
                growth: self.growth.clone(),
                restraints: None,
                calls: None,
                report: Report::default(),
                ..*self
            };
            let mut result = module.clone();
            let mut changed = false;
            for phase in phases {
                manager.restraints = Some(phase.restraints.clone());
                changed |= manager.run_steps(&mut result, &phase.steps)?;
            }
            Ok((result, Trial { changed, growth: manager.growth, report: manager.report }))
        };
        compact::plan(module, [first, second], percent, try_phases).map(Some)
    }

    pub(crate) fn run_module_pass(
        &mut self,
        module: &mut Module,
        pass: &dyn ModulePass,
    ) -> Result<bool, PassError> {
        let name = pass.info().name;
        let _span = tracing::debug_span!("pass", name).entered();
        let ledger = Ledger::new(name, self.options, self.rewrites_left);
        let max_sizes = self.restraints.as_ref().map(|it| it.max_sizes.clone()).unwrap_or_default();
        let mut cx = ModuleContext::new(ledger, self.growth.pool(max_sizes));
        cx.calls = self.calls.take();
        let start = Instant::now();
        guard(name, None, || pass.run(module, &mut cx))?;
        self.calls = cx.calls;
        let Ledger { rewrites, rewrites_left, remarks, .. } = cx.ledger;
        self.rewrites_left = rewrites_left;
        self.report.add(PassReport { name, runs: 1, rewrites, time: start.elapsed() });
        self.report.remarks.extend(remarks);
        tracing::debug!(cx.changed, rewrites);
        if self.options.verify_each {
            module.verify().map_err(|error| PassError::InvalidOutput { pass: name, error })?;
        }
        Ok(cx.changed)
    }

    /// Does each of `jobs` on each function, and gives the functions that changed, in order.
    pub(crate) fn for_each_function<J: Sync>(
        &mut self,
        module: &mut Module,
        jobs: &[J],
        run: impl Fn(&mut Worker<'_>, &J) -> Result<bool, PassError> + Sync,
    ) -> Result<Vec<FuncId>, PassError> {
        self.calls = None;
        let weight_limits = self.growth.function_limits(module);
        let (decls, target, bodies) = module.split_mut();
        let restraints = self.restraints.as_ref();
        let name = |id: FuncId| &decls.functions[id].name;
        let bodies =
            bodies.filter(|&(id, _)| restraints.is_none_or(|it| !it.excluded.contains(name(id))));
        let limits = |id| Limits {
            weight: weight_limits[id],
            size: restraints.and_then(|it| it.max_sizes.get(name(id))).copied(),
        };
        let conversions = &self.pipeline.conversions;
        let options = self.options;
        let work = |mut batch: Batch<'_>, mut rewrites_left| {
            let mut report = Report::default();
            for job in jobs {
                for member in &mut batch {
                    let mut worker = Worker {
                        id: member.id,
                        func: member.func,
                        analyses: &mut member.analyses,
                        limits: limits(member.id),
                        decls,
                        target,
                        conversions,
                        options,
                        report: &mut report,
                        rewrites_left: &mut rewrites_left,
                    };
                    member.changed |= run(&mut worker, job)?;
                }
            }
            let changed = batch.iter().filter(|member| member.changed).map(|member| member.id);
            Ok::<_, PassError>((changed.collect::<Vec<_>>(), report))
        };
        let mut changed = Vec::new();
        if self.parallel {
            for result in in_parallel(batches(bodies), |batch| work(batch, u64::MAX)) {
                let (ids, report) = result?;
                changed.extend(ids);
                self.report.absorb(report);
            }
        } else {
            for batch in batches(bodies) {
                let (ids, report) = work(batch, self.rewrites_left)?;
                self.rewrites_left -= report.rewrites();
                changed.extend(ids);
                self.report.absorb(report);
            }
        }
        Ok(changed)
    }
}
