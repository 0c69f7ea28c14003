//! -O2 keeps listings and WHILE programs short, and no slower than -O1 does.

use optc::OptLevel;
use optc::interp::{RunOptions, run};
use optc::ir::{GrowthLimit, Module};
use optc::pass::Options;
use optc_testkit::{Profile, generate};
use optc_tests::optimized;

/// Sets a matrix to the identity, in two loops with constant bounds.
const NEST: &str = "i = 1\nA: j = 1\nB: t1 = 10 * i\nt2 = t1 + j\nt3 = 8 * t2\nt4 = t3 - 88\n\
    a[t4] = 0\nj = j + 1\nif j <= 10 goto B\ni = i + 1\nif i <= 10 goto A\n";

fn lines(module: &Module, level: OptLevel) -> usize {
    optimized(module, level).to_string().lines().filter(|line| !line.trim().is_empty()).count()
}

fn steps(module: &Module, level: OptLevel, args: &str) -> u64 {
    let written = optc::parse(&optimized(module, level).to_string()).unwrap();
    let options = RunOptions::with_args(args.split_whitespace());
    run(&written, &options, std::io::empty(), &mut Vec::new()).unwrap().steps
}

#[test]
fn only_o3_unrolls_a_listing() {
    let module = optc::parse(NEST).unwrap();
    assert!(lines(&module, OptLevel::O2) <= 13);
    assert!(lines(&module, OptLevel::O3) > 40);
    assert!(steps(&module, OptLevel::O2, "") < steps(&module, OptLevel::O1, ""));
}

#[test]
fn the_target_chooses_the_limit() {
    let mut module = optc::parse(NEST).unwrap();
    module.target.growth_limit = GrowthLimit::Unlimited;
    assert_eq!(lines(&module, OptLevel::O2), lines(&module, OptLevel::O3));

    // Without a dialect, as from the builder, there is a limit only if the target sets one.
    module.dialect = None;
    module.target.growth_limit = GrowthLimit::ByFormat;
    assert_eq!(lines(&module, OptLevel::O2), lines(&module, OptLevel::O3));
    module.target.growth_limit = GrowthLimit::Percent(50);
    assert!(lines(&module, OptLevel::O2) < lines(&module, OptLevel::O3) / 2);
}

#[test]
fn one_long_function_does_not_hold_back_the_others() {
    let text = format!("fun nest() {{\n{NEST}}}\n")
        + "fun sum() { s := 0; i := 0; L: s := s + i; i := i + 1; if i < 9 goto L; return s }";
    let result = optimized(&optc::parse(&text).unwrap(), OptLevel::O2).to_string();
    assert!(result.contains("return 36") && result.lines().count() < 24, "{result}");
}

#[test]
fn remarks_tell_what_the_limit_prevented_and_nothing_that_was_undone() {
    let mut module = optc::parse(NEST).unwrap();
    let expected = optimized(&module, OptLevel::O2).to_string();
    let mut options = Options::default();
    options.remarks = true;
    let report = OptLevel::O2.pipeline().run(&mut module, &options).unwrap();
    assert_eq!(module.to_string(), expected);
    let of_unroll: Vec<_> = report.remarks().iter().filter(|it| it.pass == "unroll").collect();
    assert!(!of_unroll.is_empty());
    assert!(of_unroll.iter().all(|it| it.kind == optc::pass::RemarkKind::Miss));
    assert!(of_unroll.iter().any(|it| it.message.contains("must stay short")));
}

#[test]
fn random_strict_listings_grow_by_at_most_a_fifth() {
    for seed in 0..150 {
        let module = optc::parse(&generate(Profile::While3Addr, seed).module.to_string()).unwrap();
        let before = lines(&module, OptLevel::O0);
        let after = lines(&module, OptLevel::O2);
        assert!(after <= before + (before / 5).max(2), "seed {seed}: {before} became {after}");
    }
}

#[test]
fn what_o1_reuses_o2_does_not_compute_again() {
    let module = optc::parse("s := u + v; while k > u + v do (u := u + 1; s := u + v)").unwrap();
    for args in ["k=0", "k=1", "k=9 u=1 v=2"] {
        assert!(steps(&module, OptLevel::O2, args) <= steps(&module, OptLevel::O1, args), "{args}");
    }
    assert_eq!(optimized(&module, OptLevel::O2).to_string().matches("u + v").count(), 2);
}

#[test]
fn a_loop_that_makes_no_trip_pays_for_nothing() {
    let loops = [
        "i := 0; while i < n do (x := a * b; s := (s * s) + (x * i); i := i + 1)",
        "while a != b do if a > b then a := a - b else b := b - a",
        "s := 0; i := 1; while i <= n do (s := s + i; i := i + 1)",
        "i = 0; A: if i >= n goto E; j = 0; B: if j >= m goto N; t1 = i * m; t2 = t1 + j
         a[t2] = 0; j = j + 1; goto B; N: i = i + 1; goto A; E: halt",
    ];
    for text in loops {
        let module = optc::parse(text).unwrap();
        assert!(steps(&module, OptLevel::O2, "") <= steps(&module, OptLevel::O1, ""), "{text}");
    }
}

#[test]
fn arms_keep_their_order() {
    let branches = [
        "if a > b then x := a else y := b; z := a",
        "if a > b then x := 5 else x := a * b",
        "if a > b then x := a * b else x := 5",
        "x := 5; if a > b goto L; x := a * b; L: print x",
        "x := 5; if a > b goto L; x := a; L: print x",
        "if a > b goto W; x := 5; goto J; W: x := a * b; J: print x",
    ];
    for text in branches {
        let module = optc::parse(text).unwrap();
        for args in ["a=1 b=0", "a=0 b=1"] {
            let [o1, o2] = [OptLevel::O1, OptLevel::O2].map(|level| steps(&module, level, args));
            assert!(o2 <= o1, "{text}, on {args}");
        }
    }
}
