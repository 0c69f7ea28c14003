//! Puts a solution in words.

use std::collections::BTreeSet;

use super::solution::{Context, Solution};
use super::{Direction, Options, SolveError, Solver, Specification, solve};
use crate::program::{Point, Proc, Program, Statement};
use crate::table::{Column, Fact, Section, Step, Table};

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
    if let Some(length) = options.context {
        notes.push(format!("Calls are followed, with call strings of length at most {length}."));
    }
    Ok(Table {
        analysis: name.to_owned(),
        notes,
        summary: Vec::new(),
        sections: program.procs().flat_map(|proc| writer.sections(proc)).collect(),
        trace: writer.trace(),
        stats: if options.stats { writer.stats() } else { Vec::new() },
    })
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
        state.map_or_else(|| self.spec.describe_unreached(proc), |it| self.spec.describe(proc, it))
    }

    fn labels(&self, calls: &[Point]) -> Vec<String> {
        calls.iter().map(|&call| self.program.label(call).to_owned()).collect()
    }

    /// A section for each context that is reached, or else one that says that nothing is.
    fn sections(&self, proc: Proc) -> Vec<Section> {
        let section = |context: Option<&Context<_>>| Section {
            context: self.options.context.map(|_| self.labels(context.map_or(&[], |it| &it.calls))),
            ..self.program.section(proc, |point| self.columns(context, point))
        };
        let is_reached =
            |it: &&Context<_>| it.states.iter().any(|at| at.before.is_some() || at.after.is_some());
        let reached = self.solution.contexts(proc).iter().filter(is_reached);
        let sections: Vec<_> = reached.map(Some).map(section).collect();
        if sections.is_empty() { vec![section(None)] } else { sections }
    }

    fn columns(&self, context: Option<&Context<A::State>>, point: Point) -> Vec<Column> {
        // The row of a call also covers a resumption that has none.
        let last = match &self.program[point].statement {
            Statement::Call(call) if self.program[call.resume].label.is_none() => call.resume,
            _ => point,
        };
        let mut columns = Vec::from_iter(self.gen_kill(point, last).into_iter().flatten());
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
        columns
    }

    /// The gen and kill sets of the row that runs from `first` to `last`, if they are wanted.
    fn gen_kill(&self, first: Point, last: Point) -> Option<[Column; 2]> {
        if !self.options.gen_kill {
            return None;
        }
        let mut points = if first == last { vec![first] } else { vec![first, last] };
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
        let name = |(point, calls): &(Point, Vec<Point>)| {
            let (proc, mut name) = (program[*point].proc, program.label(*point).to_owned());
            if Some(proc) != program.main() {
                name = format!("{}:{name}", program[proc].name);
            }
            if calls.is_empty() {
                name
            } else {
                format!("{name} [{}]", self.labels(calls).join(", "))
            }
        };
        let side = if A::DIRECTION == Direction::Forward { "after" } else { "before" };
        let steps = self.solution.trace.iter().map(|step| Step {
            point: name(&step.place),
            value: vec![(side, self.fact(step.place.0, step.output.as_ref()))],
            worklist: step.waiting.iter().map(name).collect(),
        });
        steps.collect()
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
