//! Runs a pipeline one pass at a time, so that the whole module can be looked at in between.
//!
//! Each function meets the same passes in the same order as it does in [`Pipeline::run`]: a
//! `repeat` lets go of a function as soon as that one has settled. So the result is the same too.

use std::time::Duration;

use optc_ir::entity::SecondaryMap;
use optc_ir::{Form, FuncId, Module};

use crate::fixed_point::{MAX_ROUNDS, repeat};
use crate::ledger::Ledger;
use crate::manager::{Manager, forget_inferences};
use crate::pipeline::Step;
use crate::{FunctionPass, Options, PassError, Pipeline, Remark, RemarkKind, Report};

/// One run of one pass over the module.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Stage<'a> {
    /// The name of the pass.
    pub pass: &'static str,
    /// Whether it changed anything.
    pub changed: bool,
    /// How long it took, with its analyses.
    pub time: Duration,
    /// Its remarks, if [`Options::remarks`] asked for them.
    pub remarks: &'a [Remark],
}

impl Pipeline {
    /// Like [`run`](Self::run), but on one thread, and showing the module to `observe` after each
    /// pass. Conversions between forms count as passes.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn run_observed(
        &self,
        module: &mut Module,
        options: &Options,
        mut observe: impl FnMut(&Stage<'_>, &Module),
    ) -> Result<Report, PassError> {
        let manager = Manager::new(self, module, options)?;
        let mut run = Stepwise { manager, module, observe: &mut observe, total: Report::default() };
        run.steps(&self.steps_for(run.module, options))?;
        forget_inferences(run.module);
        Ok(run.total)
    }
}

struct Stepwise<'a> {
    manager: Manager<'a>,
    module: &'a mut Module,
    observe: &'a mut dyn FnMut(&Stage<'_>, &Module),
    total: Report,
}

impl Stepwise<'_> {
    fn steps(&mut self, steps: &[Step]) -> Result<bool, PassError> {
        steps.iter().try_fold(false, |changed, step| Ok(changed | self.step(step)?))
    }

    fn step(&mut self, step: &Step) -> Result<bool, PassError> {
        let all: Vec<_> = self.module.bodies().map(|(id, _)| id).collect();
        match step {
            Step::Module(pass) => {
                self.convert(pass.info().form, &all)?;
                let changed = self.manager.run_module_pass(self.module, &**pass)?;
                self.show(changed);
                Ok(changed)
            }
            Step::Repeat(steps) if !step.is_local() => {
                let repetition = repeat(steps, |step| self.step(step))?;
                if !repetition.is_settled {
                    let all: Vec<_> = self.module.bodies().map(|(id, _)| id).collect();
                    self.remark_unsettled(&all);
                }
                Ok(repetition.changed)
            }
            Step::If(first, rest) if !step.is_local() => {
                let changed = self.steps(first)?;
                if changed {
                    self.steps(rest)?;
                }
                Ok(changed)
            }
            Step::Compact(first, second) => self.compact(first, second),
            _ => Ok(!self.local_step(step, &all)?.is_empty()),
        }
    }

    /// Shows only the trial that is kept, by running it again.
    fn compact(&mut self, first: &[Step], second: &[Step]) -> Result<bool, PassError> {
        let Some((phases, ..)) = self.manager.plan_compact(self.module, first, second)? else {
            return self.steps(first);
        };
        // The first list's is the first phase that has limits on size, or leaves functions out.
        let mut restraints = phases.iter().map(|phase| &phase.restraints);
        let of_first = restraints.find(|it| !it.max_sizes.is_empty() || !it.excluded.is_empty());
        let is_excluded = |&id: &FuncId| {
            of_first.is_some_and(|it| it.excluded.contains(&self.module.decls.functions[id].name))
        };
        let excluded: Vec<_> = self.module.bodies().map(|(id, _)| id).filter(is_excluded).collect();
        let why = "the function would come out too long, so it gets simpler passes, \
                   and no pass looks across functions";
        self.remark_on_group("compact", &excluded, why);
        let mut changed = false;
        for phase in phases {
            self.manager.restraints = Some(phase.restraints);
            changed |= self.steps(&phase.steps)?;
        }
        self.manager.restraints = None;
        Ok(changed)
    }

    /// Runs `step` on the `chosen` functions, and gives those that changed. Both are in order.
    fn local_step(&mut self, step: &Step, chosen: &[FuncId]) -> Result<Vec<FuncId>, PassError> {
        let steps = match step {
            Step::Function(pass) => {
                self.convert(pass.info().form, chosen)?;
                return self.function_pass(&**pass, chosen);
            }
            Step::Repeat(steps) => steps,
            Step::If(first, rest) => {
                let mut changed = Vec::new();
                for step in first {
                    changed.extend(self.local_step(step, chosen)?);
                }
                changed.sort_unstable();
                changed.dedup();
                rest.iter().try_for_each(|step| self.local_step(step, &changed).map(drop))?;
                return Ok(changed);
            }
            Step::Module(_) | Step::Compact(..) => {
                unreachable!("a local step holds no module pass")
            }
        };
        // For each function, how many steps had run when it last changed.
        let mut last_change = SecondaryMap::<FuncId, usize>::new();
        let mut unsettled = chosen.to_vec();
        for (step, count) in steps.iter().cycle().zip(1..=MAX_ROUNDS * steps.len()) {
            self.local_step(step, &unsettled)?.into_iter().for_each(|id| last_change[id] = count);
            unsettled.retain(|&id| count - last_change[id] < steps.len());
            if unsettled.is_empty() {
                break;
            }
        }
        self.remark_unsettled(&unsettled);
        Ok(chosen.iter().copied().filter(|&id| last_change[id] > 0).collect())
    }

    /// Tells of the functions that a `repeat` has let go of while they were still changing.
    fn remark_unsettled(&mut self, functions: &[FuncId]) {
        let why = format!("the passes have not settled in {MAX_ROUNDS} rounds");
        self.remark_on_group("repeat", functions, &why);
    }

    /// Shows a miss of a group, rather than of a pass, in each of `functions`.
    fn remark_on_group(&mut self, pass: &'static str, functions: &[FuncId], why: &str) {
        let mut ledger = Ledger::new(pass, self.manager.options, 0);
        for &id in functions {
            let loc = self.module.body(id).and_then(|func| func.loc);
            let name = &self.module.decls.functions[id].name;
            ledger.remark(RemarkKind::Miss, loc, || (name.clone(), why.to_owned()));
        }
        if !ledger.remarks.is_empty() {
            let stage =
                Stage { pass, changed: false, time: Duration::ZERO, remarks: &ledger.remarks };
            (self.observe)(&stage, self.module);
            self.total.remarks.extend(ledger.remarks);
        }
    }

    fn convert(&mut self, form: Option<Form>, chosen: &[FuncId]) -> Result<(), PassError> {
        let Some(form) = form else { return Ok(()) };
        let differs = |&id: &FuncId| self.module.body(id).is_some_and(|func| func.form != form);
        let others: Vec<_> = chosen.iter().copied().filter(differs).collect();
        self.function_pass(self.manager.pipeline.conversions.to(form), &others).map(drop)
    }

    fn function_pass(
        &mut self,
        pass: &dyn FunctionPass,
        chosen: &[FuncId],
    ) -> Result<Vec<FuncId>, PassError> {
        let changed = self.manager.for_each_function(self.module, &[pass], |worker, &pass| {
            Ok(chosen.binary_search(&worker.id).is_ok() && worker.run_pass(pass)?)
        })?;
        self.show(!changed.is_empty());
        Ok(changed)
    }

    /// Shows the pass that has just run, if it ran on anything.
    fn show(&mut self, changed: bool) {
        let report = std::mem::take(&mut self.manager.report);
        if let [row] = report.passes() {
            let stage =
                Stage { pass: row.name, changed, time: row.time, remarks: report.remarks() };
            (self.observe)(&stage, self.module);
        }
        self.total.absorb(report);
    }
}
