//! The options that show what the passes do, and those for many files.

use crate::{Folder, command, finish, says, succeeds};

const REPEATS: &str = "x := a + b\ny := a + b\nprint x, y\n";
const TWO_FUNCTIONS: &str = "fun f(a) {\n x := a * 1\n return x\n}\ny := 2 + 3\nprint y\n";

fn stderr(args: &[&str], stdin: &str) -> String {
    finish(&mut command(args, stdin)).stderr
}

#[test]
fn remarks_give_the_line_and_the_fact() {
    says(&["-O1", "--remarks"], REPEATS, 0, "<stdin>:2:1: rewrite: a + b is available from line 1");
    let lines = stderr(&["-O1", "--remarks=json"], REPEATS);
    let first: serde_json::Value = serde_json::from_str(lines.lines().next().unwrap()).unwrap();
    assert_eq!((&first["pass"], &first["line"]), (&"cse".into(), &2.into()));
    let guarded = "L: if n < 0 goto E\nq := a / b\nprint q\nn := n - 1\ngoto L\nE: halt\n";
    says(&["--passes", "licm", "--remarks"], guarded, 0, ":2:1: miss: `a / b` stays in its loop");
}

#[test]
fn passes_can_be_left_out_or_cut_short() {
    let sums = |args| succeeds(args, REPEATS).matches('+').count();
    assert_eq!(sums(&["-O1"]), 1);
    assert_eq!(sums(&["-O1", "--disable", "cse"]), 2);
    assert_eq!(sums(&["-O1", "--opt-limit", "0"]), 2);
    assert_eq!(sums(&["-O1", "--opt-limit", "1"]), 1);
    says(&["--disable", "gnv"], "", 2, "did you mean `gvn`?");
    says(&["--disable", "legalize"], "", 2, "cannot be disabled");
}

#[test]
fn dumps_follow_the_passes() {
    says(&["-O1", "--print-changed"], REPEATS, 0, "+++ after cse\n");
    says(&["-O1", "--print-after", "cse"], REPEATS, 0, "# after cse\nx := a + b\ny := x\n");
    says(&["-O1", "--stats"], REPEATS, 0, "instructions");
    let only = stderr(&["-O1", "--print-changed", "--remarks", "--filter-fn", "f"], TWO_FUNCTIONS);
    assert!(only.contains("a * 1") && !only.contains("2 + 3"), "{only}");
    says(&["--filter-fn", "g"], TWO_FUNCTIONS, 2, "there is no function `g`");

    let folder = Folder::new();
    succeeds(&["--passes", "cse", "--dump-dir", &folder.path("dumps")], REPEATS);
    assert_eq!(folder.read("dumps/000-input.3addr"), REPEATS);
    assert!(folder.read("dumps/001-cse.3addr").contains("y := x"));
}

#[test]
fn a_bad_file_does_not_stop_the_others() {
    let folder = Folder::new();
    let files = ["missing.3addr", "cube.bril", "factorial.while"];
    says(&[&["--out-dir", &folder.path("out")], &files[..]].concat(), "", 1, "missing.3addr");
    assert_eq!(folder.read("out/cube.bril"), succeeds(&["cube.bril"], ""));
    assert_eq!(folder.read("out/factorial.3addr"), succeeds(&["factorial.while"], ""));
    says(&files, "", 2, "--out-dir");
}

#[test]
fn help_has_examples_and_shells_have_completions() {
    assert!(succeeds(&["--help"], "").contains("Examples:"));
    assert!(succeeds(&["completions", "bash"], "").contains("--print-changed"));
}
