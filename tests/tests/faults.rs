//! Kinds of fault that optimizers have shipped. Each program must keep its output under
//! every pass, every level, and every pair of the classic passes. Its free variables are inputs.

use optc::OptLevel;
use optc::interp::RunOptions;
use optc::ir::Module;
use optc::pass::Pipeline;
use optc_testkit::check_pipeline;
use optc_tests::{execute, optimized};

/// What a run prints, and how it ends unless it finishes.
fn behaviour(module: &Module, options: &RunOptions) -> String {
    let (printed, ending) = execute(module, options, "");
    let ending = ending.to_string();
    let words = printed + if ending == "finished" { "" } else { &ending };
    words.trim_end().replace('\n', ", ")
}

#[track_caller]
fn keeps(text: &str, args: &str, expected: &str) {
    let (module, registry) = (optc::parse(text).unwrap(), optc::registry());
    let options = RunOptions::with_args(args.split_whitespace()).with_fuel(2_000);
    assert_eq!(behaviour(&module, &options), expected);
    let classics = ["copy-prop", "const-fold", "cse", "dce", "pre", "ssa"];
    let pairs = classics.iter().flat_map(|a| classics.map(|b| format!("{a},{b}")));
    let names =
        registry.passes().iter().map(|it| it.name).chain(OptLevel::ALL.iter().map(|it| it.name()));
    for passes in names.map(String::from).chain(pairs) {
        let pipeline = Pipeline::parse(&passes, &registry).unwrap();
        let checked = check_pipeline(&module, &pipeline, std::slice::from_ref(&options));
        let result = optc::parse(&checked.unwrap_or_else(|why| panic!("{why}")).text).unwrap();
        assert_eq!(behaviour(&result, &options), expected, "{passes}");
    }
}

/// Optimizes a large program. A blow-up would keep this from ending.
#[track_caller]
fn stays_small(text: &str, args: &str) {
    let (original, options) = (
        optc::parse(text).unwrap(),
        RunOptions::with_args(args.split_whitespace()).with_fuel(1_000_000),
    );
    let module = optimized(&original, OptLevel::O2);
    assert_eq!(behaviour(&module, &options), behaviour(&original, &options));
    assert!(module.to_string().len() < 3 * text.len());
}

#[test]
fn a_copy_whose_source_is_overwritten() {
    keeps("a := 42; goto L; L: b := a; a := 5; print b", "", "42");
}

#[test]
fn a_parameter_is_defined_on_entry() {
    keeps("fun f(x) { print x; x := 5 }; f(n)", "n=9", "9");
}

#[test]
fn parameters_are_assigned_at_once() {
    let text =
        "ssa; goto L(0, 1, n); L(x, y, k): print x, y; j := k - 1; if j > 0 goto L(y, x, j); halt";
    keeps(text, "n=3", "0 1, 1 0, 0 1");
}

#[test]
fn a_variable_that_one_path_leaves_unassigned() {
    let text = "@main(c: bool, n: int) { one: int = const 1;
        .top: br c .set .next; .set: a: int = add n one;
        .next: n: int = sub n one; more: bool = gt n one; br more .top .out;
        .out: br c .show .end; .show: print a; .end: print n; }";
    keeps(text, "false 3", "1");
}

#[test]
fn an_unreachable_predecessor() {
    keeps("fun f(v) { return v }; v := 4; goto L; v := 2; L: t := f(v); print v", "", "4");
}

#[test]
fn a_constant_division_by_zero() {
    let text = "if c = 0 goto E; x := 1 / 0; print x; E: print 2";
    keeps(text, "c=0", "2");
    keeps(text, "c=1", "division by zero");
}

#[test]
fn division_by_the_least_integer() {
    keeps("y := x / -9223372036854775808; print y", "x=-9223372036854775808", "1");
}

#[test]
fn adding_zero_to_a_float() {
    let text = "input x: float; y := x + 0.0; z := 1.0 / y; if z > 0.0 goto P; print 0; P: print 1";
    keeps(text, "x=-0.0", "1");
}

#[test]
fn float_equality_is_not_equality_of_bits() {
    let text = "input y: float; x := -0.0; if c = 0 goto J; x := y; J: if x = 0.0 goto E; print 2; halt; E: print 1";
    keeps(text, "c=0", "1");
    keeps(text, "c=1 y=NaN", "2");
}

#[test]
fn a_counter_that_wraps() {
    let text = "i := -9223372036854775806; L: if i < -9223372036854775808 goto E
        if i = 9223372036854775807 goto E; k := k + 1; i := i - 1; goto L; E: print k";
    keeps(text, "", "3");
}

#[test]
fn allocations_are_fresh() {
    let text =
        "var a: ptr<int>; var b: ptr<int>; a := alloc(1); p := a + 0; b := alloc(1); q := b + 0
        *p := 1; *q := 2; x := *p; print x; free(a); free(b)";
    keeps(text, "", "1");
}

#[test]
fn a_write_between_two_reads() {
    keeps("a := x + 1; x := 7; b := x + 1; print a, b", "x=1", "2 8");
}

#[test]
fn a_nested_load_across_a_call() {
    let text = "fun clobber(pp) { p := *pp; *p := 2 }
        pp := malloc(8); p := malloc(8); *pp := p; *p := 1
        t1 := *pp; a := *t1; clobber(pp); t2 := *pp; b := *t2; print a, b";
    keeps(text, "", "1 2");
}

#[test]
fn an_array_that_a_loop_fills() {
    let text = "i := 0; L: x := 10; if i = 0 goto S; j := i - 1; x := u[j]; x := x * 10
        S: u[i] := x; y := u[i]; print y; i := i + 1; if i < n goto L; y := u[0]; print y";
    keeps(text, "n=3", "10, 100, 1000, 10");
}

#[test]
fn stores_in_two_diamonds_in_any_order() {
    let arms = [
        "A: u[0] := 1; goto M",
        "B: u[0] := 2; goto M",
        "M: if d = 0 goto C; goto D",
        "C: u[k] := 3; goto E",
        "D: u[1] := 4; goto E",
    ];
    for turn in 0..arms.len() {
        let mut arms = arms;
        arms.rotate_left(turn);
        let text = format!("if c = 0 goto A; goto B; {}; E: x := u[0]; print x", arms.join("; "));
        keeps(&text, "c=0 d=0 k=0", "3");
        keeps(&text, "c=1 d=1 k=0", "2");
    }
}

#[test]
fn an_unused_division_traps() {
    keeps("t1 := 1 / x; print 7", "x=0", "division by zero");
}

#[test]
fn a_division_stays_behind_its_guard() {
    let text = "L: if x = 1 goto S; t1 := x - 1; t2 := 7 / t1; r := r + t2; S: n := n - 1; if n > 0 goto L; print r";
    keeps(text, "x=1 n=3", "0");
}

#[test]
fn a_load_stays_behind_its_guard() {
    let text = "var a: ptr<int>; a := alloc(1); p := a + k; r := 0
        L: if ok = 0 goto S; r := *p; S: n := n - 1; if n > 0 goto L; print r; free(a)";
    keeps(text, "ok=0 k=9 n=2", "0");
}

#[test]
fn a_call_without_effects_may_not_end() {
    keeps("fun spin() { L: goto L }; spin(); print 1", "", "out of fuel");
}

#[test]
fn an_unreachable_cycle() {
    keeps("print 1; A: goto A; B: if 1 = 1 goto B; goto A", "", "1, out of fuel");
}

#[test]
fn fifty_levels_of_choice() {
    let level = |n| {
        format!("v{} := v{n} + v{n}; if c = {n} goto L{n}; v{0} := v{n} - v{n}; L{n}: nop\n", n + 1)
    };
    stays_small(&((0..50).map(level).collect::<String>() + "print v50"), "v0=1 c=49");
}

#[test]
fn mutual_recursion_among_many_functions() {
    let others: String = (0..100_000).map(|n| format!("fun h{n}() {{ return }}\n")).collect();
    stays_small(
        &format!(
            "fun f(n) {{ if n = 0 goto E; n := n - 1; g(n); print n; E: return }}\nfun g(n) {{ f(n) }}\n{others}f(k)"
        ),
        "k=3",
    );
}

#[test]
fn a_very_long_chain_of_blocks() {
    let block = |n| format!("L{n}: if a = {n} goto E\n");
    stays_small(&((0..100_000).map(block).collect::<String>() + "print 1; E: print a"), "a=99999");
}

#[test]
fn an_old_value_that_outlives_thousands_of_new_ones() {
    let steps = "x := x * 3; print x\n".repeat(2_000);
    let text = format!("old := x; {steps} if c = 0 goto E; x := old; E: print x");
    stays_small(&text, "x=7 c=0");
    stays_small(&text, "x=7 c=1");
}

#[test]
fn a_listing_that_stops_by_return_keeps_its_outputs_in_ssa_form() {
    keeps("1: a = 0\n2: if c = 0 goto 4\n3: return\n4: a = 5\n5: return", "c=0", "");
}

#[test]
fn an_identity_keeps_the_right_operand() {
    keeps("x := 0 + 10; y := 0 + a; print x, y", "a=3", "10 3");
}

#[test]
fn a_pointer_through_a_join() {
    let text = "var x: ptr<int>; var y: ptr<int>; x := alloc(1); y := alloc(1); *x := 0
        p := x; if c != 0 goto J; p := y; J: *p := 1; v := *x; print v; free(x); free(y)";
    keeps(text, "c=1", "1");
}

#[test]
fn two_edges_to_one_block() {
    for (test, expected) in [("1 = 1", "3"), ("1 = 0", "4")] {
        keeps(
            &format!("ssa; if {test} goto L(3) else goto L(4); L(v): print v; halt"),
            "",
            expected,
        );
    }
}
