//! Faint variables: those that are dead, or only used to compute other faint variables.
//!
//! The state is the complement, the strongly live variables. An assignment needs its operands only
//! if its target is needed, so gen depends on the state and this is no bit-vector problem.

use optc_analysis::dataflow::Union;
use optc_ir::Op;
use optc_ir::entity::PrimaryMap;

use super::access::{Accesses, Calls, Scope, Slot};
use super::live::Ends;
use super::universe::Universe;
use crate::framework::{Direction, Specification};
use crate::program::{Expr, ExprData, Place, Point, Proc, Program, Statement};
use crate::table::Fact;

/// The variables whose values cannot affect anything observable. A state holds all the others.
#[derive(Debug)]
pub struct FaintVariables<'p> {
    accesses: Accesses<'p>,
    ends: Ends<'p>,
    universes: PrimaryMap<Proc, Universe>,
}

impl<'p> FaintVariables<'p> {
    /// The problem for `program`.
    pub fn new(program: &'p Program) -> Self {
        let accesses = Accesses::new(program, Calls::Summarized);
        let universes = program.procs().map(|proc| Universe::of_variables(program, proc)).collect();
        FaintVariables { ends: Ends::new(&accesses), accesses, universes }
    }

    /// What `point` needs, given whether anything that it writes is needed.
    fn needs(&self, point: Point, is_wanted: bool) -> Vec<Slot> {
        let (program, proc) = (self.accesses.program, self.accesses.program[point].proc);
        let statement = &program[point].statement;
        let is_quiet =
            matches!(statement, Statement::Assign(Place::Variable(_) | Place::Element(..), _));
        let mut slots = if is_quiet && !is_wanted {
            let within = program.exprs().within(statement.evaluated());
            let decisive = within.iter().flat_map(|&expr| decisive(&program.exprs()[expr]));
            self.accesses.reads(proc, decisive.copied()).into_vec()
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
        Union(self.universes[proc].set(self.ends.live(proc)))
    }

    fn bottom(&self, proc: Proc) -> Option<Union> {
        Some(Union(self.universes[proc].set([])))
    }

    fn transfer(&self, point: Point, state: &Union) -> Option<Union> {
        let size = self.universes[self.accesses.program[point].proc].len();
        let (access, mut needed) = (self.accesses.of(point), state.0.clone());
        let is_wanted = access.writes().any(|slot| slot < size && needed.contains(slot));
        access.assigns.iter().for_each(|&slot| needed.remove(slot));
        self.needs(point, is_wanted).into_iter().for_each(|slot| needed.insert(slot));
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
