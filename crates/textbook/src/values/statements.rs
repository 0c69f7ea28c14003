//! What statements, calls and returns do to the values of variables.

use optc_analysis::ValueDomain;

use super::{Environment, ValueAnalysis};
use crate::program::{Call, Expr, Place, Point, Proc, Statement, Variable};

impl<D: ValueDomain> ValueAnalysis<'_, D> {
    /// The state in which `proc` starts if nothing is known of its caller.
    pub(super) fn start(&self, proc: Proc) -> Environment<D> {
        let mut state = self.unassigned(proc);
        if self.program.main() != Some(proc) {
            self.forget(&mut state, self.program.globals());
        }
        self.forget(&mut state, &self.program[proc].params);
        state
    }

    fn unassigned(&self, proc: Proc) -> Environment<D> {
        let mut cells = vec![self.unassigned.clone(); self.scope_size(proc)];
        cells.resize(cells.len() + self.result_counts[proc], D::BOTTOM);
        Environment { cells, max_values: self.max_values }
    }

    fn scope_size(&self, proc: Proc) -> usize {
        self.program.globals().len() + self.program[proc].locals.len()
    }

    fn forget(&self, state: &mut Environment<D>, variables: &[Variable]) {
        variables.iter().for_each(|&variable| *self.cell(state, variable) = D::TOP);
    }

    /// The state after `point`, unless control cannot pass it. A call counts as unknown.
    pub(super) fn after(&self, point: Point, state: &Environment<D>) -> Option<Environment<D>> {
        let (proc, mut next) = (self.program[point].proc, state.clone());
        match &self.program[point].statement {
            &Statement::Assign(place, value) => {
                self.assign(&mut next, proc, place, self.value(state, value));
            }
            &Statement::Assert(condition) => return self.passing(state, condition, true),
            Statement::Return(values) => {
                let results = next.cells[self.scope_size(proc)..].iter_mut();
                results.zip(values).for_each(|(cell, &value)| *cell = self.value(state, value));
            }
            Statement::Resume(_) => {
                self.forget(&mut next, &self.changed_by_calls);
                self.forget(&mut next, &self.addressed[proc]);
                self.deliver(&mut next, self.call_at(point)?, std::iter::repeat(D::TOP));
            }
            _ => {}
        }
        Some(next)
    }

    /// The state on one edge of a test.
    pub(super) fn passing(
        &self,
        state: &Environment<D>,
        condition: Expr,
        outcome: bool,
    ) -> Option<Environment<D>> {
        // A test of a variable with no value yet must leave both edges open. Closing one of them
        // once it has a value would not be monotone.
        let ignores_tests = self.is_nielsons || self.unassigned == D::BOTTOM;
        if ignores_tests { Some(state.clone()) } else { self.assume(state, condition, outcome) }
    }

    /// Where the target is one of several, each of them may also keep its old value.
    fn assign(&self, state: &mut Environment<D>, proc: Proc, place: Place, value: D) {
        let mut add_to = |variable| {
            let cell = self.cell(state, variable);
            cell.join(&value);
            cell.limit(self.max_values);
        };
        match place {
            Place::Variable(variable) => *self.cell(state, variable) = value,
            Place::Element(array, _) => add_to(array),
            Place::Deref(_) => {
                self.addressed_globals
                    .iter()
                    .chain(&self.addressed[proc])
                    .copied()
                    .for_each(add_to);
            }
        }
    }

    fn deliver(&self, state: &mut Environment<D>, call: &Call, values: impl Iterator<Item = D>) {
        for (result, value) in call.results.iter().zip(values) {
            if let Some(variable) = *result {
                *self.cell(state, variable) = value;
            }
        }
    }

    fn copy_globals(&self, from: &Environment<D>, to: &mut Environment<D>) {
        let count = self.program.globals().len();
        to.cells[..count].clone_from_slice(&from.cells[..count]);
    }

    /// The state in which `callee` starts when `call` is made in the state `caller`.
    pub(super) fn entering(
        &self,
        call: &Call,
        callee: Proc,
        caller: &Environment<D>,
    ) -> Environment<D> {
        let mut state = self.unassigned(callee);
        self.copy_globals(caller, &mut state);
        for (&param, &arg) in self.program[callee].params.iter().zip(&call.args) {
            *self.cell(&mut state, param) = self.value(caller, arg);
        }
        state
    }

    /// The state after `call`, made in the state `caller`, once `callee` has ended in `end`.
    pub(super) fn returning(
        &self,
        call: &Call,
        callee: Proc,
        caller: &Environment<D>,
        end: &Environment<D>,
    ) -> Environment<D> {
        let mut state = caller.clone();
        self.copy_globals(end, &mut state);
        self.forget(&mut state, &self.addressed[self.program[call.resume].proc]);
        match &self.program[self.program[callee].end].statement {
            Statement::End(results) if !results.is_empty() => {
                let values = results.iter().map(|&result| self.variable(end, result).clone());
                self.deliver(&mut state, call, values);
            }
            _ => {
                self.deliver(&mut state, call, end.cells[self.scope_size(callee)..].iter().cloned())
            }
        }
        state
    }
}
