//! What the interpreter refuses, and which differences a comparison sees.

use optc::interp::{Ending, Limit, Mismatch, Outcome, RunOptions, Verdict, compare, run};

fn outcome(source: &str, options: &RunOptions) -> Outcome {
    run(&optc::parse(source).unwrap(), options, std::io::empty(), std::io::sink()).unwrap()
}

#[test]
fn undefined_behaviour_is_named_with_its_place() {
    let start = "@main { one: int = const 1; p: ptr<int> = alloc one; q: ptr<int> = ptradd p one;";
    for (rest, line, what) in [
        ("y: int = id x; x: int = const 1;", 2, "`x` is read before it is assigned"),
        ("x: int = undef; y: int = id x; print y;", 2, "`y` is used while it is `undef`"),
        ("x: int = load p;", 2, "cell 0 is loaded before it is written"),
        ("store q one;", 2, "cell 1 is out of bounds in a region of 1"),
        ("free p; q: ptr<int> = alloc one; store p one;", 2, "memory is used after it is freed"),
        ("free p; free p;", 2, "memory is freed twice"),
        ("free q;", 2, "a region is freed at cell 1, not its start"),
        ("nop;", 1, "an allocation is never freed"),
    ] {
        let outcome = outcome(&format!("{start}\n{rest} }}"), &RunOptions::default());
        assert_eq!(outcome.ending, Ending::Undefined(what.to_owned()));
        assert_eq!(outcome.place.loc.unwrap().line(), line, "{what}");
    }
}

#[test]
fn limits_are_named() {
    let mut options = RunOptions::default();
    options.max_depth = 1_000_000;
    let deep = outcome("@main { call @main; }", &options);
    assert_eq!(deep.ending, Ending::OverLimit(Limit::Depth(1_000_000)));
    let large = outcome("@main { n: int = const 1000000000000; p: ptr<int> = alloc n; }", &options);
    assert_eq!(large.ending, Ending::OverLimit(Limit::Memory(options.max_memory)));
}

#[test]
fn comparison_sees_each_kind_of_difference() {
    let comparison = |a, b| {
        let [a, b] = [a, b].map(|source| optc::parse(source).unwrap());
        compare(&a, &b, &RunOptions::default().with_fuel(50), b"").unwrap()
    };
    let verdict = |a, b| comparison(a, b).verdict;
    for (a, b, mismatch) in [
        ("print 1", "print 2", Mismatch::Output),
        ("x := 1", "x := 2", Mismatch::LiveOut),
        ("x := 1 / y\nprint 7", "print 7", Mismatch::Ending),
        ("print 1\nL: goto L", "print 1", Mismatch::OnlySecondEnds),
        ("print 1", "print 1\nL: goto L", Mismatch::OnlyFirstEnds),
        ("print 1", "print 2\nL: goto L", Mismatch::Output),
        ("L: print 1\ngoto L", "L: print 2\ngoto L", Mismatch::Output),
    ] {
        assert!(matches!(verdict(a, b), Verdict::Different(_)), "{a:?} against {b:?}");
        assert_eq!(comparison(a, b).mismatch, Some(mismatch), "{a:?} against {b:?}");
    }
    assert_eq!(verdict("L: x := x + 1\nif x < 99 goto L", "x := 99"), Verdict::Same);
    assert_eq!(verdict("L: print 1\nnop\ngoto L", "L: print 1\ngoto L"), Verdict::SameSoFar);
    assert_eq!(verdict("@main { x: int = id x; }", "print 1"), Verdict::Excused);
}
