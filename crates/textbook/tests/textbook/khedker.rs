//! Tables by block, widths and loop closures, on the programs of Khedker's notes and with their
//! numbers; and Nielson's constant propagation beside his.

use optc_textbook::{Convention, Options, Solver, Table, Uninit};
use pretty_assertions::assert_eq;

use crate::words::{cells, column, table, words};

const NESTED_LOOPS: &str = "c := a + b; i := 0;
    while i < m do (j := 0; while j < n do (a := i + j; j := j + 1); i := i + 1)";

fn his_way(options: &mut Options) {
    (options.uninit, options.lattice) = (Uninit::Bottom, Convention::Meet);
    (options.blocks, options.width) = (true, true);
}

fn summary(table: &Table, key: &str) -> String {
    words(&table.sections[0].summary, key)
}

#[test]
fn the_result_of_constant_propagation() {
    let text = "e := read
        a := 7; b := 2; f := e; if f <= 0 goto n10
        n3: a := 2; if (f ≥ e + 2) goto n6
        b := c + 1; if b >= 7 goto n7
        f := f + 1; goto n10
        n6: if (f ≥ e + 1) goto n8
        n7: c := d * a; goto n9
        n8: d := a + b
        n9: d := a + 1; f := f + 1; goto n3
        n10: e := a + b";
    let table = table("const", text, his_way);
    // The notes' n1 and n2 are one block, so their n3 is the second row.
    let (before, after) = (column(&table, "before"), column(&table, "after"));
    assert_eq!([&before[0], &after[0]], ["top top top top top top", "7 2 top top bot bot"]);
    assert_eq!([&before[1], &after[1]], ["bot bot 6 3 bot bot", "2 bot 6 3 bot bot"]);
    assert_eq!([&before[2], &after[2]], ["2 bot 6 3 bot bot", "2 7 6 3 bot bot"]);
    assert_eq!([&before[6], &after[6]], ["2 bot 6 3 bot bot", "2 bot 6 bot bot bot"]);
    assert_eq!([&before[7], &after[7]], ["2 bot 6 bot bot bot", "2 bot 6 3 bot bot"]);
    assert_eq!(before[8], "bot bot 6 3 bot bot");
    assert_eq!(summary(&table, "passes_to_converge"), "4");
}

#[test]
fn a_block_composes_its_statements() {
    let table = |name| table(name, NESTED_LOOPS, |it| (it.blocks, it.gen_kill) = (true, true));
    let available = table("available");
    assert_eq!(available.sections[0].rows[4].text, "6: a := i + j; 7: j := j + 1");
    assert_eq!(available.sections[0].rows[3].successors, [(4, Some(true)), (5, Some(false))]);
    assert_eq!(column(&available, "gen"), ["a + b", "", "", "", "", ""]);
    assert_eq!(column(&available, "kill")[4], "a + b, i + j, j + 1");
    assert_eq!(column(&table("very-busy"), "gen")[4], "i + j, j + 1");
}

#[test]
fn blocks_have_dominators_and_chains() {
    let table = |name| table(name, NESTED_LOOPS, |it| it.blocks = true);
    assert_eq!(column(&table("dominators"), "idom"), ["-", "B1", "B2", "B3", "B4", "B4"]);
    assert_eq!(column(&table("dominators"), "after")[5], "B1, B2, B3, B4, B6");
    assert_eq!(column(&table("ud"), "before")[4], "i@2, i@8, j@4, j@7");
    assert_eq!(column(&table("du"), "after")[0], "i@3, i@6, i@8");
}

#[test]
fn the_nested_loops_have_width_two_for_available_expressions() {
    let width = |name, text| summary(&table(name, text, |it| it.width = true), "width");
    assert_eq!(width("available", NESTED_LOOPS), "2");
    // It depends on the analysis: with `a + b` left alone, no fact goes against the order.
    assert_eq!(width("available", &NESTED_LOOPS.replace("a := i", "c := i")), "0");
}

#[test]
fn premature_exits_make_the_width_one_though_the_depth_is_three() {
    let text = "x := a + b
        n2: if p > 0 goto n8
        n3: if p > 1 goto n7
        n4: if p > 2 goto n6
        a := 0; if p > 3 goto n4
        n6: if p > 4 goto n3
        n7: if p > 5 goto n2
        n8: halt";
    assert_eq!(summary(&table("cfg", text, |_| {}), "depth"), "3");
    assert_eq!(summary(&table("available", text, |it| it.width = true), "width"), "1");
}

/// The notes show its edges only in a picture. These give every value of their table.
const BIDIRECTIONAL: &str = "n1: if p > 0 goto n2 else goto n6
    n2: if p > 1 goto n3 else goto n4
    n3: if p > 2 goto n11 else goto n5
    n4: x := b * c
    n5: if p > 3 goto n2 else goto n7
    n6: x := b * c
    n7: if p > 4 goto n8 else goto n9
    n8: goto n10
    n9: nop
    n10: x := b * c; b := 1; if p > 5 goto n9
    n11: x := b * c";

#[test]
fn partial_redundancy_elimination_has_width_four_at_depth_one() {
    let choose = |it: &mut Options| {
        (it.blocks, it.width, it.stats, it.solver) = (true, true, true, Solver::RoundRobin);
    };
    let table = table("pre", BIDIRECTIONAL, choose);
    let nodes = |key| {
        let cells = (1..).zip(column(&table, key));
        Vec::from_iter(cells.filter(|(_, cell)| cell == "b * c").map(|(node, _)| node))
    };
    assert_eq!([nodes("after"), nodes("insert")], [[8, 9], [8, 9]]);
    assert_eq!([nodes("before"), nodes("delete")], [[10], [10]]);
    assert_eq!([summary(&table, "width"), summary(&table, "passes_to_converge")], ["4", "5"]);
    assert_eq!(words(&table.stats, "passes"), "6");
}

#[test]
fn the_trace_of_pre_ends_at_its_table() {
    let table =
        table("pre", "if c > 0 then x := a + b else skip; y := a + b", |it| it.trace = true);
    for (place, key) in
        [("AvOut", "av_out"), ("PavIn", "pav_in"), ("PPIn", "before"), ("PPOut", "after")]
    {
        let last = |label| {
            let step = table.trace.iter().rfind(|step| step.point == format!("{place}({label})"));
            words(&step.unwrap().value, "value")
        };
        assert_eq!(Vec::from_iter((1..=4).map(last)), column(&table, key));
    }
}

#[test]
fn the_closure_of_constant_propagation_takes_seven_terms_for_three_variables() {
    let text = "L: if 0 < 1 goto A; a := 1; goto E
        A: if 0 < 1 goto B; a := b + 1; goto E
        B: if 0 < 1 goto C; b := c + 1; goto E
        C: c := a + 1
        E: goto L";
    let table = table("const", text, |it| {
        his_way(it);
        (it.closures, it.trace) = (true, true);
    });
    let terms = table.trace.iter().filter(|step| step.point.starts_with("f^"));
    assert_eq!(
        Vec::from_iter(terms.map(|step| words(&step.value, "after"))),
        ["top top top", "1 top top", "1 top 2", "1 3 2", "bot 3 2", "bot 3 bot", "bot bot bot"]
    );
    assert_eq!([&column(&table, "k")[0], &summary(&table, "k_at_most")], ["7", "7"]);
}

#[test]
fn the_closures_of_bit_vector_frameworks_are_two_bounded() {
    let closures = |name| table(name, NESTED_LOOPS, |it| (it.closures, it.blocks) = (true, true));
    assert_eq!(column(&closures("reaching"), "k"), ["-", "2", "-", "2", "-", "-"]);
    assert_eq!(column(&closures("live"), "k"), ["-", "2", "-", "2", "-", "-"]);
    // The outer loop has already killed `a + b` on entry to the inner one.
    assert_eq!(column(&closures("available"), "k"), ["-", "2", "-", "1", "-", "-"]);
    assert_eq!(summary(&closures("available"), "k_at_most"), "2");
}

#[test]
fn a_closure_that_never_ends_is_cut_short() {
    let k = |text| column(&table("interval", text, |it| it.closures = true), "k").remove(1);
    assert_eq!(k("x := 0; while x < 9 do x := x + 1"), "10");
    assert_eq!(k("x := 0; while x >= 0 do x := x + 1"), "over 200");
}

#[test]
fn nielson_prunes_no_branch_and_knows_no_identity() {
    let text = "x := 1; if x > 0 then y := 1 else y := 2; z := u * 0";
    let [ours, his] = [false, true].map(|nielson| table("const", text, |it| it.nielson = nielson));
    assert_eq!(cells(&ours, "z := u * 0", "after"), ["top 1 1 0"]);
    assert_eq!(cells(&his, "z := u * 0", "after"), ["top 1 top top"]);
    assert!(ours.notes[1].contains("is pruned; Nielson's") && his.notes[1].contains("no branch"));
}
