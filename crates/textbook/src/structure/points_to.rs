//! `points-to`: Andersen's analysis, which is flow-insensitive and based on inclusion.
//!
//! It tells fields apart, but not the cells of an array or of one allocation. Call strings give
//! each context its own copy of the locals whose address is not taken; all else is shared.
//! Arithmetic on a pointer is taken to stay within its object.

mod constraints;
mod object;
mod solver;

use std::collections::{BTreeMap, BTreeSet};

use super::{point_names, set};
use crate::framework::spans::{self, Span};
use crate::framework::{CallStrings, Options, SolveError};
use crate::program::{ExprData, Place, Point, Program, Statement, Variable};
use crate::table::{Fact, Table};
use constraints::Targets;
pub use object::{Location, Object, PointsTo};

/// What may point to what, or `None` if that takes too much effort: then anything may.
pub fn analyze(program: &Program) -> Option<PointsTo> {
    let (targets, assigned) = constraints::solve(program, &CallStrings::none(program), false)?;
    let assigned = assigned.into_iter().map(|((_, point), objects)| (point, objects)).collect();
    Some(PointsTo { targets, assigned })
}

/// The pairs `p -> x` of the whole program, and what the value of each assignment may point to.
pub fn table(program: &Program) -> Table {
    table_of(program, &CallStrings::none(program), &Options::default())
}

pub(crate) fn table_with(program: &Program, options: &Options) -> Result<Table, SolveError> {
    let strings = match options.context {
        Some(length) => CallStrings::new(program, length, options.max_context_points)?,
        None => CallStrings::none(program),
    };
    Ok(table_of(program, &strings, options))
}

fn table_of(program: &Program, strings: &CallStrings, options: &Options) -> Table {
    let (targets, assigned) =
        constraints::solve(program, strings, options.context.is_some()).unzip();
    let (names, assigned) = (Names::new(program), assigned.unwrap_or_default());
    let mut contexts = BTreeMap::<_, BTreeMap<_, _>>::new();
    for (at, instance) in strings.instances.iter().enumerate() {
        contexts.entry(instance.proc).or_default().insert(&instance.context[..], Some(at));
    }
    let mut table = super::table("points-to", []);
    for proc in program.procs() {
        // A procedure that is never called has its rows, with nothing in them.
        for (calls, at) in contexts.remove(&proc).unwrap_or_else(|| [(&[][..], None)].into()) {
            table.sections.push(spans::section(program, proc, calls, options, |span: Span| {
                let mut sets = span.points().filter_map(|it| assigned.get(&(at?, it))).peekable();
                let assigns = sets.peek().is_some();
                let fact = set(sets.flatten().map(|&object| names.object(object)));
                Vec::from_iter(assigns.then_some(("points_to", fact)))
            }));
        }
    }
    table.notes.extend(options.context_note());
    let Some(targets) = &targets else {
        table.notes.push("The sets are too large to find, so anything may point anywhere.".into());
        table.summary.push(("points_to", Fact::Text("top".to_owned())));
        return table;
    };
    let mut pairs = Vec::new();
    for (&location, objects) in targets {
        for from in names.location(location, targets) {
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
    fn location(&self, location: Location, targets: &Targets) -> Vec<String> {
        let (owners, field) = match location {
            Location::Object(object) => return vec![self.object(object)],
            Location::Field(object, field) => (vec![self.object(object)], field),
            Location::UnknownField(field) => {
                let bases = self.bases.get(&field).into_iter().flatten().copied();
                let is_unknown = |&base: &_| !targets.contains_key(&Location::Object(base));
                let unknown = bases.map(Object::Variable).filter(is_unknown);
                let owners: Vec<_> = unknown.map(|base| self.object(base)).collect();
                (if owners.is_empty() { vec!["?".to_owned()] } else { owners }, field)
            }
        };
        owners.iter().map(|owner| format!("{owner}.{}", self.program.name(field))).collect()
    }
}
