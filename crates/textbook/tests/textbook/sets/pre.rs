//! Insertions and deletions, worked out from the equations of Morel and Renvoise.

use pretty_assertions::assert_eq;

use super::{column, table, words};

#[test]
fn the_arm_that_lacks_an_expression_gets_it() {
    let table = table("pre", "if c > 0 then x := a + b else skip; y := a + b");
    let e = "a + b";
    assert_eq!(column(&table, "av_out"), ["", e, "", e]);
    assert_eq!(column(&table, "pav_in"), ["", "", "", e]);
    assert_eq!(column(&table, "before"), ["", "", "", e]);
    assert_eq!(column(&table, "after"), ["", e, e, ""]);
    assert_eq!(column(&table, "insert"), ["", "", e, ""]);
    assert_eq!(column(&table, "delete"), ["", "", "", e]);
}

#[test]
fn an_invariant_leaves_a_loop_that_always_evaluates_it() {
    let table = table("pre", "1: i := 0\n2: x := a * b\n3: i := i + x\n4: if i < n goto 2");
    // The back edge is critical, but the expression is available along it.
    assert_eq!(column(&table, "insert"), ["a * b", "", "", ""]);
    assert_eq!(column(&table, "delete"), ["", "a * b", "", ""]);
    assert_eq!(column(&table, "ant_gen")[2], "i + x");
    assert_eq!(column(&table, "av_gen")[2], "");
}

#[test]
fn an_insertion_may_come_before_the_first_statement() {
    let table = table("pre", "while a * b > i do i := i + 1");
    assert_eq!(words(&table.sections[0].summary, "insert_at_entry"), "a * b");
    assert_eq!(column(&table, "delete"), ["a * b", ""]);
}

#[test]
fn no_path_gains_an_evaluation() {
    let table = table("pre", "skip; while i < n do (x := a / b; i := i + 1)");
    assert_eq!(column(&table, "pav_in")[2], "a / b");
    assert_eq!(column(&table, "insert"), [""; 4]);
    assert_eq!(column(&table, "delete"), [""; 4]);
}

#[test]
fn a_critical_edge_blocks_placement_in_both_directions() {
    // 7 may not place it, as it can also leave; so 5 keeps it, and 4 has no reason to place it.
    let text = "1: if c = 0 goto 3\n2: goto 7\n3: x := a + b\n4: nop\n5: y := a + b\n6: halt\n\
                7: if d = 0 goto 5";
    let table = table("pre", text);
    assert_eq!(column(&table, "pav_in")[4], "a + b");
    assert_eq!(column(&table, "after"), [""; 7]);
    assert_eq!(column(&table, "delete"), [""; 7]);
}
