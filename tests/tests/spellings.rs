//! The spellings of students' compilers are read, run and written back.

use optc::formats::{Source, read};
use optc::interp::{RunOptions, run};
use pretty_assertions::assert_eq;

/// What `listing` prints when it reads 5, on one line.
fn output(listing: &str) -> String {
    let module = optc::parse(listing).unwrap_or_else(|error| panic!("{error}\n{listing}"));
    let mut out = Vec::new();
    run(&module, &RunOptions::default().with_fuel(1000), &b"5\n"[..], &mut out).unwrap();
    String::from_utf8(out).unwrap().split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn each_spelling_runs_and_comes_back() {
    for (listing, printed) in [
        ("in x\nLABEL L\nout x\nx = x - 2\nt = x > 0\nifTrue t go to L\n", "5 3 1"),
        ("input x\nIFZ x GOTO L\noutput x\nL:\n", "5"),
        ("x = 2\ntop1\nprint x\nx = x - 1\nIFNOT x goto out1\ngoto top1\nout1\n", "2 1"),
        ("x = 0\nJZ x, L\nprint 1\nL:\nprint 2\n", "2"),
        ("$t0 = 4\nमोक्ष = $t0 * 2\nprint मोक्ष\n", "8"),
        ("1 x = 1\n2 x = x + 1\n3 if x < 3 goto 2\n4 print x\n", "3"),
        ("Three Address Code\n-----\nstart\nx = 1\nprint x\nend\n", "1"),
        ("{\ndeclare x\nx = 1\nprint x\n}\n", "1"),
        ("function f:\nparam a\nreturn a\nend function\nparam 3\nx = call f, 1\nprint x\n", "3"),
        ("func f(a, b):\nt = a - b\nreturn t\nfunc main():\nx = f(3, 1)\nprint x\n", "2"),
        (
            "f:\nBeginFunc 8\nPopParam a\nReturn a\nEndFunc\nmain:\nBeginFunc 4\nPushParam 6\nx = LCall f\nPopParams 4\nPrint x\nEndFunc\n",
            "6",
        ),
        ("t = 1\nif t\nGOTO L\nprint 1\nL:\nprint 2\n", "2"),
        ("param 7\ncall print, 1\n", "7"),
        (
            "(=, 2, _, a)\n(+, a, a, t1)\n(j<, a, t1, L)\n(print, a, _, _)\n(label, _, _, L)\n(print, t1, _, _)\n",
            "4",
        ),
        ("= 2 a\n- a 5 t1\nprint t1\n", "-3"),
        ("1, =, a, 2\n2, -, b, a, 5\n3, print, b\n", "-3"),
        ("x = 1\niffalse x < 2 goto L\nprint x\nL:\n", "1"),
        ("x = 2\nL:\nprintf x\nx = x - 1\nWif x > 0 goto L\n", "2 1"),
        ("GoTo L:\nprint 1\nL:\nprint 2\n", "2"),
        ("func main starts\nprint 1\nfunc main ends\n", "1"),
        ("t = n > 3\nif t == false goto L\nprint 1\nL:\nprint 2\n", "2"),
        ("if (n ≥ n + 2) goto L\nprint 1\nL:\nif (n ≠ 0) goto L\n", "1"),
        ("void main():\nprint 3\n", "3"),
        ("Line 1: x = 4\nLine 2: print x\n", "4"),
        ("PROGRAM test\nalloc a, 40\na[8] = 7\nx = a[8]\nprint x\nEND\n", "7"),
    ] {
        assert_eq!(output(listing), printed, "{listing}");
        assert_eq!(optc::parse(listing).unwrap().to_string(), listing);
    }
}

#[test]
fn truth_values_count_where_they_meet_integers() {
    assert_eq!(output("n = 1\nt = n > 3\nif t == false goto L\nprint 1\nL:\nprint 2\n"), "2");
    assert_eq!(output("; a comment\nok = true\nn = ok + 1\nprint n\n"), "2");
}

#[test]
fn a_negative_addend_is_subtracted() {
    assert_eq!(optc::parse("y = x + -4\n").unwrap().to_string(), "y = x - 4\n");
}

#[test]
fn a_guess_draws_a_warning() {
    for (listing, expected) in [
        ("x = 1\n; x = 2\n", "is a comment"),
        ("x = 1\ninput y\nprint y\n", "reads nothing"),
        ("x = 1\nSymbol table\nx int 4\n", "is not read as code"),
        ("if x > 0 goto 3\ngoto 4\nx = 1\nprint x\n", "count from 1"),
    ] {
        let warnings = read(&Source::new("", listing), &Default::default()).unwrap().warnings;
        assert!(warnings.iter().any(|it| it.message.contains(expected)), "{listing}");
    }
}

#[test]
fn a_refusal_names_the_family_or_the_nearest_form() {
    for (listing, expected) in [
        ("FUNCTION main :\nt1 := #3\nRETURN t1\n", "C-- IR"),
        ("loadI 4 => r1\n", "ILOC"),
        ("#start_function main\nint-list: a\nassign, a, 1\n", "Tiger-IR"),
        ("#start_function\nvoid main():\nint-list: a\nmain:\nassign, a, 1\n", "Tiger-IR"),
        ("(+, a, b, c)\n", "first or last"),
        ("x = 1\nretrun x\n", "the nearest form is `return x`"),
    ] {
        let error = read(&Source::new("", listing), &Default::default()).unwrap_err();
        let words = format!("{} {}", error.message, error.help.unwrap_or_default());
        assert!(words.contains(expected), "{words}");
    }
}

#[test]
fn random_dialects_round_trip() {
    let failures: Vec<_> =
        (0..300).filter_map(|seed| optc_testkit::check_spellings(seed).err()).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn a_last_line_may_be_only_its_number() {
    assert_eq!(output("0 if 1 > 0 goto 2\n1 print 1\n2 print 2\n3 goto 4\n4\n"), "2");
    assert_eq!(output("7: print 1\n8: goto 10\n9: print 2\n10:\n"), "1");
}

#[test]
fn unquoted_words_are_a_string_unless_they_could_be_variables() {
    let listing = "print Hello, wide world!\n";
    assert_eq!(output(listing), "Hello, wide world!");
    let parsed = read(&Source::new("", listing), &Default::default()).unwrap();
    assert!(parsed.warnings[0].message.contains("taken for a string"));
    assert!(optc::parse("low = 1\nhigh = 2\nprint low high\n").is_err());
}
