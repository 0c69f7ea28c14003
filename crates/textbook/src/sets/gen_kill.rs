//! The bit-vector problems, as specifications for the solvers.

use optc_analysis::dataflow::{BitSet, Intersection, Union};

use super::access::{Accesses, Calls, Scope};
use super::equations::Equations;
use super::expressions::{self, Exposed};
use super::{copies, live, reaching};
use crate::framework::{BitVector, Direction, Options, Specification};
use crate::program::{Point, Proc, Program, Variable};
use crate::table::Fact;

macro_rules! bit_vector_problems {
    ($($(#[$doc:meta])* $vis:vis $name:ident: $direction:ident, $state:ident, $lattice:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Debug)]
        $vis struct $name<'p>(pub(super) Equations<'p>);

        impl Specification for $name<'_> {
            type State = $state;

            const DIRECTION: Direction = Direction::$direction;

            fn boundary(&self, proc: Proc) -> $state {
                $state(self.0.boundary(proc).clone())
            }

            fn transfer(&self, point: Point, state: &$state) -> Option<$state> {
                Some($state(self.0.applied(point, state.0.clone())))
            }

            fn describe(&self, proc: Proc, state: &$state) -> Fact {
                self.0.universe(proc).fact(&state.0)
            }

            fn enter(&self, _: Point, callee: Proc, caller: &$state) -> $state {
                $state(self.0.with_shared(self.0.boundary(callee), &caller.0))
            }

            fn leave(&self, at: Point, _: Proc, caller: &$state, inner: &$state) -> Option<$state> {
                Some($state(self.0.applied(at, self.0.with_shared(&caller.0, &inner.0))))
            }

            fn bit_vector(&self, proc: Proc) -> Option<BitVector<$state>> {
                Some(BitVector::$lattice(self.0.universe(proc).len()))
            }

            fn gen_kill(&self, point: Point) -> Option<(Vec<String>, Vec<String>)> {
                let universe = self.0.universe(self.0.program[point].proc);
                Some((universe.names(self.0.generated(point)), universe.names(self.0.killed(point))))
            }
        }
    )*};
}

bit_vector_problems! {
    /// The variables that some path reads before it overwrites them.
    pub LiveVariables: Backward, Union, union;
    /// The assignments whose values may still be in their variables.
    pub ReachingDefinitions: Forward, Union, union;
    /// The expressions that every path has evaluated since their operands last changed.
    pub AvailableExpressions: Forward, Intersection, intersection;
    /// The expressions that every path will evaluate before their operands change.
    pub VeryBusyExpressions: Backward, Intersection, intersection;
    /// The copies that every path has made since either of their variables last changed.
    pub AvailableCopies: Forward, Intersection, intersection;
    /// The expressions that some path has evaluated since their operands last changed.
    pub(super) PartiallyAvailable: Forward, Union, union;
}

impl<'p> LiveVariables<'p> {
    /// The problem for `program`, to be solved with these `options`.
    pub fn new(program: &'p Program, options: &Options) -> Self {
        Self(live::equations(program, Calls::under(options)))
    }

    /// Whether `variable`, which `proc` sees, is live in a `state` of `proc`.
    pub fn is_live(&self, proc: Proc, state: &Union, variable: Variable) -> bool {
        has_variable(self.0.program, proc, &state.0, variable)
    }
}

impl<'p> ReachingDefinitions<'p> {
    /// The problem for `program`, to be solved with these `options`.
    pub fn new(program: &'p Program, options: &Options) -> Self {
        Self(reaching::equations(
            &Accesses::new(program, Calls::under(options)),
            Calls::under(options),
        ))
    }
}

impl<'p> AvailableExpressions<'p> {
    /// The problem for `program`.
    pub fn new(program: &'p Program) -> Self {
        Self(expressions::equations(program, Exposed::Downwards, Calls::Summarized))
    }
}

impl<'p> VeryBusyExpressions<'p> {
    /// The problem for `program`.
    pub fn new(program: &'p Program) -> Self {
        Self(expressions::equations(program, Exposed::Upwards, Calls::Summarized))
    }
}

impl<'p> AvailableCopies<'p> {
    /// The problem for `program`.
    pub fn new(program: &'p Program) -> Self {
        Self(copies::equations(program, Calls::Summarized))
    }
}

pub(super) fn has_variable(program: &Program, proc: Proc, set: &BitSet, it: Variable) -> bool {
    set.contains(Scope::new(program, proc).slot(it))
}
