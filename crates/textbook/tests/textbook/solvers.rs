//! The solvers, call strings and limits. A test named after a set of notes takes its program and
//! its expected values from them.

use optc_textbook::framework::{Options, SolveError, Solver};
use optc_textbook::{AnalyzeError, Fact, Table, analyze};
use pretty_assertions::assert_eq;

use crate::view::view;
use crate::words::table;

/// It has the labels and the flow that Nielson gives for the Fibonacci program.
const FIBONACCI: &str = "begin proc fib(val z, u, res v) is
    if z < 3 then v := u + 1 else (call fib(z - 1, u, v); call fib(z - 2, v, v))
    end; call fib(x, 0, y) end";
const TWO_CALLS: &str =
    "begin proc id(val a, res b) is b := a end; call id(1, x); call id(2, y); skip end";

fn cell<'a>(table: &'a Table, label: &str, column: &str) -> Option<&'a Fact> {
    let row = table.sections.iter().flat_map(|it| &it.rows).find(|row| row.label == label)?;
    row.columns.iter().find(|it| it.0 == column).map(|it| &it.1)
}

fn value<'a>(table: &'a Table, label: &str, column: &str, variable: &str) -> &'a str {
    let Some(Fact::State(values)) = cell(table, label, column) else { panic!("no state") };
    &values.iter().find(|it| it.0 == variable).unwrap().1
}

fn has_note(table: &Table, words: &str) -> bool {
    table.notes.iter().any(|note| note.contains(words))
}

#[test]
fn cmu_reverse_postorder_visits_both_arms_before_the_join() {
    // The notes give the order 1, 4, 5, 2, 3, 6, from which the worklists follow.
    let text = "1: if x = 0 goto 4\n2: y := 0\n3: goto 6\n4: y := 1\n5: x := 1\n6: z := y";
    let table = table("zero", text, |it| it.trace = true);
    let steps = table.trace.iter().map(|it| format!("{}: {}", it.point, it.worklist.join(" ")));
    assert_eq!(steps.collect::<Vec<_>>(), ["1: 4 2", "4: 5 2", "5: 2 6", "2: 3 6", "3: 6", "6: "]);
}

#[test]
fn a_queue_alternates_between_arms_and_a_stack_finishes_one() {
    let order = |solver| {
        let text = "if a < 0 then (x := 1; skip) else (x := 2; skip)";
        let table = table("reaching", text, |it| (it.solver, it.trace) = (solver, true));
        table.trace.into_iter().map(|step| step.point).collect::<String>()
    };
    assert_eq!([order(Solver::Fifo), order(Solver::Lifo)], ["12435", "14523"]);
}

#[test]
fn khedker_available_expressions_take_three_passes_and_one_to_verify() {
    let text = "c := a + b; i := 0;
        while i < m do (j := 0; while j < n do (a := i + j; j := j + 1); i := i + 1)";
    let table = table("available", text, |it| (it.solver, it.stats) = (Solver::RoundRobin, true));
    assert_eq!(table.stats[1], ("passes", Fact::Number(4)));
}

#[test]
fn constant_propagation_is_not_distributive() {
    let text = "(if p < 0 then (a := 1; b := 2) else (a := 2; b := 1)); c := a + b";
    let [fixed, paths] =
        [Solver::Worklist, Solver::Mop].map(|solver| table("const", text, |it| it.solver = solver));
    assert_eq!([&fixed, &paths].map(|it| value(it, "6", "after", "c")), ["top", "3"]);
    assert_eq!(cell(&paths, "6", "more_precise"), Some(&Fact::Flag(true)));
    assert_eq!(cell(&paths, "5", "more_precise"), None);
}

#[test]
fn solvers_say_when_they_fall_back() {
    let counter = "x := 0; while p < 0 do x := x + 1";
    let paths = table("const", counter, |it| (it.solver, it.mop_bound) = (Solver::Mop, 9));
    assert!(has_note(&paths, "bound of 9"));
    assert_eq!(value(&paths, "2", "before", "x"), "top");
    let eliminate = |name, text| table(name, text, |it| it.solver = Solver::Elimination);
    assert!(has_note(&eliminate("const", counter), "bit-vector"));
    let two_entries = "1: if a < 0 goto 3\n2: a := b\n3: if b < 0 goto 2\n4: halt";
    let two_exits =
        "1: if a < 0 goto 5\n2: if b < 0 goto 6\n3: a := c\n4: goto 1\n5: a := 1\n6: halt";
    for name in ["live", "reaching"] {
        assert!(has_note(&eliminate(name, two_entries), "irreducible"));
        assert!(!has_note(&eliminate(name, two_exits), "falls back"));
    }
}

#[test]
fn narrowing_recovers_the_bound_of_a_loop() {
    for solver in [Solver::Worklist, Solver::Fifo, Solver::Lifo, Solver::RoundRobin] {
        let table =
            table("interval", "x := 0; while x < 10 do x := x + 3", |it| it.solver = solver);
        assert_eq!(value(&table, "2", "after_false", "x"), "[10, 12]");
    }
}

#[test]
fn code_that_never_ends_has_live_variables() {
    let table = table("live", "1: x := y\n2: print x\n3: goto 2", |_| {});
    assert_eq!(cell(&table, "1", "before"), Some(&Fact::Set(vec!["y".into()])));
}

#[test]
fn call_strings_keep_calls_apart() {
    let results = |length| {
        let table = table("const", TWO_CALLS, |it| it.context = Some(length));
        ["x", "y"].map(|variable| value(&table, "8", "after", variable).to_owned())
    };
    assert_eq!([results(0), results(1)], [["top", "top"], ["1", "2"]]);
}

#[test]
fn call_strings_keep_the_last_calls_of_fibonacci() {
    // Worked out from Nielson's inter-flow: 9 calls from outside, and 4 and 6 from within.
    let contexts = |length| {
        let sections = table("interval", FIBONACCI, |it| it.context = Some(length)).sections;
        let of_fib = sections.into_iter().filter(|section| section.name == "fib");
        of_fib.map(|section| section.context.unwrap().join(",")).collect::<Vec<_>>()
    };
    assert_eq!(contexts(0), [""]);
    assert_eq!(contexts(1), ["4", "6", "9"]);
    assert_eq!(contexts(2), ["4,4", "4,6", "6,4", "6,6", "9", "9,4", "9,6"]);
}

#[test]
fn too_many_contexts_are_an_error() {
    let mut options = Options::default();
    (options.context, options.max_context_points) = (Some(usize::MAX), 1000);
    let error = analyze("sign", &view(FIBONACCI), &options).unwrap_err();
    assert_eq!(error, AnalyzeError::Solve(SolveError::TooManyContexts(1000)));
}

#[test]
fn call_strings_keep_returns_apart_going_backward() {
    let text = "begin proc p() is h := 0 end; proc q() is h := g end;
        g := 1; call p(); call q(); g := 2; call p() end";
    let after_second_assignment =
        |length| cell(&table("live", text, |it| it.context = Some(length)), "12", "after").cloned();
    assert_eq!(after_second_assignment(0), Some(Fact::Set(vec!["g".into()])));
    assert_eq!(after_second_assignment(1), Some(Fact::Set(Vec::new())));
}

#[test]
fn the_meet_over_all_paths_says_whether_it_was_found() {
    let found = table("const", "x := 1", |it| it.solver = Solver::Mop);
    assert!(has_note(&found, "is the meet over all paths"));
    let wide: String = (0..400).map(|n| format!("v{n} := 0; ")).collect();
    let text = wide + "while p < 0 do v0 := v0 + 1";
    assert!(has_note(&table("const", &text, |it| it.solver = Solver::Mop), "limit of effort"));
}

#[test]
fn states_that_would_not_fit_are_an_error() {
    for (name, length) in [("const", 10_000), ("pre", 40_000)] {
        let text: String = (1..length).map(|n| format!("{n}: v{n} := a + {n}\n")).collect();
        let error = analyze(name, &view(&text), &Options::default()).unwrap_err();
        assert!(error.to_string().ends_with("the limit is 1024 MiB"), "{error}");
    }
}

#[test]
fn sets_of_values_have_a_greatest_size() {
    let mut options = Options::default();
    options.max_values = 64;
    assert!(analyze("values", &view("x := 1"), &options).is_ok());
    options.max_values = 65;
    let error = analyze("values", &view("x := 1"), &options).unwrap_err();
    assert_eq!(error, AnalyzeError::Solve(SolveError::TooManyValues(64)));
}

#[test]
fn every_solver_places_expressions_alike() {
    use Solver::*;
    let text = "(if c > 0 then x := a + b else skip); while a + b > i do i := i + 1";
    let expected = table("pre", text, |_| {});
    for solver in [Fifo, Lifo, RoundRobin, Elimination, Mop] {
        let table = table("pre", text, |it| (it.solver, it.stats) = (solver, true));
        assert_eq!(table.sections, expected.sections);
        assert_eq!(has_note(&table, "falls back"), matches!(solver, Elimination | Mop));
        assert_eq!(table.stats.len(), if solver == RoundRobin { 2 } else { 1 });
    }
}
