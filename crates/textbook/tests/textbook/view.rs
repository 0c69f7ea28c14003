//! The source-level view of each input format.

use optc::formats::{ReadOptions, Source, read};
use optc_ir::{Const, FuncDecl, FunctionBuilder, Linkage, Module, Op, Signature, Type};
use optc_textbook::program::{ExprData, Program, Statement};
use pretty_assertions::assert_eq;

pub fn view(text: &str) -> Program {
    Program::new(&read(&Source::new("test", text), &ReadOptions::default()).unwrap().module)
}

/// Each row as `label: text -> successors`.
fn rows(program: &Program) -> Vec<String> {
    let mut lines = Vec::new();
    for section in program.procs().map(|proc| program.section(proc, |_| Vec::new())) {
        for row in &section.rows {
            let next = row.successors.iter().map(|&(at, _)| format!(" {}", section.rows[at].label));
            lines.push(format!("{}: {} ->{}", row.label, row.text, next.collect::<String>()));
        }
    }
    lines
}

#[test]
fn a_listing_keeps_its_numbers_and_its_unreachable_lines() {
    let program = view("1: if x = 0 goto 5\n2: x := x - y\n3: goto 1\n4: halt\n5: if y < 0 goto 6");
    let expected = [
        "1: if x = 0 goto 5 -> 5 2",
        "2: x := x - y -> 3",
        "3: goto 1 -> 1",
        "4: halt ->",
        "5: if y < 0 goto 6 ->",
    ];
    assert_eq!(rows(&program), expected);
    let flags = |x| (program.name(x), program[x].is_input, program[x].is_live_out);
    let flags: Vec<_> = program.variables().map(flags).collect();
    assert_eq!(flags, [("x", true, true), ("y", true, false)]);
}

#[test]
fn a_numbered_header_is_the_start() {
    let program = view("1: fun f(x):int\n2: return x\n3: fun main() : void\n4: w := f(7)");
    let expected = ["1: fun f(x) -> 2", "2: return x ->", "3: fun main() -> 4", "4: w := f(7) ->"];
    assert_eq!(rows(&program), expected);
}

#[test]
fn variables_in_memory_read_like_any_other() {
    let lines = ["p := &x", "x := x + x", "*p := x", "a[x] := x", "x := p.f", "read x"];
    let program = view(&lines.join("\n"));
    let texts = program.rows(program.main().unwrap()).map(|point| &program[point].text);
    assert_eq!(texts.collect::<Vec<_>>(), lines);
    assert_eq!(program.variables().len(), 4);
}

#[test]
fn a_parameter_whose_address_is_taken_is_one_variable() {
    let program = view("fun f(x) {\np := &x\nx := f(x)\nreturn x\n}");
    assert_eq!(rows(&program), ["1: p := &x -> 2", "2: x := f(x) -> 3", "3: return x ->"]);
    let proc = &program[program.procs().next().unwrap()];
    assert!(program[proc.params[0]].is_address_taken);
    assert_eq!(proc.locals.len(), 2);
}

#[test]
fn bril_instructions_are_counted() {
    let program =
        view("@main(c: bool) {\n.a:\nx: int = const 4;\nbr c .a .b;\n.b:\n.c:\nprint x;\n}");
    let expected = ["1: x := 4 -> 2", "2: if c goto a else goto b -> 1 3", "3: print x ->"];
    assert_eq!(rows(&program), expected);
    let first = program.rows(program.main().unwrap()).next().unwrap();
    let Statement::Assign(_, value) = program[first].statement else { panic!("not an assignment") };
    assert_eq!(program.exprs()[value], ExprData::Const(Const::Int(4)));
}

#[test]
fn block_arguments_are_assigned_at_once() {
    let program = view("goto L(1, 2)\nL(a, b):\nprint a\ngoto L(b, a)");
    let texts = program.rows(program.main().unwrap()).map(|point| &program[point].text);
    let expected = [
        "goto L", "a := 1", "b := 2", "print a", "goto L", "_t3 := b", "_t4 := a", "a := _t3",
        "b := _t4",
    ];
    assert_eq!(texts.collect::<Vec<_>>(), expected);
}

#[test]
fn while_blocks_read_as_they_were_written() {
    for expr in ["(a + b) * c", "a - (b - c)", "a - b - c", "a + b * c", "-(a + b)", "7"] {
        let program = view(&format!("[x := {expr}]^1; [skip]^2"));
        assert_eq!(rows(&program), [format!("1: x := {expr} -> 2"), "2: skip ->".to_owned()]);
    }
    for test in [
        "y > a + b",
        "true",
        "not (a = b)",
        "(a < b or b < c) and c < d",
        "a != 0 and b / a > 1",
        "a = 0 or b / a > 1 and c / a > 1",
        "(a = 0 or b / a > 1) and c < d",
        "c < d or not (a = 0 or b / a > 1)",
    ] {
        let program = view(&format!("while [{test}]^1 do [a := a + 1]^2"));
        assert_eq!(rows(&program), [format!("1: {test} -> 2"), "2: a := a + 1 -> 1".to_owned()]);
    }
}

#[test]
fn a_while_procedure_has_rows_for_its_ends_and_for_returns() {
    let program = view("begin proc p(val x, res y) is y := x + g end; call p(g * 2, g) end");
    let expected = [
        "1: is -> 2",
        "2: y := x + g -> 3",
        "3: end ->",
        "4: call p(g * 2, g) -> 5",
        "5: call p(g * 2, g) ->",
    ];
    assert_eq!(rows(&program), expected);
}

#[test]
fn a_temporary_is_not_folded_past_an_assignment() {
    let mut b = FunctionBuilder::new();
    let x = b.param("x", Type::INT);
    let old = b.value(Type::INT, Op::Add, &[x.into(), 1.into()]);
    b.assign(x, Op::Copy, &[0.into()]);
    let product = b.value(Type::INT, Op::Mul, &[old.into(), x.into()]);
    b.ret(&[product.into()]);
    let mut module = Module::new();
    let signature = Signature::new([Type::INT], [Type::INT]);
    let id = module.declare(FuncDecl::new("f", signature, Linkage::Exported));
    module.define(id, b.finish().unwrap());
    let expected = ["1: _t2 := x + 1 -> 2", "2: x := 0 -> 3", "3: return _t2 * x ->"];
    assert_eq!(rows(&Program::new(&module)), expected);
}

#[test]
fn a_result_parameter_starts_unassigned() {
    let program = view("begin proc p(res y) is skip end; call p(z) end");
    assert_eq!(rows(&program)[..3], ["1: is -> 2", "2: skip -> 3", "3: end ->"]);
}
