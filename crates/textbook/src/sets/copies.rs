//! Available copies: `x = y` holds from `x := y` until either of the two may change.

use hashbrown::HashMap;

use super::access::{Accesses, Calls, Scope};
use super::equations::{Equations, ProcEquations, Transfer};
use super::universe::Universe;
use crate::program::{ExprData, Place, Point, Program, Statement, Variable};

pub(super) fn equations(program: &Program) -> Equations<'_> {
    let accesses = Accesses::new(program, Calls::Summarized);
    Equations::new(program, |proc| {
        let scope = Scope::new(program, proc);
        let (mut universe, mut members) = (Universe::default(), HashMap::new());
        let transfer = |&point| {
            let member = copy_at(program, point).map(|pair| {
                *members.entry(pair).or_insert_with(|| {
                    let name = pair.map(|variable| program.name(variable)).join(" = ");
                    universe.add(name, pair.map(|variable| scope.slot(variable)))
                })
            });
            let killed = accesses.of(point).writes().collect();
            Transfer { generated: member.into_iter().collect(), killed }
        };
        let transfers = program[proc].points.iter().map(transfer).collect();
        ProcEquations { boundary: universe.set([]), universe, transfers }
    })
}

/// The target and the source, if `point` copies one variable to another.
fn copy_at(program: &Program, point: Point) -> Option<[Variable; 2]> {
    let Statement::Assign(Place::Variable(target), value) = program[point].statement else {
        return None;
    };
    match program.exprs()[value] {
        ExprData::Variable(source) if source != target => Some([target, source]),
        _ => None,
    }
}
