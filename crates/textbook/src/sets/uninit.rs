//! Possibly uninitialized variables: those that some path has not assigned, or has assigned a value
//! computed from such a variable.
//!
//! Gen depends on the state, so this is no bit-vector problem. One bit beyond the variables stands
//! for all unnamed memory, and where calls are followed, a second for the values that are returned.

use optc_analysis::dataflow::{BitSet, Union};
use optc_ir::entity::PrimaryMap;

use super::access::{Accesses, Calls, Scope, Slot};
use super::gen_kill::has_variable;
use super::universe::{Universe, with_first};
use crate::framework::Specification;
use crate::program::{Point, Proc, Program, Statement, Variable};
use crate::table::Fact;

/// The variables that may hold no value, or one made from no value.
///
/// Each procedure answers for itself: its parameters count as initialized, and what a call gives
/// back is uninitialized if anything that the call reads is.
#[derive(Debug)]
pub struct UninitializedVariables<'p> {
    accesses: Accesses<'p>,
    calls: Calls,
    universes: PrimaryMap<Proc, Universe>,
}

impl<'p> UninitializedVariables<'p> {
    /// The problem for `program`.
    pub fn new(program: &'p Program) -> Self {
        Self::with(program, Calls::Summarized)
    }

    pub(super) fn with(program: &'p Program, calls: Calls) -> Self {
        let universes = program.procs().map(|proc| Universe::of_variables(program, proc)).collect();
        UninitializedVariables { accesses: Accesses::new(program, calls), calls, universes }
    }

    /// Whether `variable`, which `proc` sees, may be uninitialized in a `state` of `proc`.
    pub fn is_uninitialized(&self, proc: Proc, state: &Union, variable: Variable) -> bool {
        has_variable(self.accesses.program, proc, &state.0, variable)
    }

    fn nothing(&self, proc: Proc) -> BitSet {
        BitSet::empty(self.returned(proc) + 1)
    }

    fn returned(&self, proc: Proc) -> Slot {
        Scope::new(self.accesses.program, proc).memory() + 1
    }
}

impl Specification for UninitializedVariables<'_> {
    type State = Union;

    fn boundary(&self, proc: Proc) -> Union {
        let program = self.accesses.program;
        let (scope, mut set) = (Scope::new(program, proc), self.nothing(proc));
        // No assignment fills an array, so one that started in the set could never leave it.
        let scalars = program.scope(proc).filter(|&variable| !program[variable].is_array);
        scalars.for_each(|variable| set.insert(scope.slot(variable)));
        program[proc].params.iter().for_each(|&param| set.remove(scope.slot(param)));
        Union(set)
    }

    fn bottom(&self, proc: Proc) -> Option<Union> {
        Some(Union(self.nothing(proc)))
    }

    fn transfer(&self, point: Point, state: &Union) -> Option<Union> {
        let data = &self.accesses.program[point];
        let reader = match data.statement {
            Statement::Resume(call) => call,
            _ => point,
        };
        let (access, mut set) = (self.accesses.of(point), state.0.clone());
        if self.accesses.of(reader).reads.iter().any(|&slot| set.contains(slot)) {
            access.writes().for_each(|slot| set.insert(slot));
            if matches!(data.statement, Statement::Return(_)) && self.calls == Calls::Followed {
                set.insert(self.returned(data.proc));
            }
        } else {
            access.assigns.iter().for_each(|&slot| set.remove(slot));
        }
        Some(Union(set))
    }

    fn enter(&self, call: Point, callee: Proc, caller: &Union) -> Union {
        let (program, proc) = (self.accesses.program, self.accesses.program[call].proc);
        let (Statement::Call(call), Calls::Followed) = (&program[call].statement, self.calls)
        else {
            return self.boundary(callee);
        };
        let any = |slots: &[Slot]| slots.iter().any(|&slot| caller.0.contains(slot));
        let scope = Scope::new(program, callee);
        let mut set = with_first(program.globals().len(), &self.boundary(callee).0, &caller.0);
        for (&param, &arg) in program[callee].params.iter().zip(&call.args) {
            if any(&self.accesses.reads(proc, [arg])) {
                set.insert(scope.slot(param));
            }
        }
        // To the callee, the caller's variables are unnamed memory.
        if any(self.accesses.addressable(proc)) {
            set.insert(scope.memory());
        }
        Union(set)
    }

    fn leave(&self, point: Point, callee: Proc, caller: &Union, inner: &Union) -> Option<Union> {
        let program = self.accesses.program;
        let call = match (&program[point].statement, self.calls) {
            (&Statement::Resume(call), Calls::Followed) => &program[call].statement,
            _ => return self.transfer(point, caller),
        };
        let (Statement::Call(call), Statement::End(named)) =
            (call, &program[program[callee].end].statement)
        else {
            return self.transfer(point, caller);
        };
        let [ours, theirs] = [program[point].proc, callee].map(|proc| Scope::new(program, proc));
        let mut set = with_first(program.globals().len(), &caller.0, &inner.0);
        if inner.0.contains(theirs.memory()) {
            self.accesses.of(point).changes.iter().for_each(|&slot| set.insert(slot));
        }
        for (index, result) in call.results.iter().enumerate() {
            let source = named.get(index).map_or(self.returned(callee), |&it| theirs.slot(it));
            match result.map(|variable| ours.slot(variable)) {
                Some(slot) if inner.0.contains(source) => set.insert(slot),
                Some(slot) => set.remove(slot),
                None => {}
            }
        }
        Some(Union(set))
    }

    fn describe(&self, proc: Proc, state: &Union) -> Fact {
        self.universes[proc].fact(&state.0)
    }

    /// The constant parts: nothing is generated in every state, and a target is always killed.
    fn gen_kill(&self, point: Point) -> Option<(Vec<String>, Vec<String>)> {
        let universe = &self.universes[self.accesses.program[point].proc];
        Some((Vec::new(), universe.names(self.accesses.of(point).assigns.iter().copied())))
    }
}
