//! Bril that is read and written again.

use optc::formats::{Format, ReadOptions, Source, convert, read, write};
use optc_ir::{Linkage, Module};
use pretty_assertions::assert_eq;
use serde_json::{Value, json};

fn parse(text: &str) -> Module {
    let source = Source::new("test", text);
    let parsed = read(&source, &ReadOptions::default());
    parsed.unwrap_or_else(|error| panic!("{}", error.render(&source, false))).module
}

fn emit(text: &str, format: Format) -> String {
    let mut module = parse(text);
    convert(&mut module, format);
    write(&module).unwrap()
}

const EVERYTHING: &str = r"@empty {
}
@pick(p: ptr<ptr<bool>>, n: int): ptr<bool> {
.top:
  q: ptr<ptr<bool>> = ptradd p n;
  r: ptr<bool> = load q;
  store p r;
  ret r;
  nop;
.unused.1:
}
@main(a: int, x: float) {
  jmp .first;
.later:
  print late;
  ret;
.first:
  late: int = const -9223372036854775808;
  %s: int = add a late;
  %s: int = sub %s a;
  %s: int = mul %s a;
  %s: int = div %s a;
  b: bool = le a %s;
  b: bool = not b;
  b: bool = and b b;
  no: bool = const false;
  y: float = const -0.0;
  y: float = const 1e-7;
  y: float = fdiv x y;
  b: bool = fge x y;
  a: int = float2bits y;
  c: char = const '}';
  c: char = const '#';
  c: char = const ''';
  c: char = const '\';
  c: char = const '\v';
  c: char = const '😀';
  b: bool = ceq c c;
  a: int = char2int c;
  p: ptr<ptr<bool>> = alloc a;
  const: ptr<bool> = call @pick p a;
  u: int = undef;
  call @empty;
  free p;
  print;
  br b .later .later;
}
";

#[test]
fn every_kind_of_instruction_comes_back_as_it_went_in() {
    assert_eq!(write(&parse(EVERYTHING)).unwrap(), EVERYTHING);
    assert_eq!(emit(&emit(EVERYTHING, Format::BrilJson), Format::Bril), EVERYTHING);
}

#[test]
fn layout_and_comments_are_free() {
    let text = "# it's {\n@main ( ) {x:float\n=const +.5E1;# }'\nprint x\tx ;call@main;}";
    let expected = "@main {\n  x: float = const 5.0;\n  print x x;\n  call @main;\n}\n";
    assert_eq!(emit(text, Format::Bril), expected);
}

#[test]
fn json_has_the_standard_keys() {
    let text = "@f(p: ptr<char>): bool { .l: t: bool = const true; br t .l .m; .m: ret t; }";
    let expected = json!({"functions": [{
        "name": "f",
        "args": [{"name": "p", "type": {"ptr": "char"}}],
        "type": "bool",
        "instrs": [
            {"label": "l"},
            {"op": "const", "dest": "t", "type": "bool", "value": true},
            {"op": "br", "args": ["t"], "labels": ["l", "m"]},
            {"label": "m"},
            {"op": "ret", "args": ["t"]},
        ],
    }]});
    assert_eq!(serde_json::from_str::<Value>(&emit(text, Format::BrilJson)).unwrap(), expected);
    // This spelling has its keys sorted, so the name comes after the body.
    assert_eq!(emit(&format!("{expected:#}"), Format::Bril), emit(text, Format::Bril));
}

#[test]
fn names_that_only_json_can_spell_are_repaired_for_text() {
    let program = json!({"functions": [{"name": "my f", "instrs": [
        {"label": "1"},
        {"op": "const", "dest": "a\"b", "type": "int", "value": 1},
        {"op": "id", "dest": "a_b", "type": "int", "args": ["a\"b"]},
    ]}]});
    let same = emit(&program.to_string(), Format::BrilJson);
    assert_eq!(serde_json::from_str::<Value>(&same).unwrap(), program);
    let expected = "@my_f {\n._1:\n  a_b_1: int = const 1;\n  a_b: int = id a_b_1;\n}\n";
    assert_eq!(emit(&same, Format::Bril), expected);
}

#[test]
fn set_and_get_copy_through_shadows_so_a_swap_is_simultaneous() {
    let text = "@f(a: int, b: int) { .l: set a b; set b a; a: int = get; b: int = get; jmp .l; }";
    let expected = "@f(a: int, b: int) {\n.l:\n  a.in: int = id b;\n  b.in: int = id a;\n  \
                    a: int = id a.in;\n  b: int = id b.in;\n  jmp .l;\n}\n";
    assert_eq!(emit(text, Format::Bril), expected);
}

#[test]
fn missing_types_are_inferred() {
    let text = "@f { a = const 1; x = const 1.5; b = lt a a; y = id x; }";
    let expected = "@f {\n  a: int = const 1;\n  x: float = const 1.5;\n  b: bool = lt a a;\n  \
                    y: float = id x;\n}\n";
    assert_eq!(emit(text, Format::Bril), expected);
}

#[test]
fn main_makes_a_whole_program() {
    let linkages = |text| {
        let decls = parse(text).decls;
        (decls.entry.is_some(), decls.functions.values().map(|f| f.linkage).collect::<Vec<_>>())
    };
    assert_eq!(linkages("@f {} @main {}"), (true, vec![Linkage::Internal, Linkage::Exported]));
    assert_eq!(linkages("@f {}"), (false, vec![Linkage::Exported]));
}

#[test]
fn instructions_know_their_lines_and_columns() {
    let module = parse("@f {}\n@g {\n  c: char = const 'é'; nop;\n\n ret;\n}");
    let (_, g) = module.bodies().last().unwrap();
    let places = g.insts().map(|inst| g.inst_loc(inst).unwrap()).map(|at| (at.line(), at.column()));
    assert_eq!(places.collect::<Vec<_>>(), [(3, 3), (3, 24), (5, 2)]);
}

#[test]
fn a_program_that_is_large_enough_for_threads_keeps_its_order() {
    let body = "  x: int = add x x;\n".repeat(100);
    let text: String = (0..200).map(|n| format!("@f{n}(x: int) {{\n{body}}}\n")).collect();
    assert!(emit(&emit(&text, Format::BrilJson), Format::Bril) == text);

    let broken = text
        .replace("@f199(x", "@f199(y")
        .replace("@f100(x", "@f100(y")
        .replace("@f99(x: int", "@f99(x: bool");
    let error = read(&Source::new("test", broken), &ReadOptions::default()).unwrap_err();
    assert_eq!(error.place.unwrap().line(), 99 * 102 + 2);
}

#[test]
fn json_can_carry_source_positions() {
    let source = optc::formats::Source::new("a.bril", "@main {\n.top:\n  nop;\n}\n");
    let mut module = optc::formats::read(&source, &Default::default()).unwrap().module;
    assert!(!optc::formats::show_positions(&mut module));
    optc::formats::convert(&mut module, Format::BrilJson);
    assert!(optc::formats::show_positions(&mut module));
    let json = optc::formats::write(&module).unwrap();
    assert!(json.contains(r#"{"label": "top", "pos": {"row": 2, "col": 1}}"#), "{json}");
    assert!(json.contains(r#"{"op": "nop", "pos": {"row": 3, "col": 3}}"#), "{json}");
}
