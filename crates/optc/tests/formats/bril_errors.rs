//! Bad Bril gets an error at the right place.

use optc::formats::{Format, ReadOptions, Source, read};

/// Checks lines of the form `PROGRAM => ERROR`, where `~` in a program is a line end and the error
/// need only start as given.
fn check(cases: &str) {
    for case in cases.lines().map(str::trim).filter(|case| !case.is_empty()) {
        let (text, expected) = case.split_once(" => ").unwrap();
        let found = error_of(&text.replace('~', "\n"));
        assert!(found.starts_with(expected), "{text}\nexpected: {expected}\n   found: {found}");
    }
}

fn error_of(text: &str) -> String {
    let result = read(&Source::new("test", text), &ReadOptions::default());
    result.map_or_else(|error| error.to_string(), |_| "no error".to_owned())
}

#[test]
fn syntax() {
    check(
        "@f {~ nop;~ => 2:6: expected an instruction, a label or `}`, found the end of the file
         @f {~ nop;~@g {} => 3:1: expected an instruction, a label or `}`, found `@`
         @f {~ x: int = const 1~ y: int = id x; } => 2:18: expected `;` at the end
         @f { x: int = add 1 2; } => 1:19: expected a variable, a `.label`, a `@function` or `;`
         @f { x: int = const }; } => 1:21: expected a literal, found `}`
         @f { c: char = const 'ab'; } => 1:22: expected one character in quotes
         @f(a int) {} => 1:6: expected `:` and the parameter's type, found `int`
         @f(a: ptr<int) {} => 1:14: expected `>`, found `)`
         @f(a: text) {} => 1:7: unknown type `text`
         @f { .l nop; } => 1:9: expected `:` after the label",
    );
}

#[test]
fn shapes_and_types() {
    check(
        "@f(a: int) { b: int = add a; } => 1:14: `add` takes 2 arguments, not 1
         @f(a: int) { add a a; } => 1:14: `add` gives a value
         @f(a: int) { b: int = print a; } => 1:14: `print` gives no value
         @f(a: bool) { br a .l; .l: } => 1:15: `br` takes 2 labels, not 1
         @f(a: int) { br a .l .l; .l: } => 1:14: `a` is int, but `br` takes bool here
         @f(a: int) { b: bool = ceq a a; } => 1:14: `a` is int, but `ceq` takes char here
         @f(a: int) { b: int = and a a; } => 1:14: `a` is int, but `and` takes bool here
         @f(a: int) { b: bool = id a; } => 1:14: `b` is bool, but `id` gives int here
         @f(a: int) { b: int = alloc a; } => 1:14: `b` is int, but `alloc` gives a pointer here
         @f(p: ptr<int>) { store p p; } => 1:19: `p` is ptr<int>, but `store` takes int here
         @f(a: int) { a: bool = const true; } => 1:14: `a` cannot be bool
         @f { a: int = const 9223372036854775808; } => 1:6: expected an integer that fits
         @f { a: float = const 1e999; } => 1:6: expected a finite float
         @f(a: int) { p = alloc a; } => 1:14: the type of `p` does not follow
         @f(a: int) { set b a; b: bool = get; } => 1:14: `a` is int, but `set` takes bool here",
    );
}

#[test]
fn names_calls_and_returns() {
    check(
        "@f { print a; } => 1:6: `a` is never assigned
         @f { jmp .l; } => 1:6: this function has no label `.l`
         @f { .l: .l: } => 1:10: the label `.l` is defined twice
         @f {} @f {} => 1:7: `@f` is defined twice
         @f(a: int, a: int) {} => 1:1: there are two parameters called `a`
         @f { call @g; } => 1:6: there is no function `@g`
         @f(a: int) { call @f; } => 1:14: `@f` takes 1 argument, not 0
         @f { a: int = call @f; } => 1:6: `@f` gives no value
         @f(a: int): int { call @f a; ret a; } => 1:19: `@f` gives int: expected a destination
         @f: int { ret; } => 1:11: this function returns int
         @f(a: int) { ret a; } => 1:14: this function has no result type
         @f: int {} => 1:1: `@f` returns int, but has no `ret`
         @main(a: int): int { ret a; } => 1:1: `@main` returns int",
    );
}

#[test]
fn the_first_fault_in_the_file_wins() {
    check(
        "@f { print a; what; } => 1:6: `a` is never assigned
         @f { print a; a: int = what; } => 1:15: unknown operation `what`
         @f { what; } @f {} => 1:6: unknown operation `what`
         @f { what; 7 } => 1:6: unknown operation `what`
         @f { b: bool = not a; a: int = const 1; jmp .l; } => 1:6: `a` is int",
    );
}

#[test]
fn extensions_are_refused_by_name() {
    check(
        r#"@f { speculate; } => 1:6: `speculate` belongs to Bril's speculation extension
           @f(a: any) {} => 1:7: `any` belongs to Bril's dynamic extension
           from "a.bril" import @g; => 1:1: `from` belongs to Bril's import extension
           @f { a: int = phi a .l; .l: } => 1:6: `phi` is Bril's old form of SSA
           {"functions": [], "imports": [{}]} => 1:31: `imports` belongs to Bril's import"#,
    );
}

#[test]
fn json() {
    check(
        r#"{"functions": [~ {"name": "f",}]} => 2:15: invalid JSON: trailing comma
           {} => 1:2: missing field `functions`
           {"functions": [{"name": "f", "instrs": [~  {"op": "nop",~ "args": 7}]}]} => 3:10: invalid type
           {"functions": [{"name": "f", "instrs": [~  {}]}]} => 2:3: expected exactly one of
           {"functions": [{"name": "f", "instrs": [~  {"op": "jmp"}]}]} => 2:3: `jmp` takes 1 label"#,
    );
}

#[test]
fn deep_nesting_is_an_error_and_no_overflow() {
    let nest = |open: &str, core, close: &str| open.repeat(100_000) + core + &close.repeat(100_000);
    let json = |ty| format!(r#"{{"functions": [{{"name": "f", "type": {ty}, "instrs": []}}]}}"#);
    assert!(error_of(&format!("@f: {} {{}}", nest("ptr<", "int", ">"))).contains("too deeply"));
    assert!(error_of(&json(nest(r#"{"ptr":"#, "\"int\"", "}"))).contains("too deeply"));
    assert!(error_of(&json(nest("[", "", "]"))).contains("expected a string"));
}

#[test]
fn every_truncation_is_a_located_error() {
    let text =
        "@f(p: ptr<char>): int { .l: c: char = const 'é'; # é\n x: int = call @f p; ret x; }";
    let json = r#"{"functions": [{"name": "é", "instrs": [{"op": "nop"}]}]}"#;
    for (whole, format) in [(text, Format::Bril), (json, Format::BrilJson)] {
        let mut options = ReadOptions::default();
        options.format = Some(format);
        for (end, _) in whole.char_indices().skip(1) {
            let source = Source::new("test", &whole[..end]);
            let shown = read(&source, &options).unwrap_err().render(&source, false);
            assert!(shown.contains("--> test:"), "{shown}");
        }
    }
}
