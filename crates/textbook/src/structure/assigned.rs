//! `assigned`: the variables that a call of each procedure may assign, whatever the order.
//!
//! As in Nielson's notes, `AV(p) = (IAV(p) \ value parameters) ∪ ⋃ { AV(q) | q ∈ ICP(p) }`, except
//! that the private locals of a callee, which WHILE does not have, stay out of its callers' sets.
//! The procedures of a cycle of calls inherit the same, so one pass over the components of the call
//! graph, callees first, gives the least solution.

use std::collections::BTreeSet;

use optc_graph::{Components, DepthFirst, Graph};
use optc_ir::entity::{EntityRef, EntitySet, PrimaryMap};

use super::set;
use crate::framework::{Options, spans};
use crate::program::{Place, Point, Proc, Program, Statement, Variable};
use crate::table::Table;

/// The sets of one procedure.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Assigned {
    /// IAV: the variables that its own statements may assign.
    pub direct: BTreeSet<Variable>,
    /// ICP: the procedures that its own statements may call.
    pub called: BTreeSet<Proc>,
    /// AV: the variables that a call of it may assign.
    pub all: BTreeSet<Variable>,
}

/// What single statements do. A pointer may lead to anything whose address is taken.
struct Effects<'a> {
    program: &'a Program,
    addressed: Vec<Variable>,
    addressed_procs: Vec<Proc>,
}

impl Effects<'_> {
    fn new(program: &Program) -> Effects<'_> {
        let addressed = program.variables().filter(|&x| program[x].is_address_taken).collect();
        Effects { program, addressed, addressed_procs: program.address_taken_procs() }
    }

    fn assigns(&self, point: Point) -> Vec<Variable> {
        match &self.program[point].statement {
            &Statement::Assign(Place::Variable(x) | Place::Element(x, _), _) => vec![x],
            Statement::Assign(Place::Deref(_), _) => self.addressed.clone(),
            Statement::Call(call) => call.results.iter().flatten().copied().collect(),
            _ => Vec::new(),
        }
    }

    fn calls(&self, point: Point) -> &[Proc] {
        match &self.program[point].statement {
            Statement::Call(call) if call.is_indirect => &self.addressed_procs,
            Statement::Call(call) => call.callee.as_slice(),
            _ => &[],
        }
    }
}

/// The sets of every procedure.
pub fn analyze(program: &Program) -> PrimaryMap<Proc, Assigned> {
    let (effects, root) = (Effects::new(program), Proc::new(program.procs().len()));
    let (mut sets, mut calls) = (PrimaryMap::<Proc, Assigned>::new(), Vec::new());
    let mut results = EntitySet::new();
    for proc in program.procs() {
        let direct: BTreeSet<_> = program.rows(proc).flat_map(|p| effects.assigns(p)).collect();
        let called: BTreeSet<_> =
            program.rows(proc).flat_map(|p| effects.calls(p)).copied().collect();
        let mut all = direct.clone();
        program[proc].params.iter().for_each(|param| _ = all.remove(param));
        if let Statement::End(variables) = &program[program[proc].end].statement {
            variables.iter().for_each(|&variable| _ = results.insert(variable));
        }
        calls.extend(called.iter().map(|&callee| (proc, callee)).chain([(root, proc)]));
        sets.push(Assigned { direct, called, all });
    }

    let is_shared = |&x: &Variable| {
        program[x].owner().is_none() || program[x].is_address_taken || results.contains(x)
    };
    let graph = Graph::new(root.index() + 1, root, &calls);
    for component in Components::new(&graph, &DepthFirst::new(&graph)).iter().skip(1).rev() {
        let callees: BTreeSet<_> = component.iter().flat_map(|&p| graph.successors(p)).collect();
        let assigned = callees.into_iter().flat_map(|&callee| &sets[callee].all);
        let inherited: BTreeSet<_> = assigned.copied().filter(is_shared).collect();
        component.iter().for_each(|&proc| sets[proc].all.extend(&inherited));
    }
    sets
}

/// `iav`, `icp` and `av` for each procedure, and the first two for each row.
pub fn table(program: &Program) -> Table {
    table_with(program, &Options::default())
}

pub(crate) fn table_with(program: &Program, options: &Options) -> Table {
    let (sets, effects) = (analyze(program), Effects::new(program));
    let name = |&variable: &Variable| program.name(variable);
    let proc_name = |&proc: &Proc| program[proc].name.as_str();
    let sections = sets.iter().map(|(proc, Assigned { direct, called, all })| {
        let mut section = spans::section(program, proc, &[], options, |span| {
            let assigns = span.points().flat_map(|point| effects.assigns(point));
            let calls = span.points().flat_map(|point| effects.calls(point));
            vec![("iav", set(assigns.map(|it| name(&it)))), ("icp", set(calls.map(proc_name)))]
        });
        section.summary = vec![
            ("iav", set(direct.iter().map(name))),
            ("icp", set(called.iter().map(proc_name))),
            ("av", set(all.iter().map(name))),
        ];
        section
    });
    super::table("assigned", sections)
}
