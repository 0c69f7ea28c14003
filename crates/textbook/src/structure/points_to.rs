//! `points-to`: Andersen's analysis, which is flow-insensitive and based on inclusion.
//!
//! It tells fields apart, but not the cells of an array or of one allocation, nor the calls of one
//! procedure. Arithmetic on a pointer is taken to stay within its object.

mod constraints;
mod object;
mod solver;

use std::collections::{BTreeMap, BTreeSet};

use super::{point_names, set};
use crate::program::{ExprData, Place, Point, Program, Statement, Variable};
use crate::table::{Fact, Table};
pub use object::{Location, Object, PointsTo};

/// What may point to what, or `None` if that takes too much effort: then anything may.
pub fn analyze(program: &Program) -> Option<PointsTo> {
    constraints::solve(program)
}

/// The pairs `p -> x` of the whole program, and what the value of each assignment may point to.
pub fn table(program: &Program) -> Table {
    let (result, names) = (analyze(program), Names::new(program));
    let columns = |point| {
        let objects = result.as_ref().and_then(|result| result.assigned.get(&point));
        let fact = objects.map(|objects| set(objects.iter().map(|&object| names.object(object))));
        Vec::from_iter(fact.map(|fact| ("points_to", fact)))
    };
    let sections = program.procs().map(|proc| program.section(proc, columns));
    let mut table = super::table("points-to", sections);
    let Some(result) = &result else {
        table.notes.push("The sets are too large to find, so anything may point anywhere.".into());
        table.summary.push(("points_to", Fact::Text("top".to_owned())));
        return table;
    };
    let mut pairs = Vec::new();
    for (&location, objects) in &result.targets {
        for from in names.location(location, result) {
            pairs.extend(objects.iter().map(|&to| format!("{from} -> {}", names.object(to))));
        }
    }
    table.notes.push("`alloc@3` is all the memory that statement 3 allocates.".to_owned());
    table.summary.push(("points_to", set(pairs)));
    table
}

struct Names<'a> {
    program: &'a Program,
    point: Box<dyn Fn(Point) -> String + 'a>,
    /// The variables through which each field is assigned.
    bases: BTreeMap<Variable, BTreeSet<Variable>>,
}

impl Names<'_> {
    fn new(program: &Program) -> Names<'_> {
        let mut bases = BTreeMap::<_, BTreeSet<_>>::new();
        for point in program.points() {
            if let Statement::Assign(Place::Element(field, base), _) = program[point].statement
                && let ExprData::Variable(base) = program.exprs()[base]
            {
                bases.entry(field).or_default().insert(base);
            }
        }
        Names { program, point: Box::new(point_names(program)), bases }
    }

    /// The locals of procedures other than the main one are written `f:x`.
    fn object(&self, object: Object) -> String {
        let program = self.program;
        match object {
            Object::Variable(x) => {
                match program[x].owner().filter(|&p| Some(p) != program.main()) {
                    Some(owner) => format!("{}:{}", program[owner].name, program.name(x)),
                    None => program.name(x).to_owned(),
                }
            }
            Object::Allocation(point) => format!("alloc@{}", (self.point)(point)),
            Object::Data(address) => program.expr_text(address),
        }
    }

    /// A field of an unknown object goes by each `p.f` that assigns it, or else by `?.f`.
    fn location(&self, location: Location, result: &PointsTo) -> Vec<String> {
        let (owners, field) = match location {
            Location::Object(object) => return vec![self.object(object)],
            Location::Field(object, field) => (vec![self.object(object)], field),
            Location::UnknownField(field) => {
                let bases = self.bases.get(&field).into_iter().flatten().copied();
                let is_unknown = |&base: &_| !result.targets.contains_key(&Location::Object(base));
                let unknown = bases.map(Object::Variable).filter(is_unknown);
                let owners: Vec<_> = unknown.map(|base| self.object(base)).collect();
                (if owners.is_empty() { vec!["?".to_owned()] } else { owners }, field)
            }
        };
        owners.iter().map(|owner| format!("{owner}.{}", self.program.name(field))).collect()
    }
}
