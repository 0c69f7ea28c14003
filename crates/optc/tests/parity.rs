//! The parity example gets every solver and every output format.

#[path = "../examples/parity.rs"]
#[expect(dead_code, reason = "its `main` is for the command line")]
mod example;

use optc::report::{Format, render};
use optc::textbook::{Fact, Options, Program, Solver, Table, tabulate};

fn table(text: &str, solver: Solver) -> Table {
    let (program, mut options) = (&Program::new(&optc::parse(text).unwrap()), Options::default());
    options.solver = solver;
    tabulate("parity", program, &example::Parity(program), &options).unwrap()
}

/// The values after the last statement, in the order of the variables' names.
fn at_the_end(table: &Table) -> Vec<&str> {
    match &table.sections[0].rows.last().unwrap().columns[1] {
        ("after", Fact::State(values)) => values.iter().map(|(_, value)| &value[..]).collect(),
        other => panic!("{other:?} is not the state after"),
    }
}

const LOOP: &str = "x := 1; i := 0; while i < n do (x := x + 2 * i; i := i + 1); y := x + 1";

#[test]
fn every_solver_finds_the_parities() {
    use Solver::*;
    for solver in [Worklist, Fifo, Lifo, RoundRobin, Elimination, Mop] {
        assert_eq!(at_the_end(&table(LOOP, solver)), ["top", "top", "odd", "even"], "{solver:?}");
    }
}

#[test]
fn the_meet_over_all_paths_knows_more() {
    let text = "if c > 0 then (a := 1; b := 1) else (a := 0; b := 0); s := a + b";
    assert_eq!(at_the_end(&table(text, Solver::Worklist))[3], "top");
    assert_eq!(at_the_end(&table(text, Solver::Mop))[3], "even");
}

#[test]
fn every_format_shows_them() {
    let table = table(LOOP, Solver::Worklist);
    for &format in Format::ALL {
        let text = render(&table, format);
        assert!(text.contains("odd") && text.contains("even"), "{text}");
    }
}
