//! Possibly uninitialized variables: those that some path has not assigned, or has assigned a value
//! computed from such a variable.
//!
//! Gen depends on the state, so this is no bit-vector problem. One bit beyond the variables stands
//! for all unnamed memory.

use optc_analysis::dataflow::{BitSet, Union};
use optc_ir::entity::PrimaryMap;

use super::access::{Accesses, Calls, Scope};
use super::gen_kill::has_variable;
use super::universe::Universe;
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
    universes: PrimaryMap<Proc, Universe>,
}

impl<'p> UninitializedVariables<'p> {
    /// The problem for `program`.
    pub fn new(program: &'p Program) -> Self {
        let universes = program.procs().map(|proc| Universe::of_variables(program, proc)).collect();
        UninitializedVariables { accesses: Accesses::new(program, Calls::Summarized), universes }
    }

    /// Whether `variable`, which `proc` sees, may be uninitialized in a `state` of `proc`.
    pub fn is_uninitialized(&self, proc: Proc, state: &Union, variable: Variable) -> bool {
        has_variable(self.accesses.program, proc, &state.0, variable)
    }

    fn nothing(&self, proc: Proc) -> BitSet {
        BitSet::empty(Scope::new(self.accesses.program, proc).memory() + 1)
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
        let reader = match self.accesses.program[point].statement {
            Statement::Resume(call) => call,
            _ => point,
        };
        let (access, mut set) = (self.accesses.of(point), state.0.clone());
        if self.accesses.of(reader).reads.iter().any(|&slot| set.contains(slot)) {
            access.writes().for_each(|slot| set.insert(slot));
        } else {
            access.assigns.iter().for_each(|&slot| set.remove(slot));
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
