//! `optc run`.

use crate::{says, succeeds};

#[test]
fn arguments_may_be_negative_and_precede_options() {
    assert_eq!(
        says(&["run", "cube.bril", "-3", "--profile"], "", 0, "total_dyn_inst: 4\n"),
        "9 -27\n"
    );
    says(&["run", "cube.bril", "2", "m=1"], "", 0, "note: `m` is not an input");
    says(&["run", "cube.bril"], "", 2, "error");
}

#[test]
fn the_status_tells_how_the_run_ended() {
    let divide = "@main(n: int) {\n  print n;\n  q: int = div n n;\n}\n";
    assert_eq!(says(&["run", "-", "0"], divide, 3, "<stdin>:3:"), "0\n");
    let leak = "@main(n: int) { p: ptr<int> = alloc n; }";
    says(&["run", "-", "1"], leak, 3, "undefined behaviour");
    says(&["run", "--fuel", "100"], "@main { .l: jmp .l; }", 4, "out of fuel");
}

#[test]
fn live_out_variables_are_printed_in_order() {
    assert_eq!(succeeds(&["run", "-", "n=-4"], "y := n + 1\nx := y * 2\n"), "x = -6\ny = -3\n");
}

#[test]
fn the_examples_print_the_same_at_every_level() {
    for (file, args, expected) in [
        ("cube.bril", &["3"][..], "9 27\n"),
        ("sum.3addr", &["n=10", "a=2", "b=3"], "60\n"),
        ("countdown.3addr", &["n=3"], "3\n2\n1\n"),
    ] {
        for level in ["-O0", "-O1", "-O2", "-Os"] {
            let optimized = succeeds(&[level, "--verify-each", file], "");
            assert_eq!(succeeds(&[&["run", "-"], args].concat(), &optimized), expected, "{level}");
        }
    }
}
