//! Puts a solution in words.

use std::collections::BTreeSet;

use optc_ir::entity::EntityRef;

use super::solution::{Closure, Context, Solution};
use super::spans::{self, Span};
use super::{
    Convention, Direction, Options, SolveError, Solver, Specification, limits, solve, width,
};
use crate::program::{Point, Proc, Program};
use crate::table::{Column, Fact, Section, Step, Table};

const MEET_NOTE: &str =
    "Paths meet, as in Khedker's notes: top is \"no value yet\", and bot is \"anything\".";
const CLOSURE_NOTE: &str = "At the header of a natural loop, k is how many of x, f(x), f(f(x)), ... \
    its closure takes, where x enters the loop and f is one trip.";

/// Solves the analysis `spec`, and makes its table under the given `name`.
pub fn tabulate<A: Specification>(
    name: &str,
    program: &Program,
    spec: &A,
    options: &Options,
) -> Result<Table, SolveError> {
    let solution = solve(program, spec, options)?;
    let writer = Writer { program, spec, options, solution: &solution };
    let mut notes = solution.notes.clone();
    notes.extend(options.context_note());
    let wanted = [
        (options.lattice == Convention::Meet, MEET_NOTE),
        (options.width, width::NOTE),
        (options.closures, CLOSURE_NOTE),
    ];
    notes.extend(wanted.into_iter().filter(|it| it.0).map(|it| it.1.to_owned()));
    // With contexts, all procedures make one graph.
    let passes = options.context.and(solution.passes_by_graph.first().copied());
    Ok(Table {
        analysis: name.to_owned(),
        notes,
        summary: passes.into_iter().flat_map(width::columns).collect(),
        sections: program.procs().flat_map(|proc| writer.sections(proc)).collect(),
        trace: writer.trace(),
        stats: if options.stats { writer.stats() } else { Vec::new() },
    })
}

fn turn_over(value: &mut String) {
    match value.as_str() {
        "top" => *value = "bot".to_owned(),
        "bot" => *value = "top".to_owned(),
        _ => {}
    }
}

struct Writer<'a, A: Specification> {
    program: &'a Program,
    spec: &'a A,
    options: &'a Options,
    solution: &'a Solution<A::State>,
}

impl<A: Specification> Writer<'_, A> {
    fn fact(&self, point: Point, state: Option<&A::State>) -> Fact {
        let proc = self.program[point].proc;
        let describe = |state| self.spec.describe(proc, state);
        let mut fact = state.map_or_else(|| self.spec.describe_unreached(proc), describe);
        match &mut fact {
            _ if self.options.lattice == Convention::Join => {}
            Fact::State(values) => values.iter_mut().for_each(|(_, value)| turn_over(value)),
            Fact::Text(value) => turn_over(value),
            _ => {}
        }
        fact
    }

    fn sections(&self, proc: Proc) -> Vec<Section> {
        let section = |context: Option<&Context<_>>| {
            let calls = context.map_or(&[][..], |it| &it.calls);
            let columns = |span| self.columns(context, span);
            let section = spans::section(self.program, proc, calls, self.options, columns);
            Section { summary: self.summary(proc), ..section }
        };
        self.solution.shown(proc).into_iter().map(section).collect()
    }

    fn summary(&self, proc: Proc) -> Vec<Column> {
        let mut columns = Vec::new();
        if self.options.width && self.options.context.is_none() {
            columns.extend(width::columns(self.solution.passes_by_graph[proc.index()]));
        }
        // Constant gen and kill sets make f(f(x)) equal to f(x).
        if self.options.closures && self.spec.bit_vector(proc).is_some() {
            columns.push(("k_at_most", Fact::Number(2)));
        }
        columns
    }

    fn columns(&self, context: Option<&Context<A::State>>, span: Span) -> Vec<Column> {
        let Span { first: point, last } = span;
        let mut columns = Vec::from_iter(self.gen_kill(span).into_iter().flatten());
        let [near, far] = [point, last].map(|point| context.map(|it| it.at(point)));
        columns.push(("before", self.fact(point, near.and_then(|it| it.before.as_ref()))));
        columns.push(("after", self.fact(point, far.and_then(|it| it.after.as_ref()))));
        if let Some(edges) = far.and_then(|it| it.branches.as_deref()) {
            let facts = edges.each_ref().map(|state| self.fact(point, state.as_ref()));
            if facts[0] != facts[1] {
                columns.extend(["after_true", "after_false"].into_iter().zip(facts));
            }
        }
        if [near, far].into_iter().flatten().any(|it| it.beats_fixed_point) {
            columns.push(("more_precise", Fact::Flag(true)));
        }
        let closures = &self.solution.closures;
        if let Ok(at) = closures.binary_search_by_key(&point, |closure| closure.header) {
            columns.push(match closures[at] {
                Closure { k, is_whole: true, .. } => ("k", Fact::Number(k as u64)),
                Closure { k, .. } => ("k", Fact::Text(format!("over {k}"))),
            });
        }
        columns
    }

    /// The gen and kill sets of `span`, if they are wanted.
    fn gen_kill(&self, span: Span) -> Option<[Column; 2]> {
        if !self.options.gen_kill {
            return None;
        }
        let mut points = Vec::from_iter(span.points());
        if A::DIRECTION == Direction::Backward {
            points.reverse();
        }
        let (mut generated, mut killed) = (BTreeSet::new(), BTreeSet::new());
        for point in points {
            let (gains, losses) = self.spec.gen_kill(point)?;
            losses.iter().for_each(|lost| _ = generated.remove(lost));
            generated.extend(gains);
            killed.extend(losses);
        }
        Some(
            [("gen", generated), ("kill", killed)]
                .map(|(name, set)| (name, Fact::Set(Vec::from_iter(set)))),
        )
    }

    fn trace(&self) -> Vec<Step> {
        let program = self.program;
        let name = |(point, calls): &(Point, Vec<Point>)| spans::place(program, *point, calls);
        let side = if A::DIRECTION == Direction::Forward { "after" } else { "before" };
        let steps = self.solution.trace.iter().map(|step| Step {
            point: name(&step.place),
            value: vec![(side, self.fact(step.place.0, step.output.as_ref()))],
            worklist: step.waiting.iter().map(name).collect(),
        });
        let terms = self.solution.closures.iter().flat_map(|closure| {
            let header = name(&(closure.header, Vec::new()));
            closure.terms.iter().enumerate().map(move |(power, state)| Step {
                point: format!("f^{power} at {header}"),
                value: vec![(side, self.fact(closure.header, state.as_ref()))],
                worklist: Vec::new(),
            })
        });
        steps.chain(terms.take(limits::MAX_STEPS)).collect()
    }

    fn stats(&self) -> Vec<Column> {
        let solution = self.solution;
        let mut counts = vec![("visits", solution.visits)];
        if self.options.solver == Solver::RoundRobin {
            counts.push(("passes", solution.passes));
        }
        if self.options.context.is_some() {
            counts.push(("contexts", solution.contexts.values().map(Vec::len).sum()));
        }
        counts.into_iter().map(|(name, count)| (name, Fact::Number(count as u64))).collect()
    }
}
