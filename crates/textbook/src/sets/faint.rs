//! Faint variables: those that are dead, or only used to compute other faint variables.
//!
//! The state is the complement, the strongly live variables. An assignment needs its operands only
//! if its target is needed, so gen depends on the state and this is no bit-vector problem.
//!
//! Where calls are followed, the same holds of a call: an argument is needed only if its parameter
//! is, and what a callee returns only if the call's results are. One bit beyond the variables
//! carries that last fact from the resumption to the callee's end.

use optc_analysis::dataflow::{BitSet, Union};
use optc_ir::Op;
use optc_ir::entity::PrimaryMap;

use super::access::{Accesses, Calls, Scope, Slot};
use super::live::Ends;
use super::universe::{Universe, with_first};
use crate::framework::{Direction, Specification};
use crate::program::{Expr, ExprData, Place, Point, Proc, Program, Statement};
use crate::table::Fact;

/// The variables whose values cannot affect anything observable. A state holds all the others.
#[derive(Debug)]
pub struct FaintVariables<'p> {
    accesses: Accesses<'p>,
    calls: Calls,
    ends: Ends<'p>,
    universes: PrimaryMap<Proc, Universe>,
}

impl<'p> FaintVariables<'p> {
    /// The problem for `program`.
    pub fn new(program: &'p Program) -> Self {
        Self::with(program, Calls::Summarized)
    }

    pub(super) fn with(program: &'p Program, calls: Calls) -> Self {
        let accesses = Accesses::new(program, calls);
        let universes = program.procs().map(|proc| Universe::of_variables(program, proc)).collect();
        FaintVariables { ends: Ends::new(&accesses), accesses, calls, universes }
    }

    /// The bit that says whether the results of a call are needed.
    fn results(&self, proc: Proc) -> Slot {
        self.universes[proc].len()
    }

    fn set(&self, proc: Proc, slots: impl IntoIterator<Item = Slot>) -> BitSet {
        let mut set = BitSet::empty(self.results(proc) + 1);
        slots.into_iter().for_each(|slot| set.insert(slot));
        set
    }

    /// What evaluating `roots` needs even if their values are not.
    fn needs_anyway(&self, proc: Proc, roots: impl IntoIterator<Item = Expr>) -> Vec<Slot> {
        let exprs = self.accesses.program.exprs();
        let within = exprs.within(roots);
        let decisive = within.iter().flat_map(|&expr| decisive(&exprs[expr]));
        self.accesses.reads(proc, decisive.copied()).into_vec()
    }

    /// What `point` needs, given whether anything that it writes is needed.
    fn needs(&self, point: Point, is_wanted: bool) -> Vec<Slot> {
        let (program, proc) = (self.accesses.program, self.accesses.program[point].proc);
        let statement = &program[point].statement;
        let is_quiet = match statement {
            Statement::Assign(Place::Variable(_) | Place::Element(..), _) => true,
            Statement::Return(_) | Statement::End(_) => self.calls == Calls::Followed,
            _ => false,
        };
        let mut slots = if is_quiet && !is_wanted {
            self.needs_anyway(proc, statement.evaluated())
        } else {
            self.accesses.of(point).reads.to_vec()
        };
        slots.retain(|&slot| slot != Scope::new(program, proc).memory());
        slots
    }
}

/// The operands that decide whether an operation traps, or what other effect it has.
fn decisive(data: &ExprData) -> &[Expr] {
    match data {
        ExprData::Apply(Op::Div | Op::Rem, operands) => &operands[1..],
        ExprData::Apply(op, operands) if !op.info().traits.may_delete => operands,
        ExprData::ShortCircuit(_, operands) => &operands[..1],
        _ => &[],
    }
}

impl Specification for FaintVariables<'_> {
    type State = Union;

    const DIRECTION: Direction = Direction::Backward;

    fn boundary(&self, proc: Proc) -> Union {
        let results = (self.calls == Calls::Followed).then(|| self.results(proc));
        Union(self.set(proc, self.ends.live(proc).chain(results)))
    }

    fn bottom(&self, proc: Proc) -> Option<Union> {
        Some(Union(self.set(proc, [])))
    }

    fn transfer(&self, point: Point, state: &Union) -> Option<Union> {
        let data = &self.accesses.program[point];
        let (access, mut needed) = (self.accesses.of(point), state.0.clone());
        let results = self.results(data.proc);
        let is_wanted = match data.statement {
            Statement::Return(_) | Statement::End(_) => needed.contains(results),
            _ => access.writes().any(|slot| slot < results && needed.contains(slot)),
        };
        if matches!(data.statement, Statement::Resume(_)) && self.calls == Calls::Followed {
            needed.remove(results);
            if access.assigns.iter().any(|&slot| needed.contains(slot)) {
                needed.insert(results);
            }
        }
        access.assigns.iter().for_each(|&slot| needed.remove(slot));
        self.needs(point, is_wanted).into_iter().for_each(|slot| needed.insert(slot));
        Some(Union(needed))
    }

    fn enter(&self, call: Point, callee: Proc, caller: &Union) -> Union {
        let program = self.accesses.program;
        if self.calls == Calls::Summarized {
            return self.boundary(callee);
        }
        let is_wanted = caller.0.contains(self.results(program[call].proc));
        let own = self.set(callee, is_wanted.then(|| self.results(callee)));
        Union(with_first(program.globals().len(), &own, &caller.0))
    }

    fn leave(&self, point: Point, callee: Proc, caller: &Union, inner: &Union) -> Option<Union> {
        let (program, proc) = (self.accesses.program, self.accesses.program[point].proc);
        let (Statement::Call(call), Calls::Followed) = (&program[point].statement, self.calls)
        else {
            return self.transfer(point, caller);
        };
        let mut needed = with_first(program.globals().len(), &caller.0, &inner.0);
        let passed = call.args.iter().zip(&program[callee].params);
        let scope = Scope::new(program, callee);
        let wanted = passed.filter(|&(_, &param)| inner.0.contains(scope.slot(param)));
        let mut slots = self.needs_anyway(proc, call.args.iter().copied());
        slots.extend(self.accesses.reads(proc, wanted.map(|(&arg, _)| arg)));
        let memory = Scope::new(program, proc).memory();
        if self.accesses.of(point).reads.contains(&memory) {
            slots.extend(self.accesses.addressable(proc));
        }
        slots.into_iter().filter(|&slot| slot != memory).for_each(|slot| needed.insert(slot));
        Some(Union(needed))
    }

    fn describe(&self, proc: Proc, state: &Union) -> Fact {
        let universe = &self.universes[proc];
        universe.fact_of((0..universe.len()).filter(|&slot| !state.0.contains(slot)))
    }

    /// The constant parts: what the point makes faint, and what it needs in any case.
    fn gen_kill(&self, point: Point) -> Option<(Vec<String>, Vec<String>)> {
        let universe = &self.universes[self.accesses.program[point].proc];
        let access = self.accesses.of(point);
        let overwritten = access.assigns.iter().filter(|slot| !access.reads.contains(slot));
        Some((universe.names(overwritten.copied()), universe.names(self.needs(point, false))))
    }
}
