//! `--diff`, `optc diff` and `optc equiv`.

use crate::{Folder, command, finish, says, succeeds};

fn changed_lines(diff: &str) -> Vec<&str> {
    diff.lines().skip(2).filter(|line| line.starts_with(['+', '-'])).collect()
}

#[test]
fn one_deletion_from_a_long_numbered_listing_is_one_line() {
    let line = |n: usize| match n {
        5 => "5: t1 := a + b\n".to_owned(),
        _ if n.is_multiple_of(7) => format!("{n}: if a < 0 goto {}\n", 207 - n),
        _ => format!("{n}: print a\n"),
    };
    let folder = Folder::new();
    let listing = (1..=200).map(line).collect::<String>();
    let own = succeeds(&["--passes", "dce", "--diff"], &listing);
    assert_eq!(changed_lines(&own), ["-5: t1 := a + b"]);

    let before = folder.write("a", &listing);
    let after = succeeds(&["--passes", "dce"], &listing);
    assert_eq!(changed_lines(&says(&["diff", &before, "-"], &after, 1, "")), changed_lines(&own));
    assert_eq!(succeeds(&["diff", &before, "-"], &listing), "");
}

#[test]
fn a_jump_that_leads_elsewhere_is_a_change() {
    let folder = Folder::new();
    let before = folder.write("a", "1: print a\n2: print b\n3: goto 1\n");
    let diff = says(&["diff", &before, "-"], "1: print a\n2: print b\n3: goto 2\n", 1, "");
    assert_eq!(changed_lines(&diff), ["-3: goto 1", "+3: goto 2"]);
}

#[test]
fn equiv_gives_the_input_that_tells_programs_apart() {
    let folder = Folder::new();
    let first = folder.write("a", "x := a * 2; y := x / 2; print y");
    let verdict = says(&["equiv", &first, "-"], "print a", 1, "");
    assert!(verdict.contains("a=9223372036854775807"), "{verdict}");
    let given = says(&["equiv", &first, "-", "--input", "a=77"], "print 0", 1, "");
    assert!(given.contains("a=77"), "{given}");
}

#[test]
fn equiv_crosses_formats_and_counts_runs_without_an_end() {
    let bril = succeeds(&["--emit", "bril", "factorial.while"], "");
    let verdict = succeeds(&["equiv", "factorial.while", "-", "--fuel", "1000"], &bril);
    assert!(verdict.contains("evidence, not proof"), "{verdict}");
    assert!(verdict.contains(" ran out of fuel") && !verdict.contains(" 0 ran out"), "{verdict}");
}

/// Prints `n` after counting up to it.
const COUNTS: &str = "i := 0; top: i := i + 1; if i < n goto top; print n";

#[test]
fn equiv_says_first_that_only_the_second_program_runs_out_of_fuel() {
    let folder = Folder::new();
    let (fast, slow) = (folder.write("fast", "print n"), folder.write("slow", COUNTS));
    let verdict = says(&["equiv", &fast, &slow, "--fuel", "1000"], "", 4, "");
    let opening = "the second program runs out of fuel where the first ends, on input: n=92233";
    assert!(verdict.starts_with(opening) && !verdict.contains("no difference"), "{verdict}");

    // A faster second program is what an optimizer is for.
    let verdict = succeeds(&["equiv", &slow, &fast, "--fuel", "1000"], "");
    assert!(verdict.contains("in only the first program"), "{verdict}");
    let verdict = says(&["equiv", "-", &fast, "--fuel", "1000"], "top: goto top", 4, "");
    assert!(verdict.starts_with("undecided"), "{verdict}");
}

#[test]
fn equiv_goes_on_to_a_certain_difference() {
    let folder = Folder::new();
    let fast = folder.write("fast", "print n");
    let wrong = format!("if n != -1 goto same; n := 0; same: {COUNTS}");
    let verdict = says(&["equiv", &fast, "-", "--fuel=1000", "--input=n=5000"], &wrong, 1, "");
    assert!(verdict.starts_with("different on input: n=-1\n"), "{verdict}");
    assert!(verdict.contains("where the first ends, on input: n=5000\n"), "{verdict}");
    let verdict = says(&["equiv", &fast, "-", "--fuel=1000"], "print 7; top: goto top", 1, "");
    assert!(verdict.contains("prints `7`"), "{verdict}");
}

#[test]
fn equiv_does_not_tell_programs_apart_by_where_the_fuel_ends() {
    let folder = Folder::new();
    let first = folder.write("a", &format!("n := 450; {COUNTS}"));
    let second = format!("n := 450; {}", COUNTS.replace("top:", "top: t1 := i;"));
    let verdict = succeeds(&["equiv", &first, "-", "--fuel", "1000"], &second);
    assert!(verdict.starts_with("no difference in 1 run: 1 agreed"), "{verdict}");
    says(&["equiv", &first, "-", "--fuel", "1000"], "top: goto top", 4, "");
}

#[test]
fn equiv_names_the_functions_that_it_could_not_try() {
    let library = "@f(p: ptr<int>) { free p; } @g(n: int) { print n; }";
    let folder = Folder::new();
    let verdict = succeeds(&["equiv", &folder.write("a", library), "-"], library);
    assert!(verdict.contains("No run shows anything of `f`."), "{verdict}");
}

#[test]
fn equiv_takes_printed_lines_of_tree_ir_for_results() {
    let folder = Folder::new();
    let tree = folder.path("converted.ir");
    for listing in ["z := 1; b := 2", "d := 7; return d", "global g; z := 1; g := 5; b := 2"] {
        succeeds(&["--emit", "tree", "-o", &tree], listing);
        assert!(succeeds(&["equiv", "-", &tree], listing).starts_with("no difference"));
        let other = listing.replace(":= 2", ":= 3").replace(":= 7", ":= 8");
        assert_eq!(finish(&mut command(&["equiv", "-", &tree], &other)).status, 1);
    }
}

#[cfg(unix)]
#[test]
fn reduce_keeps_what_the_test_needs() {
    let small = succeeds(&["reduce", "sum.3addr", "--test", "grep -q 'a \\* b'"], "");
    assert!(small.contains("a * b") && small.lines().count() <= 3, "{small}");
    says(&["reduce", "sum.3addr", "--test", "grep -q absent"], "", 1, "nothing to reduce");
    says(&["reduce", "sum.3addr"], "", 1, "nothing to reduce");
}
