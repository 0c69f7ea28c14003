//! The value analyses: any [`ValueDomain`] run on a [`Program`].
//!
//! A state maps each variable in scope to a value of the domain. An array has one value for all its
//! elements, a store may reach any variable whose address is taken, and a load gives anything.
//! Each edge of a test keeps the part of the state that can take it, and is unreached if none can.
//!
//! A domain of your own gets all of this, with every solver:
//!
//! ```
//! use optc_analysis::{ValueDomain, dataflow::Lattice};
//! use optc_ir::{Const, Op};
//! use optc_textbook::{program::Program, table::Fact, values};
//!
//! /// Whether a number may be even, and whether it may be odd.
//! #[derive(Clone, Copy, PartialEq)]
//! struct Parity(bool, bool);
//!
//! impl Lattice for Parity {
//!     fn join(&mut self, other: &Parity) -> bool {
//!         let both = Parity(self.0 | other.0, self.1 | other.1);
//!         std::mem::replace(self, both) != both
//!     }
//! }
//!
//! impl ValueDomain for Parity {
//!     const BOTTOM: Parity = Parity(false, false);
//!     const TOP: Parity = Parity(true, true);
//!
//!     fn of(value: Const) -> Parity {
//!         if let Const::Int(n) = value { Parity(n % 2 == 0, n % 2 != 0) } else { Parity::TOP }
//!     }
//!
//!     fn evaluate(op: Op, args: &[Parity]) -> Parity {
//!         match (op, args) {
//!             (Op::Add | Op::Sub, [a, b]) => Parity(a.0 & b.0 | a.1 & b.1, a.0 & b.1 | a.1 & b.0),
//!             (Op::Mul, [a, b]) => Parity(a.0 | b.0, a.1 & b.1),
//!             _ => Parity::TOP,
//!         }
//!     }
//! }
//!
//! impl std::fmt::Display for Parity {
//!     fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
//!         f.write_str([["bot", "odd"], ["even", "top"]][self.0 as usize][self.1 as usize])
//!     }
//! }
//!
//! let source = optc::formats::Source::new("odd.while", "x := 2 * x + 1");
//! let program = Program::new(&optc::formats::read(&source, &Default::default()).unwrap().module);
//! let table = values::table::<Parity>("parity", &program, &Default::default()).unwrap();
//! assert!(table.sections[0].rows[0].columns.contains(&("after", Fact::state([("x", "odd")]))));
//! ```

mod domains;
mod environment;
mod expressions;
mod statements;
mod whole_program;

use std::collections::BTreeMap;
use std::fmt::Display;

use optc_analysis::{Constant, Overflow, ValueDomain};
use optc_ir::entity::SecondaryMap;

use crate::framework::{Convention, Options, SolveError, Specification, Uninit, tabulate};
use crate::program::{Call, Point, Proc, Program, Statement, Variable};
use crate::table::{Fact, Table};
pub use domains::{Sign, ValueSet, Zeroness};
pub use environment::Environment;

/// The table, under the given `name`, of the values in `D` of a program's variables.
///
/// # Errors
/// If the solver runs into one of its limits.
pub fn table<D: ValueDomain + Display>(
    name: &str,
    program: &Program,
    options: &Options,
) -> Result<Table, SolveError> {
    let mut table = tabulate(name, program, &ValueAnalysis::<D>::new(program, options), options)?;
    let overflow = match options.overflow {
        Overflow::Unbounded => "Integers are taken to be unbounded.",
        Overflow::Wrap => "Integers wrap at 64 bits.",
    };
    let least = if options.lattice == Convention::Meet { "top" } else { "bot" };
    let uninit = (options.uninit == Uninit::Bottom).then(|| {
        format!("Unassigned variables start at {least}, which is unsound for inputs, and tests refine nothing.")
    });
    table.notes.splice(..0, [overflow.to_owned()].into_iter().chain(uninit));
    Ok(table)
}

/// The table of constant propagation, which says whose version it is.
pub(crate) fn constants(program: &Program, options: &Options) -> Result<Table, SolveError> {
    let mut table = table::<Constant>("const", program, options)?;
    if options.nielson {
        let note = "This is Nielson's version: no branch is pruned, and an operation with an unknown operand is unknown.";
        table.notes.insert(1, note.to_owned());
    } else if options.uninit == Uninit::Top {
        let note = "Tests refine values, and a branch that cannot be taken is pruned; Nielson's version (--nielson) does neither.";
        table.notes.insert(1, note.to_owned());
    }
    if options.closures && options.context.is_none() {
        // Each variable can rise twice, and each term but the first raises one at least.
        for (proc, section) in program.procs().zip(&mut table.sections) {
            let bound = 2 * program.scope(proc).count() as u64 + 1;
            section.summary.push(("k_at_most", Fact::Number(bound)));
        }
    }
    Ok(table)
}

/// The equations for the values in `D` of a program's variables.
#[derive(Debug)]
pub struct ValueAnalysis<'a, D> {
    program: &'a Program,
    overflow: Overflow,
    max_values: usize,
    is_nielsons: bool,
    /// The value of a variable that nothing has assigned.
    unassigned: D,
    /// Where the states of its scope keep each variable.
    places: SecondaryMap<Variable, usize>,
    thresholds: Vec<i64>,
    result_counts: SecondaryMap<Proc, usize>,
    /// The globals that some call may change.
    changed_by_calls: Vec<Variable>,
    addressed_globals: Vec<Variable>,
    /// The locals of each procedure whose address is taken.
    addressed: SecondaryMap<Proc, Vec<Variable>>,
}

impl<'a, D: ValueDomain> ValueAnalysis<'a, D> {
    /// The equations for `program`, under the `overflow`, `uninit`, `nielson` and `max_values`
    /// of `options`.
    pub fn new(program: &'a Program, options: &Options) -> Self {
        let (mut places, mut addressed) = (SecondaryMap::new(), SecondaryMap::new());
        program.globals().iter().zip(0..).for_each(|(&global, place)| places[global] = place);
        for proc in program.procs() {
            let locals = &program[proc].locals;
            locals.iter().zip(program.globals().len()..).for_each(|(&x, place)| places[x] = place);
            addressed[proc] = whole_program::addressed(program, locals);
        }
        ValueAnalysis {
            program,
            overflow: options.overflow,
            max_values: options.max_values,
            is_nielsons: options.nielson,
            unassigned: if options.uninit == Uninit::Bottom { D::BOTTOM } else { D::TOP },
            places,
            thresholds: whole_program::thresholds(program),
            result_counts: whole_program::result_counts(program),
            changed_by_calls: whole_program::changed_by_calls(program),
            addressed_globals: whole_program::addressed(program, program.globals()),
            addressed,
        }
    }

    /// The value of `variable` in a `state` of a procedure that sees it.
    pub fn variable<'s>(&self, state: &'s Environment<D>, variable: Variable) -> &'s D {
        &state.cells[self.places[variable]]
    }

    fn cell<'s>(&self, state: &'s mut Environment<D>, variable: Variable) -> &'s mut D {
        &mut state.cells[self.places[variable]]
    }

    /// The call of which `point` is either half.
    fn call_at(&self, point: Point) -> Option<&'a Call> {
        let first =
            if let Statement::Resume(call) = self.program[point].statement { call } else { point };
        if let Statement::Call(call) = &self.program[first].statement { Some(call) } else { None }
    }
}

impl<D: ValueDomain + Display> Specification for ValueAnalysis<'_, D> {
    type State = Environment<D>;
    const WIDENS: bool = D::WIDENS;

    fn boundary(&self, proc: Proc) -> Environment<D> {
        self.start(proc)
    }

    fn transfer(&self, point: Point, state: &Environment<D>) -> Option<Environment<D>> {
        self.after(point, state)
    }

    fn describe(&self, proc: Proc, state: &Environment<D>) -> Fact {
        let entry = |x| (self.program.name(x).to_owned(), self.variable(state, x).to_string());
        // A local hides a global of the same name, since it comes later.
        let values: BTreeMap<_, _> = self.program.scope(proc).map(entry).collect();
        Fact::State(values.into_iter().collect())
    }

    fn branch(&self, test: Point, outcome: bool, state: &Environment<D>) -> Option<Environment<D>> {
        match self.program[test].statement {
            Statement::Test(condition) => self.passing(state, condition, outcome),
            _ => Some(state.clone()),
        }
    }

    fn widen(&self, state: &mut Environment<D>, next: &Environment<D>) {
        for (ours, theirs) in state.cells.iter_mut().zip(&next.cells) {
            ours.widen_to(theirs, &self.thresholds);
        }
    }

    fn enter(&self, call: Point, callee: Proc, caller: &Environment<D>) -> Environment<D> {
        self.call_at(call)
            .map_or_else(|| self.start(callee), |call| self.entering(call, callee, caller))
    }

    fn leave(
        &self,
        point: Point,
        callee: Proc,
        caller: &Environment<D>,
        inner: &Environment<D>,
    ) -> Option<Environment<D>> {
        Some(self.returning(self.call_at(point)?, callee, caller, inner))
    }
}
