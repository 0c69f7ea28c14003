//! The laws of the dataflow solvers, on random programs.

use optc::textbook::framework::{Options, Solver};
use optc::textbook::program::Point;
use optc::textbook::structure::{cfg, dominators};
use optc::textbook::{Fact, Program, Table, analyze};
use optc_testkit::{Profile, generate};

const SEEDS: u64 = 15;
const BIT_VECTOR: [&str; 5] = ["live", "reaching", "available", "very-busy", "copies"];

fn programs() -> impl Iterator<Item = (String, Program)> {
    let cases = Profile::ALL.iter().flat_map(|&profile| (0..SEEDS).map(move |it| (profile, it)));
    cases.map(|(profile, seed)| {
        (format!("{profile:?} seed {seed}"), Program::new(&generate(profile, seed).module))
    })
}

fn table(name: &str, program: &Program, solver: Solver, context: Option<usize>) -> Table {
    let mut options = Options::default();
    (options.solver, options.context, options.stats) = (solver, context, true);
    if solver == Solver::Mop {
        options.mop_bound = 48;
    }
    analyze(name, program, &options).unwrap()
}

/// Checks `solver` against the worklist, and says whether it managed without falling back.
fn agrees(case: &str, name: &str, program: &Program, solver: Solver, k: Option<usize>) -> bool {
    let [ours, expected] = [solver, Solver::Worklist].map(|it| table(name, program, it, k));
    assert!(ours.sections == expected.sections, "{case}: {name} by {solver:?}, context {k:?}");
    !ours.notes.iter().any(|note| note.contains("falls back"))
}

/// A backward analysis also solves code that no run reaches, whose loops `cfg` does not count.
fn may_solve_dead_loop(name: &str, program: &Program) -> bool {
    let dominators = dominators::analyze(program);
    let is_dead = |row: Point| program[row].label.is_some() && dominators.of(row).next().is_none();
    let jumps_back =
        |row| program.flow().successors(row).iter().any(|&to| to <= row && is_dead(to));
    ["live", "very-busy"].contains(&name) && program.points().any(jumps_back)
}

#[test]
fn every_order_of_iteration_finds_the_same_fixed_point() {
    for (case, program) in programs().step_by(4) {
        for solver in [Solver::Fifo, Solver::Lifo, Solver::RoundRobin] {
            for name in BIT_VECTOR.into_iter().chain(["faint", "uninit", "zero", "sign", "const"]) {
                assert!(agrees(&case, name, &program, solver, None));
            }
            for name in BIT_VECTOR.into_iter().chain(["faint", "uninit", "const"]) {
                assert!(agrees(&case, name, &program, solver, Some(1)));
            }
        }
    }
}

#[test]
fn elimination_solves_every_reducible_graph() {
    for (case, program) in programs() {
        let is_reducible = program.procs().all(|it| cfg::analyze(&program, it).reduction.is_some());
        for name in BIT_VECTOR {
            let eliminated = agrees(&case, name, &program, Solver::Elimination, None);
            if !may_solve_dead_loop(name, &program) {
                assert_eq!(eliminated, is_reducible, "{case}: {name}");
            }
        }
    }
}

#[test]
fn the_meet_over_all_paths_of_a_distributive_analysis_is_its_fixed_point() {
    let (mut tried, mut found) = (0, 0);
    for (case, program) in programs() {
        for name in BIT_VECTOR.into_iter().chain(["faint", "uninit"]) {
            tried += 1;
            found += usize::from(agrees(&case, name, &program, Solver::Mop, None));
        }
    }
    assert!(2 * found > tried, "only {found} of {tried} were within the bound");
}

#[test]
fn round_robin_takes_at_most_two_passes_more_than_the_depth() {
    for (case, program) in programs() {
        let depths = program.procs().map(|proc| cfg::analyze(&program, proc).depth.at_most);
        let bound = u64::from(depths.max().unwrap()) + 2;
        for name in BIT_VECTOR.into_iter().filter(|name| !may_solve_dead_loop(name, &program)) {
            let stats = table(name, &program, Solver::RoundRobin, None).stats;
            let ("passes", Fact::Number(passes)) = stats[1] else { panic!("{stats:?}") };
            assert!(passes <= bound, "{case}: {name} took {passes} passes, over {bound}");
        }
    }
}

#[test]
fn loop_closures_stay_within_the_bound_of_their_framework() {
    let mut options = Options::default();
    options.closures = true;
    let mut loops = 0;
    for (case, program) in programs().step_by(3) {
        for name in BIT_VECTOR.into_iter().chain(["const"]) {
            for section in analyze(name, &program, &options).unwrap().sections {
                let [("k_at_most", Fact::Number(bound))] = section.summary[..] else { panic!() };
                let columns = section.rows.iter().flat_map(|row| &row.columns);
                for (_, k) in columns.filter(|column| column.0 == "k") {
                    assert!(matches!(*k, Fact::Number(k) if k <= bound), "{case}: {name}: {k:?}");
                    loops += 1;
                }
            }
        }
    }
    assert!(loops > 0);
}
