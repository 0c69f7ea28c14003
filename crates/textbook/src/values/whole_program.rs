//! What a value analysis wants to know of the whole program before it starts.

use std::collections::BTreeSet;

use optc_ir::Const;
use optc_ir::entity::{EntitySet, SecondaryMap};

use crate::program::{Call, ExprData, Place, Proc, Program, Statement, Variable};

/// Each threshold can cost a loop one more round.
const MAX_THRESHOLDS: usize = 64;

/// The integer literals in ascending order. If they are too many, those in tests go first, and then
/// the small ones.
pub(super) fn thresholds(program: &Program) -> Vec<i64> {
    let exprs = program.exprs();
    let tests = program.points().filter_map(|point| match program[point].statement {
        Statement::Test(condition) => Some(condition),
        _ => None,
    });
    let tested = exprs.within(tests);
    let literals = exprs.iter().filter_map(|expr| match exprs[expr] {
        ExprData::Const(Const::Int(n)) => {
            Some((tested.binary_search(&expr).is_err(), n.unsigned_abs(), n))
        }
        _ => None,
    });
    let ranked: BTreeSet<_> = literals.collect();
    let mut chosen: Vec<_> = ranked.into_iter().take(MAX_THRESHOLDS).map(|(.., n)| n).collect();
    chosen.sort_unstable();
    chosen
}

/// The globals that some call may change.
pub(super) fn changed_by_calls(program: &Program) -> Vec<Variable> {
    let mut called = EntitySet::new();
    for point in program.points() {
        if let Statement::Call(call) = &program[point].statement {
            let Some(callee) = call.callee else { return program.globals().to_vec() };
            called.insert(callee);
        }
    }
    let mut assigned = EntitySet::new();
    for point in program.points().filter(|&point| called.contains(program[point].proc)) {
        match &program[point].statement {
            Statement::Assign(Place::Variable(x) | Place::Element(x, _), _) => {
                assigned.insert(*x);
            }
            Statement::Call(Call { results, .. }) => {
                assigned.extend(results.iter().flatten().copied())
            }
            _ => {}
        }
    }
    let may_change = |&x: &Variable| assigned.contains(x) || program[x].is_address_taken;
    program.globals().iter().copied().filter(may_change).collect()
}

/// How many values each procedure's `return` statements give.
pub(super) fn result_counts(program: &Program) -> SecondaryMap<Proc, usize> {
    let mut counts = SecondaryMap::new();
    for point in program.points() {
        if let Statement::Return(values) = &program[point].statement {
            counts[program[point].proc] = values.len();
        }
    }
    counts
}

/// Those of `variables` whose address is taken.
pub(super) fn addressed(program: &Program, variables: &[Variable]) -> Vec<Variable> {
    variables.iter().copied().filter(|&variable| program[variable].is_address_taken).collect()
}
