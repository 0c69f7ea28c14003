//! The worked tables of the lecture notes. The expected sets are theirs.
//!
//! Nielson, Nielson and Hankin, "Principles of Program Analysis", chapter 2; Aldrich and Le Goues,
//! "Program Analysis" (CMU); Myers, CS 4120 (Cornell); Rinard, 6.035 (MIT); Khedker, "Data Flow
//! Analysis: Theory and Practice".

use pretty_assertions::assert_eq;

use super::{column, sides, table};

const AVAILABLE: &str = "[x:=a+b]^1; [y:=a*b]^2; while [y>a+b]^3 do ([a:=a+1]^4; [x:=a+b]^5)";
const REACHING: &str = "[x:=5]^1; [y:=1]^2; while [x>1]^3 do ([y:=x*y]^4; [x:=x-1]^5)";
const BUSY: &str = "if [a>b]^1 then ([x:=b-a]^2; [y:=a-b]^3) else ([y:=b-a]^4; [x:=a-b]^5)";
const LIVE: &str =
    "[x:=2]^1; [y:=4]^2; [x:=1]^3; (if [y>x]^4 then [z:=y]^5 else [z:=y*y]^6); [x:=z]^7";
const CHAINS: &str =
    "[x:=0]^1; [x:=3]^2; (if [z=x]^3 then [z:=0]^4 else [z:=x]^5); [y:=x]^6; [x:=y+z]^7";
const ENDLESS: &str = "[z:=x+y]^1; while [true]^2 do [skip]^3";
const FACTORIAL: &str =
    "1: y := x\n2: z := 1\n3: if y = 0 goto 7\n4: z := z * y\n5: y := y - 1\n6: goto 3\n7: y := 0";

#[test]
fn nielson_available_expressions() {
    let table = table("available", AVAILABLE);
    assert_eq!(column(&table, "kill"), ["", "", "", "a * b, a + 1, a + b", ""]);
    assert_eq!(column(&table, "gen"), ["a + b", "a * b", "a + b", "", "a + b"]);
    assert_eq!(column(&table, "before"), ["", "a + b", "a + b", "a + b", ""]);
    assert_eq!(column(&table, "after"), ["a + b", "a * b, a + b", "a + b", "", "a + b"]);
}

#[test]
fn nielson_largest_and_smallest_solutions() {
    assert_eq!(column(&table("available", ENDLESS), "before")[1], "x + y");
    assert_eq!(column(&table("reaching", ENDLESS), "before")[1], "x@?, y@?, z@1");
}

#[test]
fn nielson_reaching_definitions() {
    let table = table("reaching", REACHING);
    let (x, y) = ("x@1, x@5, x@?", "y@2, y@4, y@?");
    assert_eq!(column(&table, "kill"), [x, y, "", y, x]);
    assert_eq!(column(&table, "gen"), ["x@1", "y@2", "", "y@4", "x@5"]);
    let expected = [
        "x@?, y@? | x@1, y@?",
        "x@1, y@? | x@1, y@2",
        "x@1, x@5, y@2, y@4 | x@1, x@5, y@2, y@4",
        "x@1, x@5, y@2, y@4 | x@1, x@5, y@4",
        "x@1, x@5, y@4 | x@5, y@4",
    ];
    assert_eq!(sides(&table), expected);
}

#[test]
fn nielson_very_busy_expressions() {
    let (table, both) = (table("very-busy", BUSY), "a - b, b - a");
    assert_eq!(column(&table, "kill"), [""; 5]);
    assert_eq!(column(&table, "gen"), ["", "b - a", "a - b", "b - a", "a - b"]);
    assert_eq!(column(&table, "before"), [both, both, "a - b", both, "a - b"]);
    assert_eq!(column(&table, "after"), [both, "a - b", "", "a - b", ""]);
}

#[test]
fn nielson_live_variables() {
    let table = table("live", LIVE);
    assert_eq!(column(&table, "kill"), ["x", "y", "x", "", "z", "z", "x"]);
    assert_eq!(column(&table, "gen"), ["", "", "", "x, y", "y", "y", "z"]);
    assert_eq!(column(&table, "before"), ["", "", "y", "x, y", "y", "y", "z"]);
    assert_eq!(column(&table, "after"), ["", "y", "x, y", "y", "z", "z", ""]);
    assert!(table.notes.iter().any(|note| note.starts_with("Nothing is live at the end")));
}

#[test]
fn nielson_live_variables_that_are_output() {
    let table = table("live", &format!("# live-out: x, y, z\n{LIVE}"));
    assert_eq!(sides(&table)[4..], ["y | y, z", "y | y, z", "y, z | x, y, z"]);
    assert!(table.notes.iter().any(|note| note == "Live at the end: x, y, z."));
}

#[test]
fn nielson_chains() {
    let (ud, du) = (table("ud", CHAINS), table("du", CHAINS));
    assert_eq!(column(&ud, "before"), ["", "", "x@2, z@?", "", "x@2", "x@2", "y@6, z@4, z@5"]);
    assert_eq!(column(&du, "after"), ["", "x@3, x@5, x@6", "", "z@7", "z@7", "y@7", ""]);
    assert_eq!(super::words(&du.sections[0].summary, "entry"), "z@3");
}

#[test]
fn cmu_factorial() {
    let live = table("live", &format!("# live-out: z\n{FACTORIAL}"));
    assert_eq!(column(&live, "before"), ["x", "y", "y, z", "y, z", "y, z", "y, z", "z"]);
    // The notes start from no definitions, and so have no `x@?` or `z@?`.
    let expected = [
        "x@?, y@1, z@?",
        "x@?, y@1, z@2",
        "x@?, y@1, y@5, z@2, z@4",
        "x@?, y@1, y@5, z@4",
        "x@?, y@5, z@4",
        "x@?, y@5, z@4",
        "x@?, y@7, z@2, z@4",
    ];
    assert_eq!(column(&table("reaching", FACTORIAL), "after"), expected);
}

#[test]
fn cornell_available_copies() {
    let table = table("copies", "x := y; z := 2 * x + 1; w := x; x := 3");
    assert_eq!(column(&table, "gen"), ["x = y", "", "w = x", ""]);
    assert_eq!(column(&table, "kill"), ["w = x, x = y", "", "w = x", "w = x, x = y"]);
    assert_eq!(column(&table, "after"), ["x = y", "x = y", "w = x, x = y", ""]);
}

#[test]
fn mit_available_expressions_take_the_better_of_two_fixed_points() {
    let table = table("available", "a := x + y; while i = 0 do skip; b := x + y");
    assert_eq!(column(&table, "before"), ["", "x + y", "x + y", "x + y"]);
}

#[test]
fn khedker_two_expressions_stay_available_round_a_loop() {
    let table =
        table("available", "1: s := a * b\n2: t := b * c\n3: u := a * b\n4: if u = 0 goto 3");
    assert_eq!(column(&table, "before")[2..], ["a * b, b * c"; 2]);
}

#[test]
fn khedker_a_kill_in_an_inner_loop_reaches_the_outer_test() {
    let text = "c := a + b; i := 0; \
                while i < m do (j := 0; while j < n do (a := i + j; j := j + 1); i := i + 1)";
    assert_eq!(column(&table("available", text), "before")[..5], ["", "a + b", "", "", ""]);
}
