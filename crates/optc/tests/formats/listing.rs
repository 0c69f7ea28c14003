//! Reading and writing `3addr`.

use optc::formats::{ReadOptions, Source, read, write};
use optc_ir::{Function, Module, Op, Operand, Target};
use pretty_assertions::assert_eq;

fn parse_with(text: &str, live_out: Option<&[&str]>) -> Module {
    let mut options = ReadOptions::default();
    options.live_out = live_out.map(|names| names.iter().map(|&name| name.to_owned()).collect());
    let parsed = read(&Source::new("test", text), &options);
    let module = parsed.unwrap_or_else(|error| panic!("{error}\n{text}")).module;
    module.verify().unwrap();
    module
}

fn parse(text: &str) -> Module {
    parse_with(text, None)
}

fn main_of(module: &mut Module) -> &mut Function {
    module.body_mut(module.decls.entry.unwrap()).unwrap()
}

fn outputs(module: &Module) -> String {
    module.decls.outputs.iter().map(|port| port.name.as_str()).collect::<Vec<_>>().join(" ")
}

/// Deletes the instructions with these source labels, as a pass might.
fn delete(module: &mut Module, labels: &[&str]) {
    let func = main_of(module);
    for block in func.layout.clone() {
        func.retain(block, |f, inst| !f.label(inst).is_some_and(|l| labels.contains(&&f[l.name])));
    }
}

#[test]
fn dialects_come_out_as_they_went_in() {
    for text in [
        "1: y := x\n2: if y = 10 then goto 5\n3: y := y - 1\n4: goto 2\n",
        "1: x := -3\n2: if x < 0 goto 4\n3: print x\n4: halt\n",
        "0: _t0 := inparam\n1: if _t0 = 0 goto 4\n2: nop\n3: outparam := _t0\n",
        "1: goto 1\n",
        "1: if x = 0 goto 3\n2: halt\n3: print x\n",
        "top:\n    read x\n    if x == 0 goto end\n    y = x % 2\n    goto top\nend:\n",
        "L1: x = x + 1\nif x <= 9 goto L1\nprint x, \"done\"\nhalt\n",
        "1: fun double(x): int\n2: y := 2 * x\n3: return y\n4: fun main()\n5: w := double(z)\n",
        "fun f(x): int {\n1: return x\n}\n\n1: y := f(2)\n",
        "print := 1\nif := print + goto\nprint if\n",
    ] {
        assert_eq!(write(&parse(text)).unwrap(), text);
    }
}

#[test]
fn entries_may_come_in_any_order_and_share_lines() {
    let module = parse("3: halt 1: x := 1 // one\n2:\n print x.");
    assert_eq!(write(&module).unwrap(), "1: x := 1\n2: print x\n3: halt\n");
}

const NATIVE: &str = r#"# live-out: r, g
unit demo
input scale: float
global g
array a: float
field next
data table = [1, -9223372036854775808]
constructor setup
extern fun `malloc`(int): int effects(allocates, diverges)

internal fun setup() {
    slot s
    s := $table
    p := &s
    *p := @setup
    q := *p
    p.next := q
    q := q.next
    (*q)(p, 1)
    q := `malloc`(8)
    q := malloc(q)
    g := q
}

fun split(x: float, `odd name`: char): bool, int effects(reads, diverges) {
    var c: bool
    var p: ptr<ptr<float>>
    var u: char
    c := x <= -0.0
    d := !c
    p := alloc(2)
    e := p + 1
    *e := null(ptr<float>)
    f := *e
    free(p)
    u := undef()
    n := `odd name` == '\''
    n := -(5)
    n := n >>> -1
    x := x / float(-inf)
    x := float(nan 9221120237041090561) * 1e300
    assert n |<=| 3
    if d goto yes else goto no
maybe:
    unreachable
yes:
    return c, n
no:
    halt
}

    ssa
    a[n] := scale
    k := input(r)
    goto loop(0, scale)
loop(i, x: float):
    ok, i.1 := split(x, '\n')
    if !ok goto loop(i.1, 2.5)
    print "a \"b\"", i
    halt r = k
"#;

#[test]
fn native_text_is_a_fixed_point() {
    let module = parse(NATIVE);
    assert_eq!(module.native().to_string(), NATIVE);
    let written = write(&module).unwrap();
    assert_eq!(write(&parse(&written)).unwrap(), written);
}

#[test]
fn only_numbered_listings_of_the_five_forms_are_strict() {
    assert_eq!(parse("1: x := y + z\n2: if x < 0 goto 1").target, Target::WHILE3ADDR);
    assert!(!parse("0: x := y + z").target.negative_literals);
    assert_eq!(parse("1: x := y + 1").target, Target::NATIVE);
    assert_eq!(parse("x := y + z").target, Target::NATIVE);
}

#[test]
fn live_outs_follow_the_first_rule_that_applies() {
    assert_eq!(outputs(&parse_with("# live-out: x\nx := 1\ny := 2", Some(&["y"]))), "y");
    assert_eq!(outputs(&parse("# live-out: x\nx := 1\nprint x")), "x");
    assert_eq!(outputs(&parse("x := 1\nprint x")), "");
    assert_eq!(outputs(&parse("x := 1\nreturn x")), "");
    assert_eq!(outputs(&parse("x := 1\noutparam := x")), "outparam");
    assert_eq!(outputs(&parse("t1 := a\n_b := 1\nx := t1")), "x");
    assert_eq!(outputs(&parse("t1 := a\n_b := 1")), "t1 _b");
}

#[test]
fn inputs_are_what_may_be_read_or_shown_unassigned() {
    let module = parse("if c = 0 goto L\nt1 := 1\ny := 1\ngoto M\nL: t1 := 2\nM: x := t1");
    let inputs: Vec<_> = module.decls.inputs.values().map(|port| &port.name).collect();
    assert_eq!(inputs, ["c", "y"]);
}

#[test]
fn the_written_text_keeps_its_live_outs() {
    let check = |text, live_out, deleted: &[&str], expected: &str| {
        let mut module = parse_with(text, live_out);
        delete(&mut module, deleted);
        assert_eq!(write(&module).unwrap(), expected);
        assert_eq!(outputs(&parse(expected)), outputs(&module));
    };
    check("1: x := 0\n2: z := 1", Some(&["z"][..]), &["1"], "1: z := 1\n");
    check(
        "1: x := x + x\n2: z := x",
        Some(&["z"]),
        &[],
        "1: t1 := x\n2: t1 := t1 + t1\n3: z := t1\n",
    );
    check("1: z := 1\n2: x := x", None, &["2"], "1: z := 1\n2: x := x\n");
    check("x := a + 1\nprint x", None, &["2"], "# live-out:\nx := a + 1\n");
    check("0: nop\n1: nop", None, &["0", "1"], "0: nop\n");
    check("1: nop", None, &["1"], "1: halt\n");
}

#[test]
fn outputs_in_the_wrong_variables_get_copies() {
    let mut module = parse("x := x + 1\ny := 2\nz := 3");
    let func = main_of(&mut module);
    let halt = func.insts().find(|&inst| func.op(inst) == Op::Halt).unwrap();
    func.args_mut(halt).swap(0, 1);
    func.args_mut(halt)[2] = Operand::int(7);
    assert_eq!(write(&module).unwrap(), "y := x\ny := y + 1\nt1 := 2\nt2 := 3\nx := t1\nz := 7\n");
}

#[test]
fn a_branch_falls_through_where_the_dialect_can_say_so() {
    let flipped = |text| {
        let mut module = parse(text);
        main_of(&mut module).layout.swap(1, 2);
        write(&module).unwrap()
    };
    let strict = flipped("1: if x < 0 goto 3\n2: halt\n3: print x\n4: halt");
    assert_eq!(strict, "1: if x < 0 goto 3\n2: goto 5\n3: print x\n4: halt\n5: halt\n");
    let loose = flipped("1: if x < 1 goto 3\n2: halt\n3: print x\n4: halt");
    assert_eq!(loose, "1: if x >= 1 goto 4\n2: print x\n3: halt\n4: halt\n");
}

#[test]
fn mistakes_are_located() {
    for (text, place, words) in [
        ("1: nop\n1: halt", "2:4", "two instructions numbered 1"),
        ("1: nop\n3: halt", "2:4", "expected instruction 2"),
        ("1: nop\nhalt", "2:1", "has no number"),
        ("99999999999: nop", "1:1", "too large"),
        ("1: goto 3", "1:9", "expected 1 to 2"),
        ("L: goto 1", "1:9", "expected a label"),
        ("goto L", "1:6", "`L` is not defined"),
        ("L: nop\nL: nop", "2:1", "defined twice"),
        ("x := 9223372036854775808", "1:6", "fits in 64 bits"),
        ("1: x := a + b c", "1:15", "expected the end of the line"),
        ("x := a +", "1:9", "a variable or a constant"),
        ("x := @f", "1:1", "`f` is not defined"),
        ("fun f() {\nnop", "1:9", "has no `}`"),
        ("print \"é", "1:7", "not closed"),
        ("x := 'c'\ny := x + 1", "2:1", "y := x + 1"),
        ("ssa\nx := 1\nx := 2", "3:1", "x"),
        ("ssa\n1: goto 3\n2: x := 1\n3: halt", "", "the code at line 3 is unreachable"),
    ] {
        let error = read(&Source::new("test", text), &ReadOptions::default()).unwrap_err();
        let error = error.to_string();
        assert!(error.starts_with(place) && error.contains(words), "{text:?} gave {error}");
    }
}
