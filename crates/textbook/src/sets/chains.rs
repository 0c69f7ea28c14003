//! Use-definition and definition-use chains, read off the reaching definitions.

use hashbrown::HashMap;

use super::ReachingDefinitions;
use super::access::{Accesses, Calls, Scope};
use super::reaching;
use super::universe::Member;
use crate::framework::{Options, SolveError, solve};
use crate::program::{Point, Proc, Program, Statement, Variable};
use crate::table::{Fact, Table};

/// A use of a variable, with one of the definitions that reach it.
struct Link {
    variable: Variable,
    definition: Member,
    user: Point,
}

/// The reaching definitions, and the links of each procedure.
fn links<'p>(
    program: &'p Program,
    options: &Options,
) -> Result<(ReachingDefinitions<'p>, Vec<Vec<Link>>), SolveError> {
    let accesses = Accesses::new(program, Calls::Summarized);
    let problem = ReachingDefinitions(reaching::equations(&accesses, Calls::Summarized));
    let solution =
        solve(program, &problem, &Options { solver: options.solver, ..Options::default() })?;
    let of_proc = |proc| {
        let (universe, mut links) = (problem.0.universe(proc), Vec::new());
        let variables: Vec<_> = program.scope(proc).collect();
        let memory = Scope::new(program, proc).memory();
        for &user in &program[proc].points {
            let Some(state) = solution.before(user) else { continue };
            for &slot in accesses.of(user).reads.iter().filter(|&&slot| slot != memory) {
                let reaching = universe.mentioning(slot).iter().filter(|&&it| state.0.contains(it));
                let variable = variables[slot];
                links.extend(reaching.map(|&definition| Link { variable, definition, user }));
            }
        }
        links
    };
    let links = program.procs().map(of_proc).collect();
    Ok((problem, links))
}

/// For each statement, as `before`, the definitions that reach its uses: `x@2`, `z@?`.
///
/// # Errors
/// Those of [`solve`].
pub fn ud(program: &Program, options: &Options) -> Result<Table, SolveError> {
    let (problem, links) = links(program, options)?;
    let section = |(proc, links): (Proc, Vec<Link>)| {
        let mut chains = HashMap::<Point, Vec<Member>>::new();
        links.iter().for_each(|link| chains.entry(link.user).or_default().push(link.definition));
        program.section(proc, |point| {
            let chain = problem.0.universe(proc).fact_of(chains.remove(&point).unwrap_or_default());
            vec![("before", chain), ("after", Fact::Set(Vec::new()))]
        })
    };
    let note = "Before each statement stand the definitions that reach its uses.";
    Ok(Table {
        analysis: "ud".to_owned(),
        notes: vec![note.to_owned(), reaching::NOTE.to_owned()],
        sections: program.procs().zip(links).map(section).collect(),
        ..Table::default()
    })
}

/// For each statement, as `after`, the uses that its definitions reach: `x@3`. The uses of the
/// values that a procedure starts with are its `entry`.
///
/// # Errors
/// Those of [`solve`].
pub fn du(program: &Program, options: &Options) -> Result<Table, SolveError> {
    let (problem, links) = links(program, options)?;
    let section = |(proc, links): (Proc, Vec<Link>)| {
        let mut definers = HashMap::new();
        for &point in &program[proc].points {
            let row = match program[point].statement {
                Statement::Resume(call) if program[point].label.is_none() => call,
                _ => point,
            };
            definers.extend(problem.0.generated(point).map(|definition| (definition, row)));
        }
        let mut chains = HashMap::<Option<Point>, Vec<String>>::new();
        for Link { variable, definition, user } in links {
            let name = format!("{}@{}", program.name(variable), program.label(user));
            chains.entry(definers.get(&definition).copied()).or_default().push(name);
        }
        let mut chain = |definer| {
            let mut uses = chains.remove(&definer).unwrap_or_default();
            uses.sort_unstable();
            uses.dedup();
            Fact::Set(uses)
        };
        let columns =
            |point| vec![("before", Fact::Set(Vec::new())), ("after", chain(Some(point)))];
        let mut section = program.section(proc, columns);
        section.summary.push(("entry", chain(None)));
        section
    };
    let note = "After each statement stand the uses that its definitions reach; \
                entry has the uses of the values that a procedure starts with.";
    Ok(Table {
        analysis: "du".to_owned(),
        notes: vec![note.to_owned()],
        sections: program.procs().zip(links).map(section).collect(),
        ..Table::default()
    })
}
