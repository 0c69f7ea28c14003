//! The value analyses on the worked examples of lecture notes, and on each kind of statement.

use std::fmt::Display;

use optc_analysis::{Constant, Interval, ValueDomain};
use optc_textbook::framework::{Options, Overflow, Solver, Uninit};
use optc_textbook::table::{Fact, Table};
use optc_textbook::values::table;
use optc_textbook::values::{Sign, ValueSet, Zeroness};
use pretty_assertions::assert_eq;

use crate::view::view;

fn analyze<D>(text: &str, choose: impl FnOnce(&mut Options)) -> Table
where
    D: ValueDomain + Display,
{
    let mut options = Options::default();
    choose(&mut options);
    table::<D>("test", &view(text), &options).unwrap()
}

/// The values in one column of each row with this label, in the order of the variables' names.
/// Contexts are separated by bars.
fn at(table: &Table, label: &str, column: &str) -> String {
    let rows = table.sections.iter().flat_map(|section| &section.rows);
    let columns = rows.filter(|row| row.label == label).flat_map(|row| &row.columns);
    let states = columns.filter(|(name, _)| *name == column).map(|(_, fact)| match fact {
        Fact::State(state) => {
            state.iter().map(|(_, value)| &value[..]).collect::<Vec<_>>().join(" ")
        }
        _ => panic!("{fact:?} is no state"),
    });
    states.collect::<Vec<_>>().join(" | ")
}

fn column(table: &Table, name: &str) -> Vec<String> {
    table.sections[0].rows.iter().map(|row| at(table, &row.label, name)).collect()
}

fn edges(table: &Table, label: &str) -> [String; 2] {
    ["after_true", "after_false"].map(|name| at(table, label, name))
}

/// Numbers the statements between semicolons from 1.
fn listing(text: &str) -> String {
    text.split("; ").zip(1..).map(|(line, number)| format!("{number}: {line}\n")).collect()
}

#[test]
fn cmu_zero_analysis_of_straight_code() {
    let text = listing("x := 0; y := 1; z := y; y := z + x; x := y - z");
    let table = analyze::<Zeroness>(&text, |_| {});
    assert_eq!(column(&table, "after"), ["Z top top", "Z N top", "Z N N", "Z N N", "top N N"]);
}

#[test]
fn cmu_zero_analysis_of_a_branch() {
    let text = listing("if x = 0 goto 4; y := 0; goto 6; y := 1; x := 1; z := y");
    let table = analyze::<Zeroness>(&text, |_| {});
    assert_eq!(edges(&table, "1"), ["Z top top", "N top top"]);
    let expected = ["N Z top", "N Z top", "Z N top", "N N top", "N top top"];
    assert_eq!(column(&table, "after")[1..], expected);
}

#[test]
fn cmu_zero_analysis_of_a_loop() {
    let text = "x := 10; y := 0; z := 0; if x = 0 goto 8; y := 1; x := x - 1; goto 4; x := y";
    let table = analyze::<Zeroness>(&listing(text), |_| {});
    let after = column(&table, "after");
    assert_eq!(after[..3], ["N top top", "N Z top", "N Z Z"]);
    assert_eq!(edges(&table, "4"), ["Z top Z", "N top Z"]);
    assert_eq!(after[4..7], ["N N Z", "top N Z", "top N Z"]);
    // The notes' last row is the state before `x := y`.
    assert_eq!([at(&table, "8", "before"), at(&table, "8", "after")], ["Z top Z", "top top Z"]);
}

#[test]
fn constants_meet_again_after_a_branch() {
    let text = "x := 3; y := x + 7; if z = 0 goto 6; z := x + 2; goto 7; z := y - 5; w := z - 2";
    let table = analyze::<Constant>(&listing(text), |_| {});
    assert_eq!(edges(&table, "3"), ["top 3 10 0", "top 3 10 top"]);
    assert_eq!(at(&table, "7", "after"), "3 3 10 5");
}

#[test]
fn intervals_widen_to_infinity() {
    let text = listing("x := 0; if x = y goto 5; x := x + 1; goto 2; y := 0");
    let table = analyze::<Interval>(&text, |_| {});
    assert_eq!(at(&table, "4", "after"), "[1, +inf] top");
    assert_eq!(at(&table, "5", "after"), "[0, +inf] [0, 0]");
    let wrapping = analyze::<Interval>(&text, |options| options.overflow = Overflow::Wrap);
    assert_eq!(at(&wrapping, "5", "after"), "top [0, 0]");
}

#[test]
fn intervals_widen_to_the_constants_of_the_program() {
    let text = "x := 0; y := 1; if x = 10 goto 7; x := x + 1; y := y - 1; goto 3; goto 7";
    let table = analyze::<Interval>(&listing(text), |_| {});
    assert_eq!(edges(&table, "3"), ["[10, 10] [-inf, 1]", "[0, 9] [-inf, 1]"]);
    assert_eq!(at(&table, "6", "after"), "[1, 10] [-inf, 0]");
    assert_eq!(at(&table, "7", "after"), "[10, 10] [-inf, 1]");
}

#[test]
fn narrowing_takes_back_infinity_and_a_threshold_that_was_too_far() {
    for last in ["print i", "print 500"] {
        let text = listing(&format!("i := 0; if i >= 10 goto 5; i := i + 3; goto 2; {last}"));
        assert_eq!(at(&analyze::<Interval>(&text, |_| {}), "5", "before"), "[10, 12]");
    }
}

#[test]
fn mit_sign_analysis() {
    let text = listing("a := 1; if p = 0 goto 5; b := -1; goto 6; b := 1; c := a * b");
    let table = analyze::<Sign>(&text, |_| {});
    assert_eq!([at(&table, "3", "after"), at(&table, "5", "after")], ["+ - top top", "+ + top 0"]);
    assert_eq!(at(&table, "6", "after"), "+ top top top");
}

#[test]
fn an_impossible_edge_is_unreached() {
    let text = listing("x := 0; if x < 0 goto 6; x := 1; print x; goto 2; halt");
    let table = analyze::<Sign>(&text, |_| {});
    assert_eq!(column(&table, "before"), ["top", "top", "top", "+", "+", "-"]);
    let table = analyze::<Interval>(&text, |_| {});
    assert_eq!(at(&table, "6", "before"), "bot");
}

#[test]
fn signs_are_refined_by_a_test_for_zero() {
    let text = "x := 1; y := 1; x := x - y; if x = 0 goto 7; print y; goto 8; print x; halt";
    let expected = ["top top", "+ top", "+ +", "top +", "top +", "top +", "0 +", "top +"];
    assert_eq!(column(&analyze::<Sign>(&listing(text), |_| {}), "before"), expected);
}

#[test]
fn nielson_squares_are_constant_only_over_all_paths() {
    let text = listing("if p = 0 goto 4; x := 1; goto 5; x := -1; y := x * x");
    assert_eq!(at(&analyze::<Constant>(&text, |_| {}), "5", "after"), "top top top");
    let paths = analyze::<Constant>(&text, |options| options.solver = Solver::Mop);
    assert_eq!(at(&paths, "5", "after"), "top top 1");
    assert_eq!(at(&analyze::<ValueSet>(&text, |_| {}), "5", "before"), "top {-1, 1} top");
}

#[test]
fn khedker_constant_propagation_is_not_distributive() {
    let text = listing(
        "a := 1; b := 2; c := a + b; c := a + b; d := a * b; \
         d := c - 1; a := 2; b := 1; c := a + b; goto 4",
    );
    let blocks = |solver| {
        let choose = |o: &mut Options| (o.uninit, o.solver) = (Uninit::Bottom, solver);
        let table = analyze::<Constant>(&text, choose);
        [("1", "before"), ("3", "after"), ("4", "before"), ("5", "after"), ("9", "after")]
            .map(|(label, column)| at(&table, label, column))
    };
    assert_eq!(
        blocks(Solver::Worklist),
        ["bot bot bot bot", "1 2 3 bot", "top top 3 top", "top top top top", "2 1 3 top"]
    );
    assert_eq!(
        blocks(Solver::Mop),
        ["bot bot bot bot", "1 2 3 bot", "top top 3 2", "top top 3 2", "2 1 3 2"]
    );
}

#[test]
fn khedker_finds_one_constant_in_each_round() {
    let text = listing("a := b + 1; b := c + 1; c := d + 1; d := 2; if a < b goto 1");
    let table = analyze::<Constant>(&text, |options| options.uninit = Uninit::Bottom);
    assert_eq!(at(&table, "4", "after"), "5 4 3 2");
}

#[test]
fn a_set_widens_past_its_limit() {
    let after_counting_to = |n: usize| {
        let text = listing(&format!("i := 1; if i = {n} goto 5; i := i + 1; goto 2; halt"));
        at(&analyze::<ValueSet>(&text, |options| options.max_values = 3), "2", "before")
    };
    assert_eq!(after_counting_to(3), "{1, 2, 3}");
    assert_eq!(after_counting_to(4), "top");
}

#[test]
fn tests_refine_through_connectives() {
    let text = "if [not (x < 0 or x > 9) and x < y]^1 then [skip]^2 else [skip]^3";
    assert_eq!(edges(&analyze::<Interval>(text, |_| {}), "1"), ["[0, 9] [1, +inf]", "top top"]);
    let text = "if [x = 1 or x = 5]^1 then [skip]^2 else [skip]^3";
    assert_eq!(edges(&analyze::<ValueSet>(text, |_| {}), "1"), ["{1, 5}", "top"]);
}

#[test]
fn a_test_of_a_truth_value_settles_it() {
    let text = "@main(c: bool) {\n br c .a .b;\n.a:\n print c;\n.b:\n ret;\n}";
    assert_eq!(edges(&analyze::<Constant>(text, |_| {}), "1"), ["true", "false"]);
}

#[test]
fn a_store_may_change_only_variables_whose_address_is_taken() {
    let text = listing("x := 1; y := 1; p := &x; *p := 2");
    assert_eq!(at(&analyze::<ValueSet>(&text, |_| {}), "4", "after"), "top {1, 2} {1}");
}

#[test]
fn contexts_keep_calls_apart() {
    let text = listing(
        "fun double(x); y := 2 * x; return y; \
         fun main(); z := 5; w := double(z); z := 0; w := double(z); print w",
    );
    let with = |depth| analyze::<Constant>(&text, |options| options.context = depth);
    assert_eq!(at(&with(None), "9", "before"), "top 0");
    assert_eq!(at(&with(Some(0)), "3", "before"), "top top");
    assert_eq!(at(&with(Some(1)), "3", "before"), "5 10 | 0 0");
    assert_eq!(at(&with(Some(1)), "9", "before"), "0 0");
}

#[test]
fn a_call_changes_its_results_and_the_globals_that_procedures_assign() {
    let text = "begin proc p(val a, res r) is^1 [g := h]^2; [r := a + h]^3 end^4; \
                [g := 0]^5; [h := 2]^6; [call p(5, x)]^7_8; [skip]^9 end";
    let with = |depth| analyze::<Constant>(text, |options| options.context = depth);
    assert_eq!(at(&with(None), "9", "before"), "top 2 top");
    assert_eq!(at(&with(Some(1)), "9", "before"), "2 2 7");
}

#[test]
fn intervals_end_on_recursion() {
    let text = listing(
        "fun up(n); if n > k goto 5; m := n + 1; n := up(m); return n; \
         fun main(); z := 0; w := up(z); print w",
    );
    for depth in 0..3 {
        let table = analyze::<Interval>(&text, |options| options.context = Some(depth));
        assert_eq!(at(&table, "9", "before"), "[0, +inf] [0, 0]");
    }
}

#[test]
fn an_assertion_holds_afterwards() {
    let table = analyze::<Sign>(&listing("assert x > 0; assert x < 0; print x"), |_| {});
    assert_eq!(column(&table, "before"), ["top", "+", "bot"]);
}
