//! Reaching definitions: `x@5` if the value of `x` may come from statement 5, and `x@?` if it may
//! be the one that `x` had on entry.
//!
//! A write that is only possible or partial (to an element, through a pointer, in a callee) is a
//! definition that kills no other.

use hashbrown::HashMap;

use super::access::{Accesses, Calls, Scope, Slot};
use super::equations::{Equations, ProcEquations, Transfer};
use super::universe::{Member, Universe};
use crate::program::{Point, Proc, Program};

/// What a table of definitions has to explain.
pub(super) const NOTE: &str = "x@? is the value that x had on entry.";

pub(super) fn equations<'p>(accesses: &Accesses<'p>, calls: Calls) -> Equations<'p> {
    let shared = match calls {
        Calls::Summarized => Definitions::on_entry_to_globals(accesses.program),
        Calls::Followed => Definitions::of_globals(accesses),
    };
    let equations = Equations::new(accesses.program, |proc| of_proc(accesses, &shared, proc));
    equations.sharing(shared.universe.len())
}

fn of_proc(accesses: &Accesses, shared: &Definitions, proc: Proc) -> ProcEquations {
    let (program, scope) = (accesses.program, Scope::new(accesses.program, proc));
    let names: Vec<_> = program.scope(proc).map(|variable| program.name(variable)).collect();
    let (mut universe, globals) = (shared.universe.clone(), program.globals().len());
    let mut on_entry: Vec<Member> = (0..globals).collect();
    on_entry
        .extend((globals..names.len()).map(|slot| define(&mut universe, names[slot], slot, "?")));
    let transfer = |&point| {
        let written = written(accesses, point, scope.memory()).into_iter();
        let generated = written.map(|slot| match shared.members.get(&(point, slot)) {
            Some(&member) => member,
            None => define(&mut universe, names[slot], slot, program.label(point)),
        });
        Transfer {
            generated: generated.collect(),
            killed: accesses.of(point).assigns.clone(),
            ..Transfer::default()
        }
    };
    let transfers = program[proc].points.iter().map(transfer).collect();
    ProcEquations { boundary: universe.set(on_entry), universe, transfers }
}

/// The slots below `bound` that `point` defines, each once.
fn written(accesses: &Accesses, point: Point, bound: Slot) -> Vec<Slot> {
    let mut slots: Vec<_> = accesses.of(point).writes().filter(|&slot| slot < bound).collect();
    slots.sort_unstable();
    slots.dedup();
    slots
}

fn define(universe: &mut Universe, variable: &str, slot: Slot, label: &str) -> Member {
    universe.add(format!("{variable}@{label}"), [slot])
}

/// The definitions with which the universe of every procedure starts.
#[derive(Default)]
struct Definitions {
    universe: Universe,
    members: HashMap<(Point, Slot), Member>,
}

impl Definitions {
    fn on_entry_to_globals(program: &Program) -> Definitions {
        let mut definitions = Definitions::default();
        for (slot, &global) in program.globals().iter().enumerate() {
            define(&mut definitions.universe, program.name(global), slot, "?");
        }
        definitions
    }

    /// All that define a global. A label that two procedures use is written `g@f:5`.
    fn of_globals(accesses: &Accesses) -> Definitions {
        let (program, globals) = (accesses.program, accesses.program.globals());
        let mut uses = HashMap::<&str, usize>::new();
        for label in program.points().filter_map(|point| program[point].label.as_deref()) {
            *uses.entry(label).or_default() += 1;
        }
        let mut all = Definitions::on_entry_to_globals(program);
        for point in program.points() {
            for slot in written(accesses, point, globals.len()) {
                let mut label = program.label(point).to_owned();
                if uses.get(label.as_str()).is_some_and(|&count| count > 1) {
                    label = format!("{}:{label}", program[program[point].proc].name);
                }
                let member = define(&mut all.universe, program.name(globals[slot]), slot, &label);
                all.members.insert((point, slot), member);
            }
        }
        all
    }
}
