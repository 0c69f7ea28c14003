//! The canonical trees that are written for a module.

use optc::formats::{ReadOptions, Source, WriteError, read, tree};
use pretty_assertions::assert_eq;

fn raise(text: &str) -> Result<tree::Unit, WriteError> {
    let parsed = read(&Source::new("test", text), &ReadOptions::default()).unwrap();
    tree::raise(&parsed.module)
}

/// The statements of the first function of a program, one to a line.
fn statements(text: &str) -> Vec<String> {
    let mut unit = raise(text).unwrap();
    unit.funcs.truncate(1);
    let text = tree::print(&unit, tree::Year::Y2023);
    let body = text.strip_suffix(")))\n").unwrap().split_once("(SEQ\n").unwrap().1;
    body.lines().map(|line| line.trim().to_owned()).collect()
}

#[test]
fn single_uses_nest_and_constants_fold() {
    let text = "@f(a: int): int { x: int = const 2; x: int = mul x x; x: int = add a x; ret x; }";
    assert_eq!(statements(text), ["(RETURN (ADD (TEMP _ARG1) (CONST 4)))"]);
}

#[test]
fn a_load_stays_before_a_store() {
    let text = "@f(q: ptr<int>, a: int): int { x: int = load q; store q a; ret x; }";
    let expected = [
        "(MOVE (TEMP x) (MEM (TEMP _ARG1)))",
        "(MOVE (MEM (TEMP _ARG1)) (TEMP _ARG2))",
        "(RETURN (TEMP x))",
    ];
    assert_eq!(statements(text), expected);
}

#[test]
fn a_result_is_copied_only_if_a_later_call_overwrites_it() {
    let text = "@f: int { x: int = call @f; y: int = call @f; z: int = sub x y; ret z; }";
    let expected = [
        "(CALL_STMT 1 (NAME f))",
        "(MOVE (TEMP x) (TEMP _RV1))",
        "(CALL_STMT 1 (NAME f))",
        "(RETURN (SUB (TEMP x) (TEMP _RV1)))",
    ];
    assert_eq!(statements(text), expected);
}

#[test]
fn a_condition_is_negated_to_fall_through() {
    let text =
        "@f(a: int, b: int): int { c: bool = lt a b; br c .y .ADD; .y: ret a; .ADD: ret b; }";
    let expected = [
        "(CJUMP (GEQ (TEMP _ARG1) (TEMP _ARG2)) ADD_1)",
        "(RETURN (TEMP _ARG1))",
        "(LABEL ADD_1)",
        "(RETURN (TEMP _ARG2))",
    ];
    assert_eq!(statements(text), expected);
}

#[test]
fn names_imply_the_number_of_results() {
    let unit = raise("@pow(a: int): int { ret a; } @show { ret; } @main { ret; }").unwrap();
    let names: Vec<_> = unit.funcs.iter().map(|func| func.name.as_str()).collect();
    assert_eq!(names, ["pow_i", "show_p", "_Imain_paai"]);
}

#[test]
fn a_long_chain_is_cut_into_shallow_trees() {
    let chain = "a: int = add a b;".repeat(1000);
    let lines = statements(&format!("@f(a: int, b: int): int {{ {chain} ret a; }}"));
    let depths = lines.iter().map(|line| line.matches("ADD").count());
    assert_eq!((depths.clone().sum::<usize>(), depths.max()), (1000, Some(25)));
}

#[test]
fn a_float_is_refused_by_its_instruction() {
    let error = raise("@main { x: float = const 1.5; print x; }").unwrap_err();
    assert!(error.message.ends_with("1.5`: it has only integers"), "{error}");
}
