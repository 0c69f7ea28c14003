//! The orders of passes that matter. Each has a program on which the later pass finds work only
//! after the earlier one, so an order that stops mattering fails too.

use optc::OptLevel;
use optc::pass::{Options, Pipeline};

/// The earlier pass, the later one, and the program.
const ORDERINGS: &[(&str, &str, &str)] = &[
    (
        "tail-recursion",
        "inline",
        "fun f(n) { if n = 0 goto E; m := n - 1; r := f(m); return r; E: return n }; x := f(a)",
    ),
    ("inline", "dead-functions", "internal fun f(x) { print x }; f(a)"),
    ("constant-arguments", "dead-arguments", "internal fun f(x) { print x }; f(1); f(1)"),
    ("effects", "gvn", "fun f(x) { y := x * x; return y }; p := f(a); q := f(a); print p, q"),
    ("sccp", "promote", "p := malloc(16); k := 4 + 4; q := p + k; *q := a; x := *q; print x"),
    (
        "gvn",
        "ranges",
        "x := a + b; if x < c goto E; y := a + b; if y < c goto E; print 1; E: print 2",
    ),
    ("sccp", "unroll", "n := 1 + 2; i := 0; L: print i; i := i + 1; if i < n goto L"),
    (
        "dead-stores",
        "dead-loops",
        "p := malloc(8); i := 0; L: *p := i; i := i + 1; if i < n goto L; print 1",
    ),
    ("rotate", "licm", "L: if i >= n goto E; x := a / b; print x; i := i + 1; goto L; E: print 0"),
    ("reassociate", "licm", "L: t := i + a; x := t + b; print x; i := i + 1; if i < n goto L"),
    (
        "licm",
        "promote-in-loops",
        "L: k := a + 1; x := u[k]; x := x + i; u[k] := x; i := i + 1; if i < n goto L",
    ),
    ("licm", "unswitch", "L: k := a + 1; if k < b goto S; print i; S: i := i + 1; if i < n goto L"),
];

/// How many rewrites the last of `passes` makes in `text`.
fn rewrites(passes: &[&str], text: &str) -> u64 {
    let pipeline = Pipeline::parse(&passes.join(","), &optc::registry()).unwrap();
    let report = pipeline.run(&mut optc::parse(text).unwrap(), &Options::default()).unwrap();
    report.passes().iter().find(|row| Some(&row.name) == passes.last()).unwrap().rewrites
}

#[test]
fn the_earlier_pass_opens_work_for_the_later() {
    for &(earlier, later, text) in ORDERINGS {
        let (alone, after) = (rewrites(&[later], text), rewrites(&[earlier, later], text));
        assert!(alone == 0 && after > 0, "{earlier} before {later}: {alone}, then {after}");
    }
}

#[test]
fn every_level_that_has_both_passes_runs_the_later_after_the_earlier() {
    for level in OptLevel::ALL {
        let names: Vec<_> = level.passes().split(['(', ')', ',', ' ']).collect();
        for &(earlier, later, _) in ORDERINGS {
            let first = names.iter().position(|&name| name == earlier);
            let last = names.iter().rposition(|&name| name == later);
            // -Os promotes once, before folding, which can then see through the cells.
            let is_exempt = (*level, later) == (OptLevel::Os, "promote");
            match first.zip(last) {
                Some((first, last)) => assert!(first < last || is_exempt, "{earlier}, {later}"),
                None => assert_ne!(*level, OptLevel::O2, "{earlier}, {later}"),
            }
        }
    }
}
