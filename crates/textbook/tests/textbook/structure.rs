//! `flow`, `cfg`, `dominators`, `points-to` and `assigned`.

use optc_textbook::structure::{assigned, cfg, dominators, flow, points_to};
use optc_textbook::table::{Column, Fact};
use pretty_assertions::assert_eq;
use proptest::prelude::*;

use crate::view::view;

fn fact<'a>(columns: &'a [Column], name: &str) -> &'a Fact {
    &columns.iter().find(|column| column.0 == name).expect("the column exists").1
}

/// Checks a set or a list, whose expected items are separated by `|`.
#[track_caller]
fn check(columns: &[Column], name: &str, expected: &str) {
    let mut expected: Vec<_> = expected.split_terminator('|').collect();
    match fact(columns, name) {
        Fact::List(items) => assert_eq!(*items, expected),
        Fact::Set(items) => {
            expected.sort_unstable();
            assert_eq!(*items, expected);
        }
        other => panic!("{other:?} has no items"),
    }
}

#[test]
fn flow_of_nielsons_power_program() {
    let table = flow::table(&view("z := 1; while x > 0 do (z := z * y; x := x - 1)"));
    assert_eq!(*fact(&table.summary, "init"), Fact::Text("1".into()));
    check(&table.summary, "final", "2");
    check(&table.summary, "flow", "(1, 2)|(2, 3)|(3, 4)|(4, 2)");
    check(&table.summary, "reverse_flow", "(2, 1)|(2, 4)|(3, 2)|(4, 3)");
}

#[test]
fn flow_of_nielsons_fibonacci_program() {
    let table = flow::table(&view(
        "begin proc fib(val z, u, res v) is
           if z < 3 then v := u + 1 else (call fib(z - 1, u, v); call fib(z - 2, v, v))
         end; call fib(x, 0, y) end",
    ));
    assert_eq!(*fact(&table.summary, "init"), Fact::Text("9".into()));
    check(&table.summary, "final", "10");
    let pairs =
        "(1, 2)|(2, 3)|(3, 8)|(2, 4)|(4; 1)|(8; 5)|(5, 6)|(6; 1)|(8; 7)|(7, 8)|(9; 1)|(8; 10)";
    check(&table.summary, "flow", pairs);
    check(&table.summary, "inter_flow", "(9, 1, 8, 10)|(4, 1, 8, 5)|(6, 1, 8, 7)");
}

#[test]
fn assigned_variables_of_nielsons_fibonacci_program() {
    let table = assigned::table(&view(
        "begin proc fib(val z) is if z < 3 then call add(1) else (call fib(z - 1); call fib(z - 2)) end;
         proc add(val u) is (y := y + u; u := 0) end;
         y := 0; call fib(x) end",
    ));
    for (name, iav, icp) in [("fib", "", "add|fib"), ("add", "u|y", "")] {
        let section = table.sections.iter().find(|section| section.name == name).unwrap();
        check(&section.summary, "iav", iav);
        check(&section.summary, "icp", icp);
        check(&section.summary, "av", "y");
    }
}

#[test]
fn khedkers_nested_loops_have_depth_two() {
    let table = cfg::table(&view(
        "c := a + b; i := 0;
         while i < m do (j := 0; while j < n do (a := i + j; j := j + 1); i := i + 1)",
    ));
    let summary = &table.sections[0].summary;
    check(summary, "blocks", "B1 = {1, 2}|B2 = {3}|B3 = {4}|B4 = {5}|B5 = {6, 7}|B6 = {8}");
    check(summary, "back_edges", "B5 -> B4|B6 -> B2");
    check(summary, "sccs", "{B1}|{B2, B3, B4, B5, B6}");
    assert_eq!(*fact(summary, "depth"), Fact::Number(2));
    assert_eq!(*fact(summary, "reducible"), Fact::Flag(true));
}

#[test]
fn edges_are_classified() {
    let table =
        cfg::table(&view("1: if a < 0 goto 4\n2: if b < 0 goto 5\n3: goto 5\n4: nop\n5: halt"));
    let summary = &table.sections[0].summary;
    check(summary, "tree_edges", "B1 -> B4|B1 -> B2|B2 -> B3|B3 -> B5");
    check(summary, "forward_edges", "B2 -> B5");
    check(summary, "cross_edges", "B4 -> B5");
}

#[test]
fn a_loop_with_two_entries_is_irreducible() {
    let table = cfg::table(&view("1: if a < 0 goto 3\n2: nop\n3: goto 2"));
    assert_eq!(*fact(&table.sections[0].summary, "reducible"), Fact::Flag(false));
}

#[test]
fn neither_arm_of_a_branch_dominates_the_join() {
    let program = view("1: if a < 0 goto 4\n2: goto 5\n3: nop\n4: nop\n5: halt");
    let rows = &dominators::table(&program).sections[0].rows;
    check(&rows[4].columns, "before", "1");
    check(&rows[4].columns, "after", "1|5");
    assert_eq!(*fact(&rows[4].columns, "idom"), Fact::Text("1".into()));
    check(&rows[2].columns, "after", "");
}

#[track_caller]
fn check_pointers(text: &str, expected: &str) {
    check(&points_to::table(&view(text)).summary, "points_to", expected);
}

#[test]
fn pointers_flow_one_way_in_any_order() {
    check_pointers("b := a\na := &u\nb := &v", "a -> u|b -> u|b -> v");
}

#[test]
fn pointers_pass_through_memory() {
    check_pointers(
        "h := malloc()\nk := &h\nm := &v\n*h := m\nn := *k\no := *n",
        "h -> alloc@1|k -> h|m -> v|alloc@1 -> v|n -> alloc@1|o -> v",
    );
}

#[test]
fn fields_are_told_apart() {
    let known = "o := malloc()\no.f := a\no.g := b\nc := o.f\na := &u\nb := &v";
    check_pointers(known, "o -> alloc@1|a -> u|b -> v|c -> u|alloc@1.f -> u|alloc@1.g -> v");
    check_pointers("a := &u\no.f := a\nc := o.f\nd := o.g", "a -> u|o.f -> u|c -> u");
}

#[test]
fn regions_pass_through_calls() {
    check_pointers(
        "@step(p: ptr<int>): ptr<int> { n: int = const 1; q: ptr<int> = ptradd p n; ret q; }
         @main { n: int = const 2; a: ptr<int> = alloc n; b: ptr<int> = call @step a; free a; }",
        "a -> alloc@main:2|b -> alloc@main:2|step:p -> alloc@main:2|step:q -> alloc@main:2",
    );
}

/// The most edges against `rank` on a path that extends `path`, by trying them all.
fn most_back_edges(edges: &[Vec<usize>], rank: &[usize], path: &mut Vec<usize>) -> u32 {
    let (last, mut most) = (path[path.len() - 1], 0);
    for &next in &edges[last] {
        if !path.contains(&next) {
            path.push(next);
            most =
                most.max(u32::from(rank[next] < rank[last]) + most_back_edges(edges, rank, path));
            path.pop();
        }
    }
    most
}

/// Applies T1 and T2 for as long as either applies.
fn reduces(mut edges: Vec<(usize, usize)>) -> bool {
    loop {
        edges.retain(|&(from, to)| from != to);
        let is_only = |&&(from, to): &&_| to != 0 && edges.iter().all(|e| e.1 != to || e.0 == from);
        let Some(&(from, to)) = edges.iter().find(is_only) else { return edges.is_empty() };
        let rename = |node| if node == to { from } else { node };
        edges.iter_mut().for_each(|edge| *edge = (rename(edge.0), rename(edge.1)));
    }
}

proptest! {
    #[test]
    fn depth_and_reducibility_match_their_definitions(targets in prop::collection::vec(0..8usize, 8)) {
        let line = |(at, to)| format!("{at}: if a < 0 goto {to}\n");
        let program = view(&targets.iter().enumerate().map(line).collect::<String>());
        let cfg = cfg::analyze(&program, program.main().unwrap());
        // Every row is a block, and the search follows the false edges straight down.
        let edges: Vec<_> = (0..8).map(|at| vec![targets[at], (at + 1).min(7)]).collect();
        let rank: Vec<_> = (0..8).collect();
        let depth = (0..8).map(|at| most_back_edges(&edges, &rank, &mut vec![at])).max().unwrap();
        prop_assert_eq!((cfg.depth.at_least, cfg.depth.at_most), (depth, depth));
        let pairs = (0..8).flat_map(|at| edges[at].iter().map(move |&to| (at, to)));
        prop_assert_eq!(cfg.reduction.is_some(), reduces(pairs.collect()));
    }
}
