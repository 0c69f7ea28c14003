//! Runs function passes on one function, keeping its analyses between them.

use std::time::Instant;

use optc_analysis::{Analyses, Change};
use optc_ir::{Declarations, Form, FuncId, Function, Target};

use crate::fixed_point::repeat;
use crate::pipeline::Step;
use crate::registry::Conversions;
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
    pub(crate) analyses: Analyses,
    pub(crate) report: Report,
}

impl Worker<'_> {
    pub(crate) fn run_steps(&mut self, steps: &[Step]) -> Result<bool, PassError> {
        steps.iter().try_fold(false, |changed, step| Ok(changed | self.run_step(step)?))
    }

    fn run_step(&mut self, step: &Step) -> Result<bool, PassError> {
        match step {
            Step::Function(pass) => {
                // A conversion counts as no change, or a `repeat` of both forms could never end.
                self.convert(pass.info().form)?;
                self.run_pass(&**pass)
            }
            Step::Repeat(steps) => repeat(steps, |step| self.run_step(step)),
            Step::Module(_) => unreachable!("a worker is given only local steps"),
        }
    }

    /// Puts the function in `form`, if one is asked for.
    pub(crate) fn convert(&mut self, form: Option<Form>) -> Result<bool, PassError> {
        match form.filter(|&form| form != self.func.form) {
            Some(Form::Ssa) => self.run_pass(&*self.conversions.into_ssa),
            Some(Form::Mutable) => self.run_pass(&*self.conversions.out_of_ssa),
            None => Ok(false),
        }
    }

    fn run_pass(&mut self, pass: &dyn FunctionPass) -> Result<bool, PassError> {
        let (name, function) = (pass.info().name, self.decls.functions[self.id].name.as_str());
        let _span = tracing::debug_span!("pass", name, function).entered();
        let mut remarks = tracing::enabled!(tracing::Level::TRACE).then(Vec::new);
        let mut cx = Context {
            id: self.id,
            decls: self.decls,
            target: self.target,
            pass: name,
            analyses: &mut self.analyses,
            remarks: remarks.as_mut(),
            rewrites_left: None,
            rewrites: 0,
        };
        let start = Instant::now();
        let change = guard(name, Some(function), || pass.run(self.func, &mut cx))?;
        cx.invalidate(change);
        let rewrites = cx.rewrites;
        self.report.add(PassReport { name, runs: 1, rewrites, time: start.elapsed() });

        for remark in remarks.iter().flatten() {
            let line = remark.loc.map(|loc| loc.line());
            tracing::trace!(kind = ?remark.kind, line, "{}", remark.message);
        }
        tracing::debug!(?change, rewrites);
        if self.options.verify_each {
            let verdict = self.func.verify(self.id, self.decls);
            verdict.map_err(|error| PassError::InvalidOutput { pass: name, error })?;
        }
        Ok(change != Change::None)
    }
}
