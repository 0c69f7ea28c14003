//! Available copies: `x = y` holds from `x := y` until either of the two may change.

use hashbrown::HashMap;

use super::access::{Accesses, Calls, Scope};
use super::equations::{Equations, ProcEquations, Transfer};
use super::universe::{Member, Universe};
use crate::program::{ExprData, Place, Point, Proc, Program, Statement, Variable};

/// Where `calls` are followed, the procedures share the copies between globals.
pub(super) fn equations(program: &Program, calls: Calls) -> Equations<'_> {
    let accesses = Accesses::new(program, calls);
    let mut shared = Copies::default();
    let is_global = |variable: &Variable| program[*variable].owner().is_none();
    for point in program.points().filter(|_| calls == Calls::Followed) {
        if let Some(pair) = copy_at(program, point).filter(|pair| pair.iter().all(is_global)) {
            shared.member(program, program[point].proc, pair);
        }
    }
    let equations = Equations::new(program, |proc| {
        let mut copies = shared.clone();
        let transfer = |&point| {
            let member = copy_at(program, point).map(|pair| copies.member(program, proc, pair));
            let generated = member.into_iter().collect();
            Transfer { generated, ..Transfer::spoiling(accesses.of(point)) }
        };
        let transfers = program[proc].points.iter().map(transfer).collect();
        ProcEquations { boundary: copies.universe.set([]), universe: copies.universe, transfers }
    });
    equations.sharing(shared.universe.len())
}

#[derive(Clone, Default)]
struct Copies {
    universe: Universe,
    members: HashMap<[Variable; 2], Member>,
}

impl Copies {
    fn member(&mut self, program: &Program, proc: Proc, pair: [Variable; 2]) -> Member {
        *self.members.entry(pair).or_insert_with(|| {
            let name = pair.map(|variable| program.name(variable)).join(" = ");
            self.universe.add(name, pair.map(|variable| Scope::new(program, proc).slot(variable)))
        })
    }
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
