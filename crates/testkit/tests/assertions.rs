//! The assertions and the file tests fail when they should, and say why.

use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};

use optc::interp::{Verdict, compare};
use optc::ir::{Function, Module, Op};
use optc::pass::{Change, Context, FunctionPass, PassInfo, Pipeline};
use optc_testkit::{
    FileTests, Profile, assert_equivalent, assert_optimizes, assert_unchanged, first_wrong_rewrite,
    generate, reduce,
};

#[track_caller]
fn fails_with(expected: &str, assertion: impl FnOnce()) {
    let payload = catch_unwind(AssertUnwindSafe(assertion)).expect_err("it should fail");
    let message = payload.downcast_ref::<String>().unwrap();
    assert!(message.contains(expected), "{message}");
}

/// A wrong pass.
struct AddToSub;

impl FunctionPass for AddToSub {
    fn info(&self) -> PassInfo {
        PassInfo::new("add-to-sub", "subtract instead of adding")
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        let sums: Vec<_> = func.insts().filter(|&inst| func.op(inst) == Op::Add).collect();
        sums.into_iter()
            .filter(|_| cx.rewrite(None, String::new))
            .for_each(|inst| func.set_op(inst, Op::Sub));
        Change::Instructions
    }
}

#[test]
fn names_of_temporaries_and_labels_do_not_count() {
    assert_optimizes!(
        "dce",
        "top: t1 := n - 1; t2 := 5; n := t1; if n > 0 goto top; print n",
        "L7: _x := n - 1; n := _x; if n > 0 goto L7; print n",
    );
    assert_optimizes!("dce", "1: t1 := 3\n2: print a\n3: goto 2", "again: print a; goto again");
    assert_optimizes!(
        "O2",
        "@main { a: int = const 6; b: int = add a a; print b; }",
        "@main { twelve: int = const 12; print twelve; }",
    );
}

#[test]
fn other_names_and_the_use_of_temporaries_count() {
    fails_with("expected (left)", || {
        assert_optimizes!("dce", "x := a + 1; y := 2; print x", "y := a + 1; print y");
    });
    fails_with("expected (left)", || {
        let before = "t1 := a + b; t2 := a + b; print t1, t2";
        assert_optimizes!("dce", before, "t1 := a + b; t2 := a + b; print t2, t1");
    });
    fails_with("expected (left)", || assert_unchanged!("dce", "t1 := 1; print a"));
}

#[test]
fn a_wrong_expectation_is_told_from_a_wrong_pass() {
    fails_with("the expectation is itself wrong", || {
        assert_optimizes!("dce", "t1 := a / b; print a", "print a");
    });
    let pipeline = Pipeline::parse("add-to-sub", optc::registry().add(AddToSub)).unwrap();
    fails_with("`add-to-sub` changes what the program does", || {
        assert_optimizes!(pipeline, "x := a + b", "x := a - b");
    });
}

#[test]
fn a_program_that_no_longer_ends_is_not_equivalent() {
    let stuck = "top: if n == 7 goto top; print n";
    fails_with("runs out of fuel where the first ends", || assert_equivalent!("print n", stuck));
    fails_with("the expectation is itself wrong", || assert_optimizes!("dce", "print n", stuck));
}

#[test]
fn mistakes_in_the_arguments_are_named() {
    fails_with("did you mean `dce`?", || assert_unchanged!("dcee", "print a"));
    fails_with("`after` is invalid", || assert_optimizes!("dce", "print a", "print a +"));
}

#[test]
fn equivalence_needs_agreement_and_a_run_that_ends() {
    assert_equivalent!("t1 := a * 2; x := t1", optc::parse("x := a + a").unwrap());
    fails_with("a=", || assert_equivalent!("x := a * 2; x := x / 2", "x := a"));
    fails_with("shows nothing", || assert_equivalent!("L: goto L", "M: goto M"));
}

#[test]
fn file_tests_bless_only_what_behaves() {
    let root = tempfile::tempdir().unwrap();
    let path = |name| root.path().join(name);
    let tests = FileTests::new(root.path()).registry(optc::registry().add(AddToSub).clone());
    fs::write(path("a.3addr"), "# passes: dce\nt1 := 1\nprint 2\n").unwrap();
    fails_with("1 of 1 file tests failed", || tests.clone().bless(false).run());
    tests.clone().bless(true).run();
    tests.clone().bless(false).run();
    assert!(fs::read_to_string(path("a.diff")).unwrap().contains("\n-t1 := 1\n"));

    fs::write(path("b.3addr"), "# passes: add-to-sub\n# run: a=1\nx := a + 1\n").unwrap();
    fails_with("x = 0", || tests.bless(true).run());
    assert!(!path("b.out.3addr").exists());
}

#[test]
fn a_failure_shrinks_to_its_cause_and_names_its_rewrite() {
    let pipeline = Pipeline::parse("cse,add-to-sub,dce", optc::registry().add(AddToSub)).unwrap();
    let program = generate(Profile::While3Addr, 3);
    let is_wrong = |module: &Module, result: &Module| {
        let differs = |run| {
            matches!(compare(module, result, run, b"").unwrap().verdict, Verdict::Different(_))
        };
        program.runs.iter().any(differs)
    };
    let fails = |module: &Module| {
        let mut result = module.clone();
        pipeline.run(&mut result, &Default::default()).unwrap();
        is_wrong(module, &result)
    };
    assert!(fails(&program.module) && program.module.to_string().lines().count() > 20);
    let small = reduce(&program.module, |module, _| fails(module));
    assert!(fails(&small) && small.to_string().lines().count() <= 8, "{small}");
    let (_, remark) =
        first_wrong_rewrite(&small, &pipeline, |result| is_wrong(&small, result)).unwrap();
    assert_eq!(remark.pass, "add-to-sub");
}
