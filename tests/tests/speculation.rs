//! A call that a run skips must not be run instead, unless it is cheap.

use optc::OptLevel;
use optc::interp::{RunOptions, run};
use optc::ir::Module;
use optc::pass::{Options, Pipeline};

/// Pure, and sure to end, after `n` trips. No formula sums it, and it is too long to inline.
fn churn() -> String {
    let mixing = "x := x * x; x := x ^ i\n".repeat(30);
    format!("fun churn(n) {{ i := 0; x := 3; L: if i >= n goto E\n{mixing}")
        + "i := i + 1; goto L; E: return x }\n"
}

fn ending(module: &Module, args: &str) -> String {
    let options = RunOptions::with_args(args.split_whitespace()).with_fuel(500);
    run(module, &options, std::io::empty(), &mut Vec::new()).unwrap().ending.to_string()
}

#[track_caller]
fn stays_fast(code: &str, args: &str, expected: &str) {
    let original = optc::parse(&(churn() + code)).unwrap();
    assert_eq!(ending(&original, args), expected);
    let lists = ["effects,licm", "effects,hoist", "effects,pre", "effects,rotate,licm"];
    for passes in lists.into_iter().chain(OptLevel::ALL.iter().map(|level| level.name())) {
        let mut module = original.clone();
        let pipeline = Pipeline::parse(passes, &optc::registry()).unwrap();
        pipeline.run(&mut module, &Options::default()).unwrap();
        assert_eq!(ending(&module, args), expected, "after {passes}:\n{module}");
    }
}

#[test]
fn in_a_loop_of_no_trips() {
    let code = "L: if k <= 0 goto E; t := churn(n); print t; k := k - 1; goto L; E: print 0";
    stays_fast(code, "k=0 n=100000", "finished");
}

#[test]
fn behind_a_guard() {
    let code = "L: if n > 1000 goto S; t := churn(n); print t; S: k := k - 1; if k > 0 goto L";
    stays_fast(code, "k=3 n=100000", "finished");
}

#[test]
fn behind_an_assertion() {
    let code = "if c goto B; assert n < 9; t := churn(n); print t, 1; halt
        B: assert n < 8; t := churn(n); print t, 2";
    stays_fast(code, "c=1 n=100000", "assertion failed");
}

#[test]
fn through_a_short_wrapper() {
    let code = "fun wrap(n) { t := churn(n); return t }
        L: if k <= 0 goto E; t := wrap(n); print t; k := k - 1; goto L; E: print 0";
    stays_fast(code, "k=0 n=100000", "finished");
}

#[test]
fn when_it_is_declared_pure() {
    let code = "fun slow(n) effects() { t := churn(n); return t }
        L: if k <= 0 goto E; t := slow(n); print t; k := k - 1; goto L; E: print 0";
    stays_fast(code, "k=0 n=100000", "finished");
}

#[test]
fn when_calls_double_at_each_level_without_any_loop() {
    let level = |n| format!("fun f{}(x) {{ a := f{n}(x); b := f{n}(a); return b }}\n", n + 1);
    let code = "fun f0(x) { y := x * x; return y }\n".to_owned()
        + &(0..20).map(level).collect::<String>()
        + "L: if k <= 0 goto E; t := f20(n); print t; k := k - 1; goto L; E: print 0";
    stays_fast(&code, "k=0 n=3", "finished");
}
