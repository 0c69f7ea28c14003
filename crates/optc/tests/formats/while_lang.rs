//! Reading WHILE: its dialects, labels, warnings and errors, and the listing that it becomes.

use optc::formats::{Diagnostic, Format, Parsed, ReadOptions, Source, read, write};
use optc_ir::{LabelRole, Op};
use pretty_assertions::assert_eq;

fn read_as(format: Format, text: &str) -> Result<Parsed, Diagnostic> {
    let mut options = ReadOptions::default();
    options.format = Some(format);
    read(&Source::new("test", text), &options)
}

fn parsed(text: &str) -> Parsed {
    read_as(Format::While, text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// The listing, with ` | ` between its lines.
fn listing(text: &str) -> String {
    let written = write(&parsed(text).module).unwrap();
    written.lines().map(str::trim).filter(|line| !line.is_empty()).collect::<Vec<_>>().join(" | ")
}

/// The labels in order, with a mark on those that are not on statements.
fn labels(parsed: &Parsed) -> String {
    let mut all = Vec::new();
    for (_, func) in parsed.module.bodies() {
        all.extend(func.insts().filter_map(|inst| func.label(inst)).map(|label| {
            let mark = match label.role {
                LabelRole::Entry => "is",
                LabelRole::Exit => "end",
                LabelRole::Resume => "_",
                _ => "",
            };
            format!("{mark}{}", &func[label.name])
        }));
    }
    all.dedup();
    all.join(" ")
}

fn live_outs(text: &str) -> Vec<String> {
    let decls = parsed(text).module.decls;
    let globals = decls.globals.values().filter(|it| it.live_out).map(|it| it.name.clone());
    decls.outputs.iter().map(|port| port.name.clone()).chain(globals).collect()
}

fn warnings(text: &str) -> Vec<String> {
    let place = |warning: &Diagnostic| warning.to_string().split(": ").next().map(str::to_owned);
    parsed(text).warnings.iter().filter_map(place).collect()
}

#[test]
fn every_dialect_spells_the_same_loop() {
    let expected =
        "z := 1 | L1: | if y <= 1 goto L2 | z := z * y | y := y - 1 | goto L1 | L2: | y := 0";
    for text in [
        "[z:=1]^1; while [y>1]^2 do ([z:=z*y]^{3}; [y:=y-1]^4); [y:=0]^5",
        "[z:=1]¹; while [y>1]² do ([z:=z∗y]³; [y:=y−1]⁴); [y:=0]⁵",
        "(* a (* b *) *) z := 1; while y > 1 do { z := z*y; /* c */ y := y-1 }; y := 0 // d",
        "begin z := 1; while y > 1 do begin z := z * y; y := y - 1 end; y := 0 end",
        "begin -- a\n z := 1; while y > 1 do { z := z * y; y := y - 1; } y := 0; --b\nend",
        "proc f(val n res z, y) is { z := 1 % a\n; while y > 1 do { z := z*y; y := y-1 }; y := 0 }",
        "begin z := 1; while (y > 1) do z := z * y; y := y - 1 end; y := 0 end",
        "[z := 1] [1]; while [y > 1] [2] do [z := z * y] [3]; [y := y - 1] [4] end; [y := 0] [5]",
        "z := 1; while y > 1 do z := z * y; y := y - 1 od; y := 0",
        "z := 1\nwhile y > 1 do\n  z := z * y\n  y := y - 1\ndone\ny := 0",
    ] {
        assert_eq!(Format::detect(text), Format::While, "{text}");
        assert_eq!(listing(text), expected, "{text}");
        assert_eq!(labels(&parsed(text)), "1 2 3 4 5", "{text}");
        assert_eq!(warnings(text), [""; 0], "{text}");
    }
}

#[test]
fn bodies_end_where_the_dialect_says() {
    for (text, bracketed) in [
        ("while a>0 do x:=1; y:=2", "(while a>0 do x:=1); y:=2"),
        ("if a>0 then x:=1; y:=2", "(if a>0 then x:=1); y:=2"),
        ("if a>0 then x:=1; y:=2 else x:=3; y:=4", "(if a>0 then (x:=1; y:=2) else x:=3); y:=4"),
        ("if a>0 then if b>0 then x:=1; else x:=2;", "if a>0 then (if b>0 then x:=1 else x:=2)"),
        ("if a>0 then x:=1 else x:=2; y:=3 endif", "if a>0 then x:=1 else (x:=2; y:=3)"),
        ("if a>0 then x:=1; y:=3 end; y:=4", "(if a>0 then (x:=1; y:=3)); y:=4"),
    ] {
        assert_eq!(listing(text), listing(bracketed), "{text}");
    }
}

#[test]
fn c_style_means_what_its_while_spelling_does() {
    for (c_style, plain) in [
        ("read (e); while (e < m) { e = e + 1; }", "read e; while e < m do e := e + 1"),
        ("while (i < m) i = i + 1; j = i;", "while i < m do i := i + 1; j := i"),
        ("while (i < m) { i := i + 1 }", "while i < m do i := i + 1"),
        (
            "if (a == b) { x = 1; } else { x = 2; } y = x;",
            "(if a = b then x := 1 else x := 2); y := x",
        ),
        ("if (a > 0) x = 1; y = 2;", "(if a > 0 then x := 1); y := 2"),
        (
            "if (a > 0) if (b > 0) x = 1; else x = 2; else if (b > 0) x = 3;",
            "if a > 0 then (if b > 0 then x := 1 else x := 2) else (if b > 0 then x := 3)",
        ),
        (
            "if (a > 0) { if (b > 0) x = 1; } else x = 2;",
            "if a > 0 then (if b > 0 then x := 1) else x := 2",
        ),
        ("void f(int n) { int i, s = n; i = s; }", "(s := n; i := s)"),
        ("1 void f(void)\n2 {\n3 x = 1 +\n4 2;\n5 }", "(x := 1 + 2)"),
        ("read (e); (x := e)", "read e; (x := e)"),
    ] {
        assert_eq!(Format::detect(c_style), Format::While, "{c_style}");
        assert_eq!(listing(c_style), listing(plain), "{c_style}");
        assert_eq!(live_outs(c_style), live_outs(plain), "{c_style}");
        assert_eq!(warnings(c_style), [""; 0], "{c_style}");
    }
    assert_eq!(warnings("if (!a == b) { x = 1; }"), ["1:8"]);
    for text in ["x = 1\nif (x < 2) goto L\nL: y = x", "x = 1\nif (x < 2) go to 1", "z = 2*x + 1"] {
        assert_eq!(Format::detect(text), Format::ThreeAddr, "{text}");
    }
}

#[test]
fn a_program_header_adds_nothing() {
    let plain = listing("proc p(val x) is r := r + x end; r := 0; call p(2)");
    for text in [
        "program sum\nproc p(x) begin r := r + x; end\nbegin r := 0; call p(2); end",
        "program sum; begin proc p(val x) is r := r + x end; r := 0; call p(2) end.",
    ] {
        assert_eq!(Format::detect(text), Format::While, "{text}");
        assert_eq!(listing(text), plain, "{text}");
    }
    assert_eq!(listing("program := 1; skip"), "program := 1 | nop");
}

#[test]
fn symbolic_labels_get_numbers() {
    assert_eq!(labels(&parsed("[z:=x+y]^ℓ; while [true]^ℓ' do [skip]^{l''}")), "1 2 3");
}

#[test]
fn operators_have_the_usual_precedence() {
    assert_eq!(listing("x := a - b - c * -2"), "t1 := a - b | t2 := c * -2 | x := t1 - t2");
    assert_eq!(listing("x := x--y % 2"), "t1 := -y | t2 := t1 % 2 | x := x - t2");
    assert_eq!(listing("x := -9223372036854775808"), "x := -9223372036854775808");
    assert_eq!(
        listing("assert not a < 1 or b = 2 and done != 3"),
        listing("assert (!(a < 1)) || ((b == 2) && (done <> 3))")
    );
}

#[test]
fn only_a_right_side_that_can_trap_is_skipped() {
    let branches = |text| {
        let module = parsed(text).module;
        let (_, func) = module.bodies().next().unwrap();
        func.insts().filter(|&inst| matches!(func.op(inst), Op::Branch(_))).count()
    };
    assert_eq!(branches("assert x != 0 and 9 / x > 1"), 1);
    assert_eq!(branches("assert x = 0 or (y > 0 and 9 % x > 1)"), 2);
    assert_eq!(branches("assert 9 / x > 1 and x / 2 > 1"), 0);
}

#[test]
fn labels_count_procedure_ends_and_both_sides_of_a_call() {
    let plain = include_str!("../../../../fixtures/examples/fibonacci.while");
    assert_eq!(labels(&parsed(plain)), "is1 2 3 4 _5 6 _7 end8 9 _10");
    let labelled = "begin proc p(val x, res y) is^7 [y := x]^{3} end^5;
        [call p(1, z)]^20_10; [call p(z, z)]_{2}^{1}; skip end";
    assert_eq!(labels(&parsed(labelled)), "is7 3 end5 20 _10 1 _2 21");
    assert_eq!(labels(&parsed("[skip]^1; skip; skip; [skip]^3")), "1 2 4 3");
}

#[test]
fn variables_that_a_procedure_mentions_are_global() {
    assert_eq!(
        listing("begin proc add(val u) is y := y + u end; y := 0; call add(x) end"),
        "global y | fun add(u) { | nop | y := y + u | return | } \
         | y := 0 | add(x) | nop"
    );
}

#[test]
fn a_result_that_may_be_read_unassigned_starts_at_zero() {
    let text = listing("proc p(res y) is skip end call p(z)");
    assert!(text.contains("y := 0 | nop | nop | return y"), "{text}");
}

#[test]
fn live_out_variables_follow_the_rules_of_listings() {
    assert_eq!(live_outs("x := 1; t1 := 2; y := z"), ["x", "y"]);
    assert_eq!(live_outs("x := 1; outparam := x"), ["outparam"]);
    assert_eq!(live_outs("x := 1; print x"), [""; 0]);
    assert_eq!(live_outs("// live-out: y\nx := 1; y := 2"), ["y"]);
    assert_eq!(live_outs("proc p(val a res r) is { x := a; r := x }"), ["r"]);
}

#[test]
fn a_text_in_both_languages_means_the_same() {
    let text = "x := a % b; y := -x\nread z\nassert y < z; print x, y\nprint(z) # live-out: y";
    let (as_listing, as_while) = (read_as(Format::ThreeAddr, text).unwrap(), parsed(text));
    assert_eq!(Format::detect(text), Format::ThreeAddr);
    assert_eq!(as_while.module.native().to_string(), as_listing.module.native().to_string());
    assert_eq!(labels(&as_while), labels(&as_listing));
}

#[test]
fn the_first_statement_of_only_one_language_decides() {
    for text in ["x := 1; y := (x + 1) * 2", "x := a + b + c", "{ x := 1 }", "skip", "% a\nx := 1"]
    {
        assert_eq!(Format::detect(text), Format::While, "{text}");
    }
    for text in [
        "1: x := 1",
        "(1) x := 1",
        "begin: x := 1",
        "skip := 1",
        "x := f(a + b)",
        "x := 1\nif x < 0 then goto end\nend:",
        "x := a + b + c\ngoto L",
    ] {
        assert_eq!(Format::detect(text), Format::ThreeAddr, "{text}");
    }
}

#[test]
fn warnings_mark_where_dialects_disagree() {
    assert_eq!(warnings("begin x := a + b * c end"), ["1:18"]);
    assert_eq!(warnings("if a=1 or b=1 and c=1 then skip"), ["1:15"]);
    assert_eq!(warnings("if a=1 and b=1 or c=1 then skip"), ["1:16"]);
    assert_eq!(warnings("x := a--b"), ["1:7"]);
    assert_eq!(warnings("while x > 0 do\n  x := x - 1;\n  y := 1"), ["3:3"]);
    for text in ["x := a * b + c", "x := a + (b * c)", "[x := a + b * c]^1"] {
        assert_eq!(warnings(text), [""; 0], "{text}");
    }
}

#[test]
fn errors_say_where_and_what() {
    for (text, expected) in [
        ("[x := 1]^1; [y := 2]^1", "1:21: the label 1 is used twice"),
        ("[x := 1]^a", "1:9: expected a number after `^`, as in `^1` or `^{1}`"),
        ("y := 1; x = 1", "1:11: expected `:=`, found `=`"),
        ("if x > 0 x := 1", "1:10: expected `then`, found `x`"),
        ("read (x; skip", "1:8: expected `)`, found `;`"),
        ("while (i < 9) { x = ++i; }", "1:21: expected an expression, found `++`"),
        ("void f(int n) { int n; }", "1:21: `n` is declared twice"),
        ("void f(n) { }", "1:8: expected a parameter such as `int n`, found `n`"),
        ("x := (1 + 2", "1:12: expected an operator or `)`, found the end of the file"),
        ("x := 1 y := 2", "1:8: expected `;` or the end of the program, found `y`"),
        ("begin skip", "1:11: expected `;` or `end`, found the end of the file"),
        ("x := 9223372036854775808", "1:6: this number does not fit in 64 bits"),
        ("while x do skip", "1:7: expected a condition such as `x > 0`, found a number"),
        ("x := 1 < 2", "1:8: expected a number, found a condition"),
        ("skip; (* a", "1:7: this comment has no `*)`"),
        ("break", "1:1: `break` is in no loop"),
        ("call p(1)", "1:6: there is no procedure `p` to call"),
        ("proc p(val x) is skip end p()", "1:27: `p` takes 1 argument, but got 0"),
        (
            "proc p(res y) is skip end p(1)",
            "1:29: expected a variable of type int for the result `y`",
        ),
        ("proc p(val x, res x) is skip", "1:19: the parameter `x` is declared twice"),
    ] {
        assert_eq!(read_as(Format::While, text).unwrap_err().to_string(), expected);
    }
}

#[test]
fn nesting_has_no_limit() {
    let nested = |open: &str, core, close: &str| open.repeat(50_000) + core + &close.repeat(50_000);
    assert_eq!(listing(&format!("x := {}", nested("(", "1", ")"))), "x := 1");
    assert_eq!(listing(&nested("{", "x := 1", "}")), "x := 1");
    let loops = parsed(&nested("while x > 0 do ", "skip", ""));
    assert!(labels(&loops).ends_with(" 50000 50001"));
}
