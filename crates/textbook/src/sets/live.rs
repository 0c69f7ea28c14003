//! Live variables: those that some path reads before it overwrites them.

use optc_analysis::dataflow::BitSet;

use super::access::{Accesses, Calls, Scope, Slot, is_named_output};
use super::equations::{Equations, ProcEquations, Transfer};
use super::universe::Universe;
use crate::program::{Proc, Program, Statement};

pub(super) fn equations(program: &Program, calls: Calls) -> Equations<'_> {
    let accesses = Accesses::new(program, calls);
    let ends = Ends::new(&accesses);
    Equations::new(program, |proc| {
        let universe = Universe::of_variables(program, proc);
        let transfer = |&point| {
            let access = accesses.of(point);
            let variables = access.reads.iter().copied().filter(|&slot| slot < universe.len());
            Transfer {
                generated: variables.collect(),
                killed: access.assigns.clone(),
                ..Transfer::default()
            }
        };
        let transfers = program[proc].points.iter().map(transfer).collect();
        let boundary = universe.set(ends.live(proc));
        ProcEquations { universe, boundary, transfers }
    })
    .sharing(if calls == Calls::Followed { program.globals().len() } else { 0 })
}

/// What is live at the end of each procedure.
#[derive(Debug)]
pub(super) struct Ends<'p> {
    program: &'p Program,
    /// The globals that a caller may go on to read.
    wanted: BitSet,
    main_is_called: bool,
}

impl<'p> Ends<'p> {
    pub(super) fn new(accesses: &Accesses<'p>) -> Ends<'p> {
        let (program, globals) = (accesses.program, accesses.program.globals().len());
        let is_library = program.main().is_none();
        let mut wanted = if is_library { BitSet::full(globals) } else { BitSet::empty(globals) };
        let reads = program.points().flat_map(|point| &accesses.of(point).reads);
        reads.filter(|&&slot| slot < globals).for_each(|&slot| wanted.insert(slot));
        let callees = program.points().filter_map(|point| match &program[point].statement {
            Statement::Call(call) => call.callee,
            _ => None,
        });
        let main_is_called =
            callees.chain(program.address_taken_procs()).any(|it| Some(it) == program.main());
        Ends { program, wanted, main_is_called }
    }

    /// The named outputs, and if `proc` may return to a caller, the globals that anything reads.
    pub(super) fn live(&self, proc: Proc) -> impl Iterator<Item = Slot> + '_ {
        let (program, scope) = (self.program, Scope::new(self.program, proc));
        let returns = self.main_is_called || program.main() != Some(proc);
        let live = program.scope(proc).filter(move |&variable| {
            let is_global = program[variable].owner().is_none();
            is_named_output(program, variable)
                || returns && is_global && self.wanted.contains(scope.slot(variable))
        });
        live.map(move |variable| scope.slot(variable))
    }
}

/// What a table of live or faint variables assumes.
pub(super) fn note(program: &Program) -> String {
    let outputs = program.variables().filter(|&variable| is_named_output(program, variable));
    let mut names: Vec<_> = outputs.map(|variable| program.name(variable)).collect();
    names.sort_unstable();
    if names.is_empty() {
        "Nothing is live at the end, since no live-out variables are named.".to_owned()
    } else {
        format!("Live at the end: {}.", names.join(", "))
    }
}
