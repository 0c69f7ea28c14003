//! Use-definition and definition-use chains, read off the reaching definitions.

use hashbrown::HashMap;
use optc_analysis::dataflow::Union;

use super::ReachingDefinitions;
use super::access::{Accesses, Calls, Slot};
use super::reaching;
use super::universe::Member;
use crate::framework::spans::{self, Span};
use crate::framework::{Context, Options, Solution, SolveError, solve};
use crate::program::{Point, Proc, Program};
use crate::structure::point_names;
use crate::table::{Fact, Table};

/// The reaching definitions, and what each point uses.
struct Chains<'p> {
    accesses: Accesses<'p>,
    problem: ReachingDefinitions<'p>,
    solution: Solution<Union>,
}

impl<'p> Chains<'p> {
    fn new(program: &'p Program, options: &Options) -> Result<Self, SolveError> {
        let accesses = Accesses::new(program, Calls::under(options));
        let problem = ReachingDefinitions(reaching::equations(&accesses, Calls::under(options)));
        let solution = solve(program, &problem, &options.for_states_only())?;
        Ok(Chains { accesses, problem, solution })
    }

    /// Each variable that `user` reads, with each definition of it that reaches there in `context`.
    fn links(&self, context: &Context<Union>, user: Point) -> Vec<(Slot, Member)> {
        let Some(state) = &context.at(user).before else { return Vec::new() };
        let (universe, mut links) = (self.problem.0.universe(context.proc), Vec::new());
        for &slot in &self.accesses.of(user).reads {
            let reaching = universe.mentioning(slot).iter().filter(|&&it| state.0.contains(it));
            links.extend(reaching.map(|&definition| (slot, definition)));
        }
        links
    }
}

fn empty_table(analysis: &str, notes: &[&str], options: &Options) -> Table {
    let notes = notes.iter().map(|&note| note.to_owned()).chain(options.context_note()).collect();
    Table { analysis: analysis.to_owned(), notes, ..Table::default() }
}

/// For each statement, as `before`, the definitions that reach its uses: `x@2`, `z@?`.
///
/// # Errors
/// Those of [`solve`].
pub fn ud(program: &Program, options: &Options) -> Result<Table, SolveError> {
    let chains = Chains::new(program, options)?;
    let note = "Before each statement stand the definitions that reach its uses.";
    let mut table = empty_table("ud", &[note, reaching::NOTE], options);
    for proc in program.procs() {
        for context in chains.solution.shown(proc) {
            let calls = context.map_or(&[][..], |it| &it.calls);
            table.sections.push(spans::section(program, proc, calls, options, |span| {
                let links = span.points().filter_map(|user| Some(chains.links(context?, user)));
                let definitions = links.flatten().map(|(_, definition)| definition);
                let chain = chains.problem.0.universe(proc).fact_of(definitions);
                vec![("before", chain), ("after", Fact::Set(Vec::new()))]
            }));
        }
    }
    Ok(table)
}

/// For each statement, as `after`, the uses that its definitions reach in any context: `x@3`. The
/// uses of the values that a procedure starts with are its `entry`.
///
/// # Errors
/// Those of [`solve`].
pub fn du(program: &Program, options: &Options) -> Result<Table, SolveError> {
    let chains = Chains::new(program, options)?;
    let equations = &chains.problem.0;
    // A shared definition is the same one in every procedure.
    let key = |proc: Proc, member: Member| ((member >= equations.shared).then_some(proc), member);
    let mut definers = HashMap::new();
    for point in program.points() {
        definers.extend(equations.generated(point).map(|it| (key(program[point].proc, it), point)));
    }
    let (far_label, mut uses) = (point_names(program), HashMap::<Point, Vec<String>>::new());
    for proc in program.procs() {
        let names: Vec<_> = program.scope(proc).map(|variable| program.name(variable)).collect();
        for context in chains.solution.contexts(proc) {
            for &user in &program[proc].points {
                for (slot, definition) in chains.links(context, user) {
                    // The start defines nothing, so it can stand for the entry.
                    let definer =
                        *definers.get(&key(proc, definition)).unwrap_or(&program[proc].start);
                    let is_near = program[definer].proc == proc;
                    let label =
                        if is_near { program.label(user).to_owned() } else { far_label(user) };
                    uses.entry(definer).or_default().push(format!("{}@{label}", names[slot]));
                }
            }
        }
    }
    let mut chain = |span: Span| {
        let mut uses: Vec<_> = span.points().filter_map(|it| uses.remove(&it)).flatten().collect();
        uses.sort_unstable();
        uses.dedup();
        Fact::Set(uses)
    };
    let note = "After each statement stand the uses that its definitions reach; \
                entry has the uses of the values that a procedure starts with.";
    let mut table = empty_table("du", &[note], options);
    for proc in program.procs() {
        let entry = chain(Span { first: program[proc].start, last: program[proc].start });
        let columns = |span| vec![("before", Fact::Set(Vec::new())), ("after", chain(span))];
        let mut section = spans::section(program, proc, &[], options, columns);
        section.context = None;
        section.summary.push(("entry", entry));
        table.sections.push(section);
    }
    Ok(table)
}
