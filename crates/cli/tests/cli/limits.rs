//! What is past a limit, or no program at all, gets one clear refusal.

use crate::{Folder, says, succeeds};

#[test]
fn deep_nesting_is_read_or_refused() {
    let nested = |open: &str, inside: &str, close: &str| {
        [&open.repeat(100_000), inside, &close.repeat(100_000)].concat()
    };
    assert_eq!(succeeds(&["run"], &format!("x := {}; skip", nested("(", "1", ")"))), "x = 1\n");
    assert_eq!(succeeds(&["run"], &format!("x := {}; skip", nested("--", "1", ""))), "x = 1\n");
    assert_eq!(succeeds(&["run"], &format!("L: x := {}\nprint x", nested("(", "1", ")"))), "1\n");
    says(
        &[],
        &format!("(COMPUNIT u (FUNC f {}))", nested("(", "", ")")),
        1,
        "expected a statement",
    );
    says(&[], &format!("@f(x: {}) {{}}", nested("ptr<", "int", ">")), 1, "at most 255");
    says(&[], &format!("{{\"functions\": {}}}", nested("[", "", "]")), 1, "expected a function");
}

#[test]
fn large_numbers_name_their_limit() {
    says(&[], "1: goto 99999999999999999999", 1, "at most 1000000000");
    says(&[], "4000000000: halt", 1, "at most 1000000000");
}

#[test]
fn a_run_names_the_limit_that_it_passes() {
    let huge = "@main { n: int = const 100000000000; p: ptr<int> = alloc n; free p; }";
    says(&["run"], huge, 3, "over the memory limit of 335544320 bytes");
    says(&["run", "--max-depth", "100"], "@main { call @main; }", 3, "depth limit of 100\n");
    says(&["run", "--max-memory", "1"], "L: p := malloc(80)\ngoto L", 3, "--max-memory");
}

#[test]
fn what_is_no_program_gets_one_line() {
    let folder = Folder::new();
    std::fs::File::create(folder.path("huge")).unwrap().set_len(1 << 29).unwrap();
    says(&[&folder.path("huge")], "", 1, "over the size limit of 256 MiB");
    says(&[&folder.write("empty", "")], "", 1, "is empty");
    says(&[&folder.write("binary", "\0\x01\x02")], "", 1, "not a text file");
    says(&[&folder.path("")], "", 1, "cannot read");
    says(&["cube.bril", "-o", &folder.path("missing/out")], "", 1, "cannot write");
}

#[test]
fn a_failed_run_keeps_a_file_that_is_both_input_and_output() {
    let folder = Folder::new();
    let file = folder.write("program", "print \"text\"\n");
    says(&[&file, "--emit", "bril", "-o", &file], "", 1, "cannot write");
    assert_eq!(folder.read("program"), "print \"text\"\n");
}
