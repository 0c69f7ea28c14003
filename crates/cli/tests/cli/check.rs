//! `optc check`.

use pretty_assertions::assert_eq;

use crate::{command, finish, says};

/// The exit status, and each finding as its line and message.
fn findings(program: &str) -> (i32, Vec<String>) {
    let ended = finish(&mut command(&["check"], program));
    let lines: Vec<_> = ended.stderr.lines().collect();
    let located = lines.windows(2).filter_map(|pair| {
        let line = pair[1].trim().strip_prefix("--> <stdin>:")?.split(':').next()?;
        Some(format!("{line} {}", pair[0]))
    });
    (ended.status, located.collect())
}

#[track_caller]
fn finds(program: &str, status: i32, expected: &[&str]) {
    assert_eq!(findings(program), (status, expected.iter().map(|&it| it.to_owned()).collect()));
}

#[test]
fn a_certain_division_by_zero_is_an_error_and_a_possible_one_a_warning() {
    finds("x := 0\ny := 1 / x\n", 1, &["2 error: division by zero: `x` is 0 here"]);
    finds("y := 1 / x\n", 0, &["1 warning: possible division by zero: `x` may be 0 here"]);
}

#[test]
fn guarded_divisions_are_quiet() {
    finds("if x = 0 goto done\ny := 1 / x\ndone:\n", 0, &[]);
    finds("if x > 3 then y := 1 / (x - 1) else skip", 0, &[]);
    finds("if x != 0 and 9 / x > 1 then y := 1 else y := 2", 0, &[]);
}

#[test]
fn divisions_are_judged_for_each_call() {
    let callee = "fun f(x)\ny := 10 / x\nreturn y\nfun main()\na := f(5)\n";
    finds(callee, 0, &[]);
    let program = format!("{callee}b := f(0)\n");
    finds(&program, 1, &["2 error: division by zero: `x` is 0 here"]);
    says(&["check"], &program, 1, "when called from line 6");
    let doubled = "fun double(x)\ny := 2 * x\nreturn y\nfun main()\nw := double(0)\nz := 10 / w\n";
    finds(doubled, 1, &["6 error: division by zero: `w` is 0 here"]);
}

#[test]
fn a_local_may_be_unassigned_but_an_input_may_not() {
    let program = "fun f(c)\nif c = 0 goto use\nv := 1\nuse:\nreturn v\nfun main()\nr := f(n)\n";
    finds(program, 0, &["5 warning: `v` may be read before it is assigned"]);
}

#[test]
fn an_overwritten_value_is_dead_but_a_result_is_not() {
    finds("x := 1\nx := 2\n", 0, &["1 warning: the value assigned to `x` is never read"]);
}

#[test]
fn a_constant_condition_and_the_code_that_it_cuts_off_are_reported_once() {
    let program = "x := 1\nif x > 0 goto done\nprint 1\nprint 2\ndone:\nprint x\n";
    finds(
        program,
        0,
        &["2 warning: `x > 0` is always true", "3 warning: this code is unreachable"],
    );
}

#[test]
fn a_condition_that_wrapping_can_falsify_is_not_constant() {
    finds("x := 1; while x > 0 do x := x + 1; y := x", 0, &[]);
}
