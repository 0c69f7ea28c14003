//! What each analysis gains from following calls.

use pretty_assertions::assert_eq;

use crate::words::{cells, table};

/// The fact `key` at the statement `text`: with each procedure alone, and then with call strings of
/// lengths 0 and 1. Bars separate contexts.
fn by_length(name: &str, program: &str, text: &str, key: &str) -> [String; 3] {
    [None, Some(0), Some(1)]
        .map(|length| cells(&table(name, program, |it| it.context = length), text, key).join(" | "))
}

/// `p` is called once with `g + h` and `h = g` holding, and once without.
const TWO_CALLS: &str = "begin proc p() is k := g - h end;
    h := g; x := g + h; call p(); y := g + h; g := 1; call p(); z := g - h end";

#[test]
fn expressions_and_copies_over_globals_pass_through_calls() {
    let at = |name, text, key| by_length(name, TWO_CALLS, text, key);
    assert_eq!(at("available", "k := g - h", "before"), ["", "", "g + h | "]);
    assert_eq!(at("available", "y := g + h", "before"), ["g + h", "g - h", "g + h, g - h"]);
    assert_eq!(at("copies", "k := g - h", "before"), ["", "", "h = g | "]);
    assert_eq!(at("very-busy", "k := g - h", "after"), ["", "", "g + h | g - h"]);
    assert_eq!(at("very-busy", "x := g + h", "after"), ["g + h", "g - h", "g + h, g - h"]);
    assert_eq!(at("pre", "z := g - h", "delete"), ["", "g - h", "g - h"]);
}

#[test]
fn a_callee_spoils_what_mixes_a_global_with_a_local() {
    let text = "begin proc p() is g := 1 end; y := g; z := g + x; call p(); skip end";
    for name in ["available", "copies"] {
        assert_eq!(by_length(name, text, "skip", "before"), ["", "", ""]);
    }
    let text = "begin proc p() is g := 1 end; skip; call p(); z := g + x; z := g + 1 end";
    assert_eq!(by_length("very-busy", text, "skip", "after"), ["", "", ""]);
    assert_eq!(by_length("pre", text, "skip", "after"), ["", "", ""]);
}

#[test]
fn chains_cross_procedures() {
    let at = |name, text, key| by_length(name, TWO_CALLS, text, key);
    assert_eq!(
        at("ud", "k := g - h", "before"),
        ["g@?, h@?", "g@9, g@?, h@4", "g@?, h@4 | g@9, h@4"]
    );
    assert_eq!(at("du", "g := 1", "after"), ["g@10, g@12", "g@12, g@2, g@8", "g@12, g@2"]);
}

const FIRST: &str = "fun first(a, b) {\n return a\n}\n";

#[test]
fn an_argument_is_faint_if_its_parameter_or_the_result_is() {
    let text =
        format!("{FIRST}fun main(u, v) {{\n x := first(u, v)\n y := first(v, v)\n print x\n}}");
    assert_eq!(
        by_length("faint", &text, "x := first(u, v)", "before"),
        ["x, y", "x, y", "v, x, y"]
    );
    assert_eq!(by_length("faint", &text, "return a", "before"), ["b", "b", "b | a, b"]);
}

#[test]
fn a_result_is_uninitialized_only_if_what_is_returned_is() {
    let text = "begin proc first(val a, b, res r) is r := a end;
        call first(1, u, x); call first(u, 1, y); skip end";
    assert_eq!(by_length("uninit", text, "skip", "before"), ["u, x, y", "u, x, y", "u, y"]);
    let text = format!("{FIRST}x := first(1, u)\ny := first(u, 1)\nprint x");
    assert_eq!(by_length("uninit", &text, "print x", "before"), ["u, x, y", "u, x, y", "u, y"]);
}

#[test]
fn each_context_returns_its_own_pointers() {
    let text = "fun id(p) {\n return p\n}\n\
                fun main() {\n a := 0\n b := 0\n s := &a\n t := &b\n x := id(s)\n y := id(t)\n z := x\n}";
    assert_eq!(by_length("points-to", text, "z := x", "points_to"), ["a, b", "a, b", "a"]);
}
