//! What tree IR means, before and after each level.

use optc::OptLevel;
use optc::formats::tree::{self, BinOp, Expr, Func, Stmt, Unit, Year};
use optc::interp::RunOptions;
use optc::ir::Module;
use optc_tests::execute;

fn output(module: &Module) -> String {
    let (printed, _) = execute(module, &RunOptions::default(), "");
    printed
}

/// Checks the value of `value` after `statements`, beside the other `items` of a unit.
#[track_caller]
fn shows(items: &str, statements: &str, value: &str, expected: i64) {
    let show = format!("(EXP (CALL (NAME _Iprint_pai) (CALL (NAME _IunparseInt_aii) {value})))");
    let text = format!("(COMPUNIT u {items} (FUNC _Imain_paai (SEQ {statements} {show})))");
    for &level in OptLevel::ALL {
        let mut module = optc::parse(&text).unwrap();
        assert_eq!(output(&module), expected.to_string());
        optc::optimize(&mut module, level).unwrap();
        let written = optc::formats::write(&module).unwrap();
        assert_eq!(output(&optc::parse(&written).unwrap()), expected.to_string(), "{written}");
    }
}

#[test]
fn an_operand_keeps_the_value_that_it_had_when_it_was_evaluated() {
    let sum = "(ADD (TEMP x) (ESEQ (MOVE (TEMP x) (CONST 10)) (TEMP x)))";
    shows("", "(MOVE (TEMP x) (CONST 1))", sum, 11);
    let twice = "(FUNC _If_ii (RETURN (MUL (TEMP _ARG0) (CONST 2))))";
    shows(twice, "", "(SUB (CALL (NAME _If_ii) (CONST 5)) (CALL (NAME _If_ii) (CONST 1)))", 8);
}

#[test]
fn a_call_overwrites_only_the_results_that_it_has() {
    let items = "(FUNC _Itwo_t2ii (RETURN (CONST 1) (CONST 20))) \
                 (FUNC _Ione_i (SEQ (MOVE (TEMP _RV1) (CONST 3)) (RETURN)))";
    let calls = "(CALL_STMT 2 (NAME _Itwo_t2ii)) (CALL_STMT 1 (NAME _Ione_i))";
    shows(items, calls, "(ADD (TEMP _RV1) (TEMP _RV2))", 23);
}

#[test]
fn jumps_and_calls_can_be_computed() {
    let jump = "(MOVE (TEMP l) (NAME a)) (MOVE (TEMP l) (NAME b)) (JUMP (TEMP l)) \
                (LABEL a) (MOVE (TEMP x) (CONST 1)) (LABEL b)";
    shows("", jump, "(TEMP x)", 0);
    let next = "(FUNC _If_ii (RETURN (ADD (TEMP _ARG0) (CONST 1))))";
    shows(next, "(MOVE (TEMP f) (NAME _If_ii))", "(CALL (TEMP f) (CONST 4) (CONST 9))", 5);
}

#[test]
fn constructors_run_first() {
    let items =
        "(_Iinit_p) (DATA a (1)) (DATA b (2)) (FUNC _Iinit_p (MOVE (MEM (NAME b)) (CONST 7)))";
    shows(items, "", "(ADD (MEM (NAME a)) (MEM (NAME b)))", 8);
}

#[test]
fn a_million_levels_of_nesting_are_read() {
    let depth = 1_000_000;
    let body = format!("{}(RETURN){}", "(SEQ ".repeat(depth), ")".repeat(depth));
    assert_eq!(
        output(&optc::parse(&format!("(COMPUNIT u (FUNC _Imain_paai {body}))")).unwrap()),
        ""
    );
}

#[test]
fn mistakes_have_places() {
    for (body, expected) in [
        ("(EXP (CALL (NAME _I_alloc_i) (CONST 8)))", "2:12: this is the 2016 dialect"),
        ("(MOVE (CONST 1) (CONST 2))", "2:8: expected `(TEMP ...)` or `(MEM ...)`, found `CONST`"),
        ("(SEQ (LABEL a) (LABEL a))", "2:16: the label `a` is defined twice"),
        ("(RETURN (TEMP _RV1))", "2:1: expected 0 results, as the name `_If_p` says, found 1"),
        ("(EXP (CONST 18446744073709551616))", "2:13: expected an integer of at most 64 bits"),
    ] {
        let error = optc::parse(&format!("(COMPUNIT u (FUNC _If_p\n{body}))")).unwrap_err();
        assert!(error.to_string().starts_with(expected), "{error}");
    }
}

#[test]
fn trees_go_in_and_come_out_without_text() {
    let three = Expr::eseq(Stmt::Move(Expr::temp("k"), Expr::Const(3)), Expr::temp("k"));
    let factor = Expr::binary(BinOp::Add, three, Expr::Const(4));
    let product = |factor| Expr::binary(BinOp::Mul, Expr::temp("_ARG1"), factor);
    let func = Func { name: "_If_ii".into(), body: Stmt::Return(vec![product(factor)]) };
    let unit = Unit { name: "u".into(), funcs: vec![func], ..Unit::default() };
    let mut module = tree::lower(&unit, Year::Y2023).unwrap();
    optc::optimize(&mut module, OptLevel::O2).unwrap();
    let expected = Stmt::Seq(vec![Stmt::Return(vec![product(Expr::Const(7))])]);
    assert_eq!(tree::raise(&module).unwrap().funcs[0].body, expected);
}
