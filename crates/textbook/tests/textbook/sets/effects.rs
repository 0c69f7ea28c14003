//! Calls, globals, pointers and arrays, and the analyses whose gen and kill are not constant.

use pretty_assertions::assert_eq;

use super::{column, in_context, table};
use crate::words::cells;

#[test]
fn a_variable_that_only_feeds_itself_is_live_but_faint() {
    let text = "1: x := 0\n2: x := x + y\n3: if n > 0 goto 2\n4: print n";
    assert_eq!(column(&table("live", text), "before")[1], "n, x, y");
    assert_eq!(column(&table("faint", text), "before"), ["x, y"; 4]);
    assert_eq!(column(&table("faint", text), "after")[3], "n, x, y");
}

#[test]
fn faintness_follows_chains_of_assignments_but_a_divisor_is_needed() {
    let faint = table("faint", "1: b := a\n2: c := b\n3: q := a / d\n4: print c");
    assert_eq!(column(&faint, "before"), ["b, c, q", "a, c, q", "a, b, q", "a, b, d, q"]);
}

#[test]
fn a_value_made_from_an_uninitialized_one_is_uninitialized() {
    let uninit = table("uninit", "a := 1; if a > 0 then b := a else skip; c := b + a; b := 2");
    assert_eq!(column(&uninit, "before"), ["a, b, c", "b, c", "b, c", "b, c", "b, c", "b, c"]);
    assert_eq!(column(&uninit, "after"), ["b, c", "b, c", "c", "b, c", "b, c", "c"]);
}

#[test]
fn parameters_are_initialized_and_memory_keeps_what_is_not() {
    let uninit = table("uninit", "fun f(p) {\n *p := u\n x := *p\n y := p\n return x\n}");
    assert_eq!(cells(&uninit, "return x", "before"), ["u, x"]);
}

const POINTER: &str = "1: x := 1\n2: p := &x\n3: y := x + 1\n4: c := x\n5: *p := 2\n6: z := *p";

#[test]
fn a_pointer_may_reach_any_variable_whose_address_is_taken() {
    assert_eq!(column(&table("live", POINTER), "before")[4], "p, x");
    assert_eq!(column(&table("available", POINTER), "after")[3..], ["x + 1", "", "*p"]);
    assert_eq!(column(&table("copies", POINTER), "after")[3..5], ["c = x", ""]);
    assert_eq!(column(&table("ud", POINTER), "before")[5], "p@2, x@1, x@5");
}

#[test]
fn a_write_to_an_element_leaves_the_others() {
    let text = "1: x := a[i]\n2: a[j] := 0\n3: y := a[i]";
    assert_eq!(column(&table("live", text), "before"), ["a, i, j", "a, i, j", "a, i"]);
    assert_eq!(column(&table("available", text), "after"), ["a[i]", "", "a[i]"]);
    assert_eq!(column(&table("very-busy", text), "after"), ["", "a[i]", ""]);
    assert_eq!(column(&table("ud", text), "before")[2], "a@2, a@?, i@?");
}

#[test]
fn only_what_is_surely_evaluated_and_repeatable_is_an_expression() {
    let table = table("available", "if a + 1 > 0 and b / a > 1 then x := (a + 1) * c else skip");
    assert_eq!(column(&table, "gen"), ["a + 1", "(a + 1) * c, a + 1", ""]);
    assert_eq!(column(&super::table("available", "read x\nprint x"), "gen")[0], "");
}

#[test]
fn a_call_touches_what_its_callee_and_theirs_touch() {
    let text = "global g\nglobal h\nextern fun far()\nfun inner() {\n g := h\n}\n\
                fun outer() {\n inner()\n}\nx := g + 1\ny := h + 1\nouter()\nfar()\nprint x";
    let available = table("available", text);
    assert_eq!(cells(&available, "outer()", "after"), ["h + 1"]);
    assert_eq!(cells(&available, "outer()", "kill"), ["g + 1"]);
    assert_eq!(cells(&available, "far()", "after"), [""]);
    let live = table("live", text);
    assert_eq!(cells(&live, "outer()", "gen"), ["h"]);
    assert_eq!(cells(&live, "g := h", "after"), ["g, h"]);
}

const TWICE: &str = "begin proc p(val a, res r) is^1 [g := a]^2; [r := a]^3 end^4; \
    [g := 0]^5; [call p(1, x)]^6_7; [y := g]^8; [call p(y, x)]^9_10; [y := x]^11 end";

#[test]
fn contexts_tell_two_calls_apart() {
    assert_eq!(cells(&table("live", TWICE), "r := a", "after"), ["g, r"]);
    assert_eq!(cells(&in_context("live", TWICE, 0), "r := a", "after"), ["g, r"]);
    let mut apart = cells(&in_context("live", TWICE, 1), "r := a", "after");
    apart.sort();
    assert_eq!(apart, ["g, r", "r"]);

    let reaching = in_context("reaching", TWICE, 1);
    assert_eq!(cells(&reaching, "g := a", "before"), ["a@?, g@5, r@?", "a@?, g@2, r@?"]);
    assert_eq!(cells(&reaching, "y := g", "before"), ["g@2, x@7, y@?"]);
    assert_eq!(cells(&table("reaching", TWICE), "y := g", "before"), ["g@5, g@7, x@7, y@?"]);
}

#[test]
fn each_activation_of_a_recursive_procedure_has_its_own_locals() {
    let text = "1: fun f(n)\n2: k := n\n3: if n = 0 goto 6\n4: r := f(0)\n5: print k\n\
                6: k := 7\n7: return n\n8: fun main()\n9: x := f(3)";
    for depth in 0..3 {
        let reaching = cells(&in_context("reaching", text, depth), "print k", "before");
        assert!(!reaching.is_empty() && reaching.iter().all(|it| it == "k@2, n@?, r@4"));
        let live = in_context("live", text, depth);
        assert!(cells(&live, "k := n", "after").iter().all(|it| it == "k, n"));
        assert_eq!(cells(&live, "return n", "before")[0], "n");
    }
}

#[test]
fn nothing_is_very_busy_where_a_procedure_halts() {
    let text =
        "fun f(a, b) {\n if a < b goto go\n halt\ngo:\n c := a + b\n return c\n}\nx := f(1, 2)";
    let busy = table("very-busy", text);
    assert_eq!(cells(&busy, "if a < b goto go", "before"), [""]);
}
