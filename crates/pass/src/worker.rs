//! Runs function passes on one function, keeping its analyses between them.

use std::time::Instant;

use optc_analysis::{Analyses, Change};
use optc_ir::{Declarations, Form, FuncId, Function, Target};

use crate::fixed_point::repeat;
use crate::growth::Limits;
use crate::ledger::Ledger;
use crate::pipeline::{Conversions, Step};
use crate::report::guard;
use crate::{Context, FunctionPass, Options, PassError, PassReport, Report};

/// One function's way through a run of function passes. Its methods say whether it changed.
pub(crate) struct Worker<'a> {
    pub(crate) id: FuncId,
    pub(crate) func: &'a mut Function,
    pub(crate) decls: &'a Declarations,
    pub(crate) target: &'a Target,
    pub(crate) conversions: &'a Conversions,
    pub(crate) options: &'a Options,
    pub(crate) analyses: &'a mut Analyses,
    pub(crate) report: &'a mut Report,
    pub(crate) rewrites_left: &'a mut u64,
    pub(crate) limits: Limits,
}

impl Worker<'_> {
    fn run_steps(&mut self, steps: &[Step]) -> Result<bool, PassError> {
        steps.iter().try_fold(false, |changed, step| Ok(changed | self.run_step(step)?))
    }

    pub(crate) fn run_step(&mut self, step: &Step) -> Result<bool, PassError> {
        match step {
            Step::Function(pass) => {
                // A conversion counts as no change, or a `repeat` of both forms could never end.
                self.convert(pass.info().form)?;
                self.run_pass(&**pass)
            }
            Step::Repeat(steps) => Ok(repeat(steps, |step| self.run_step(step))?.changed),
            Step::If(first, rest) => {
                let changed = self.run_steps(first)?;
                if changed {
                    self.run_steps(rest)?;
                }
                Ok(changed)
            }
            Step::Module(_) | Step::Compact(..) => {
                unreachable!("a worker is given only local steps")
            }
        }
    }

    /// Puts the function in `form`, if one is asked for.
    pub(crate) fn convert(&mut self, form: Option<Form>) -> Result<bool, PassError> {
        let conversions = self.conversions;
        let needed = form.filter(|&form| form != self.func.form);
        needed.map_or(Ok(false), |form| self.run_pass(conversions.to(form)))
    }

    pub(crate) fn run_pass(&mut self, pass: &dyn FunctionPass) -> Result<bool, PassError> {
        let name = pass.info().name;
        let function = self.decls.functions[self.id].name.as_str();
        let _span = tracing::debug_span!("pass", name, function).entered();
        let mut cx = Context {
            id: self.id,
            decls: self.decls,
            target: self.target,
            analyses: self.analyses,
            ledger: Ledger::new(name, self.options, *self.rewrites_left),
            limits: self.limits,
            room: None,
        };
        let start = Instant::now();
        let change = guard(name, Some(function), || pass.run(self.func, &mut cx))?;
        cx.invalidate(change);
        let Ledger { rewrites, rewrites_left, remarks, .. } = cx.ledger;
        *self.rewrites_left = rewrites_left;
        self.report.add(PassReport { name, runs: 1, rewrites, time: start.elapsed() });

        self.report.remarks.extend(remarks);
        tracing::debug!(?change, rewrites);
        if self.options.verify_each {
            let verdict = self.func.verify(self.id, self.decls);
            verdict.map_err(|error| PassError::InvalidOutput { pass: name, error })?;
        }
        Ok(change != Change::None)
    }
}
