//! Reads of unassigned locals, and assignments that nothing reads.

use optc_analysis::dataflow::{BitSet, Union};
use optc_ir::entity::SecondaryMap;

use super::finding::{Finding, FindingKind};
use crate::framework::{Options, SolveError, Specification, solve};
use crate::program::{ExprData, Place, Point, Proc, Program, Statement, Variable};
use crate::sets::LiveVariables;
use crate::table::Fact;

pub(super) fn findings(program: &Program) -> Result<Vec<Finding>, SolveError> {
    Ok([unassigned_reads(program)?, dead_assignments(program)?].concat())
}

fn dead_assignments(program: &Program) -> Result<Vec<Finding>, SolveError> {
    // A program's results are not dead, whether or not the user named them.
    let (program, options) = (&program.naming_its_live_out(), Options::default());
    let liveness = LiveVariables::new(program, &options);
    let solution = solve(program, &liveness, &options)?;
    let dead = |point: Point| {
        let Statement::Assign(Place::Variable(variable), value) = program[point].statement else {
            return None;
        };
        // Skipping an item of input is a use for `read`.
        let reads_input = matches!(program.exprs()[value], ExprData::Apply(optc_ir::Op::Read, _));
        let is_live = liveness.is_live(program[point].proc, &solution.after(point)?, variable);
        (!is_live && !reads_input).then(|| {
            let message =
                format!("the value assigned to `{}` is never read", program.name(variable));
            Finding::new(program, point, FindingKind::DeadAssignment, message)
        })
    };
    Ok(program.points().filter_map(dead).collect())
}

fn unassigned_reads(program: &Program) -> Result<Vec<Finding>, SolveError> {
    let unassigned = Unassigned::new(program);
    let solution = solve(program, &unassigned, &Options::default())?;
    let mut findings = Vec::new();
    for point in program.points() {
        let Some(state) = solution.before(point) else { continue };
        let exprs = program.exprs().within(program[point].statement.evaluated());
        for variable in exprs.into_iter().filter_map(|expr| program.exprs()[expr].read_variable()) {
            if unassigned.members[variable].is_some_and(|member| state.0.contains(member)) {
                let message =
                    format!("`{}` may be read before it is assigned", program.name(variable));
                findings.push(Finding::new(program, point, FindingKind::UnassignedRead, message));
            }
        }
    }
    Ok(findings)
}

/// The locals that some path has not yet assigned. Inputs have values from the start, and a
/// variable whose address is taken may get one unseen, so neither is tracked.
struct Unassigned<'a> {
    program: &'a Program,
    members: SecondaryMap<Variable, Option<usize>>,
}

impl<'a> Unassigned<'a> {
    fn new(program: &'a Program) -> Self {
        let mut members = SecondaryMap::new();
        for proc in program.procs() {
            for (member, &local) in program[proc].locals.iter().enumerate() {
                let data = &program[local];
                let is_tracked = !(data.is_input || data.is_array || data.is_address_taken);
                members[local] = is_tracked.then_some(member);
            }
            program[proc].params.iter().for_each(|&param| members[param] = None);
        }
        Unassigned { program, members }
    }
}

impl Specification for Unassigned<'_> {
    type State = Union;

    fn boundary(&self, proc: Proc) -> Union {
        Union(BitSet::full(self.program[proc].locals.len()))
    }

    fn transfer(&self, point: Point, state: &Union) -> Option<Union> {
        let mut state = state.clone();
        let mut assign =
            |x: Variable| self.members[x].into_iter().for_each(|it| state.0.remove(it));
        match self.program[point].statement {
            Statement::Assign(Place::Variable(variable), _) => assign(variable),
            Statement::Resume(call) => {
                if let Statement::Call(call) = &self.program[call].statement {
                    call.results.iter().flatten().for_each(|&variable| assign(variable));
                }
            }
            _ => {}
        }
        Some(state)
    }

    fn describe(&self, proc: Proc, state: &Union) -> Fact {
        let is_in =
            |&&local: &&Variable| self.members[local].is_some_and(|it| state.0.contains(it));
        let locals = self.program[proc].locals.iter().filter(is_in);
        let mut names: Vec<_> = locals.map(|&local| self.program.name(local).to_owned()).collect();
        names.sort_unstable();
        Fact::Set(names)
    }
}
