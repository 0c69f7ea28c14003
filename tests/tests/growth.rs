//! Programs that a careless optimizer makes quadratic. Each must stay small at every stage, keep
//! its behaviour, and say what was left undone.

use optc::OptLevel;
use optc::formats::{Format, convert, write};
use optc::interp::RunOptions;
use optc::ir::Module;
use optc::pass::{Options, Pipeline, RemarkKind};
use optc_tests::execute;

const MUTABLE: &str = "stay mutable";
const NO_ROOM: &str = "the budget of growth is spent";

fn each(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|k| line(k) + "\n").collect()
}

fn weight(module: &Module) -> usize {
    module.bodies().map(|(_, func)| func.weight_of(&func.layout)).sum()
}

fn behaviour(module: &Module, args: &str) -> String {
    let options = RunOptions::with_args(args.split_whitespace());
    let (printed, ending) = execute(module, &options, &"0 4 0 7 5 9 -1\n".repeat(1_000));
    assert_eq!(ending.to_string(), "finished");
    printed
}

/// The result of `passes`, the most that it weighed on the way, and the remarks on what was left.
fn optimize(mut module: Module, passes: &str) -> (Module, usize, String) {
    let mut options = Options::default();
    options.remarks = true;
    options.verify_each = true;
    let mut peak = 0;
    let pipeline = Pipeline::parse(passes, &optc::registry()).unwrap();
    let observe = |_: &optc::pass::Stage<'_>, module: &Module| peak = peak.max(weight(module));
    let report = pipeline.run_observed(&mut module, &options, observe).unwrap();
    let missed = report.remarks().iter().filter(|remark| remark.kind == RemarkKind::Miss);
    (module, peak, missed.map(|remark| format!("{}: {}\n", remark.pass, remark.message)).collect())
}

/// Gives the remarks of -O3.
#[track_caller]
fn stays_linear(text: &str, args: &str) -> String {
    let original = optc::parse(text).unwrap();
    let (expected, before) = (behaviour(&original, args), weight(&original));
    let [_, remarks] =
        [("Os", before + before / 4), ("O3", 2 * before + 20_000)].map(|(level, most)| {
            let (module, peak, remarks) = optimize(original.clone(), level);
            assert!(peak <= 4 * before + 30_000, "{level} took {before} to {peak} on the way");
            assert!(weight(&module) <= most, "{level} took {before} to {}", weight(&module));
            let written = module.to_string();
            assert!(!written.contains("slot"), "{written}");
            assert_eq!(behaviour(&optc::parse(&written).unwrap(), args), expected, "{level}");
            remarks
        });
    remarks
}

/// Each of `count` variables is assigned between two of the jumps to one label.
fn variables_and_exits(count: usize) -> String {
    each(count, |k| format!("v{k} := a + {k}"))
        + &each(count, |k| format!("if a < {k} goto E; v{k} := v{k} * a; a := a - 1"))
        + "E: "
        + &each(count, |k| format!("print v{k}"))
}

#[test]
fn live_variables_that_differ_on_every_exit() {
    assert!(stays_linear(&variables_and_exits(300), "a=200").contains(MUTABLE));
}

#[test]
fn variables_that_stay_mutable_cost_no_copies() {
    let original = optc::parse(&variables_and_exits(300)).unwrap();
    let (module, _, remarks) = optimize(original.clone(), "ssa,out-of-ssa");
    assert!(remarks.contains(MUTABLE));
    assert!(module.to_string().lines().count() <= original.to_string().lines().count() + 1);
}

#[test]
fn variables_that_stay_mutable_can_be_written_in_every_format() {
    let text = "fun f(a) {\n".to_owned() + &variables_and_exits(300) + "}\nf(200); f(17)";
    let expected = behaviour(&optc::parse(&text).unwrap(), "");
    for (format, passes) in [(Format::Bril, "O2"), (Format::Tree, "O2"), (Format::ThreeAddr, "ssa")]
    {
        let mut module = optc::parse(&text).unwrap();
        convert(&mut module, format);
        let (module, _, remarks) = optimize(module, passes);
        assert!(remarks.contains(MUTABLE));
        assert_eq!(behaviour(&optc::parse(&write(&module).unwrap()).unwrap(), ""), expected);
    }
}

#[test]
fn dead_variables_take_no_parameters() {
    let text = each(600, |k| format!("c{k} := {k}"))
        + "L: "
        + &each(600, |k| format!("c{k} := c{k} + {}; if c{k} > n goto E", k + 1))
        + "goto L; E: print 1";
    assert!(!stays_linear(&text, "n=5000").contains(MUTABLE));
}

#[test]
fn threading_that_makes_two_tracks() {
    let text = "f := 0\n".to_owned()
        + &each(400, |k| {
            format!("v{k} := a * {}; if f goto N{k}; read f; print {k}; N{k}:", k + 2)
        })
        + &each(400, |k| format!("print v{k}"));
    assert!(stays_linear(&text, "a=3").contains(MUTABLE));
}

#[test]
fn cells_that_differ_on_every_exit() {
    let text = "p := malloc(3200)\n".to_owned()
        + &each(400, |k| format!("read x; if x < 0 goto E; q := p + {}; *q := x", 8 * k))
        + "E: "
        + &each(400, |k| format!("q := p + {}; y := *q; print y", 8 * k));
    assert!(stays_linear(&text, "").contains(MUTABLE));
}

#[test]
fn a_callee_of_one_wide_instruction() {
    let text = format!("internal fun f(x) {{ print x{} }}\n", ", x".repeat(400))
        + &each(400, |k| format!("f({k})"));
    assert!(stays_linear(&text, "").contains("`f` is not inlined"));
}

#[test]
fn a_wide_instruction_that_many_jumps_lead_to() {
    let text = "fun f(a) {\n".to_owned()
        + &each(400, |k| format!("if a != {k} goto N{k}; print {k}; goto E; N{k}:"))
        + &format!("E: print a{}; return a }}\nx := f(n); print x", ", a".repeat(400));
    assert!(stays_linear(&text, "n=7").contains(&format!("duplicate-tails: {NO_ROOM}")));
}

#[test]
fn short_loops_in_many_functions() {
    let body = "i := 0; L: x := x * x; x := x + i; print x; i := i + 1; if i < 32 goto L";
    let text = each(200, |k| format!("fun f{k}(x) {{ {body}; return x }}")) + "y := f0(a); print y";
    assert!(stays_linear(&text, "a=3").contains(&format!("unroll: {NO_ROOM}")));

    // The shares are the same whether the functions are optimized in turn or at once.
    let mut at_once = optc::parse(&text).unwrap();
    let (in_turn, ..) = optimize(at_once.clone(), "O3");
    optc::optimize(&mut at_once, OptLevel::O3).unwrap();
    assert_eq!(at_once.to_string(), in_turn.to_string());
}

#[test]
fn small_callees_in_many_functions() {
    let text = format!("fun g(x) {{ {} return x }}\n", "x := x * x; x := x ^ 5; ".repeat(6))
        + &each(300, |k| format!("fun f{k}(x) {{ {} return x }}", "x := g(x); ".repeat(4)))
        + "y := f0(a); print y";
    assert!(stays_linear(&text, "a=3").contains(&format!("inline: {NO_ROOM}")));
}

#[track_caller]
fn remarks_on(passes: &str, text: &str, expected: &str) {
    let (.., remarks) = optimize(optc::parse(text).unwrap(), passes);
    assert!(remarks.contains(expected), "{passes} says only:\n{remarks}");
}

#[test]
fn every_budget_leaves_a_remark() {
    let counting = |body: &str| format!("i := 0; L: {body}; i := i + 1; if i < n goto L; print s");
    let pairs = each(1_500, |k| format!("x := a + {k}; y := a + {k}; print x, y"));
    remarks_on("pre", &pairs, "the function is too large");

    let stores = each(60, |k| format!("u[{k}] := a"));
    remarks_on("gvn", &format!("{stores} x := u[0]; print x"), "too many writes");
    remarks_on("licm", &counting(&format!("s := u[99]; {stores} nop")), "too many writes");
    remarks_on("promote-in-loops", &counting(&format!("{stores} nop")), "32 accesses");
    remarks_on("dead-stores", &stores, "followed for 48 instructions");

    let sums = "s := s + a; ".repeat(30) + "nop";
    remarks_on("closed-form", &counting(&sums), "more than 24 instructions");
    remarks_on("reassociate", &counting(&sums), "16 operations at a time");
    let chain = "s := i * a; ".to_owned() + &"s := s * a; ".repeat(9) + "print s";
    remarks_on("strength-reduce", &counting(&chain), "more than 8 operations");
    remarks_on("unroll", "i := 0; L: print i; i := i + 1; if i < 99 goto L", "would be too long");
    let latches = each(9, |k| format!("if a = {k} goto L"));
    remarks_on("unroll", &counting(&format!("{latches} nop")), "too many entry or back edges");

    let prints = "print a; ".repeat(9);
    let joined =
        format!("f := 0; if a < b goto M; f := 1; M: {prints} if f goto E; print b; E: nop");
    remarks_on("thread", &joined, "too long to copy");
    let tested = format!("i := 0; L: {prints} if i >= 5 goto E; i := i + 1; goto L; E: nop");
    remarks_on("rotate", &tested, "over 8 instructions");
    remarks_on("duplicate-tails", &tested, "more than 3 instructions");
    let recursive = format!("fun f(a) {{ {} f(a); print a }}; f(1)", prints.repeat(4));
    remarks_on("inline-recursion", &recursive, "too large");

    // Each of these undoes the other.
    let endless = "fun f(n) { if n = 0 goto E; n := n - 1; f(n); print n; E: return }; f(3)";
    remarks_on("repeat(ssa,out-of-ssa)", endless, "repeat: the passes have not settled");
}
