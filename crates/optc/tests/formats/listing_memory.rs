//! Functions, calls and memory in the spellings of textbook listings.

use optc::formats::{ReadOptions, Source, read};
use optc_ir::{Module, Op};
use pretty_assertions::assert_eq;

fn parse(text: &str) -> Module {
    let parsed = read(&Source::new("test", text), &ReadOptions::default());
    parsed.unwrap_or_else(|error| panic!("{error}\n{text}")).module
}

#[track_caller]
fn becomes(text: &str, expected: &str) {
    assert_eq!(parse(text).to_string(), expected);
}

#[track_caller]
fn comes_back(text: &str) {
    becomes(text, text);
}

#[track_caller]
fn is_refused(text: &str, reason: &str) {
    let error = read(&Source::new("test", text), &ReadOptions::default()).err().unwrap();
    assert!(error.to_string().contains(reason), "{error}");
}

/// The text after a pass has deleted the unwanted instructions of `main`.
fn without(text: &str, unwanted: fn(Op) -> bool) -> String {
    let mut module = parse(text);
    let func = module.body_mut(module.decls.entry.unwrap()).unwrap();
    let entry = func.entry();
    let kept = func[entry].body.iter().copied().filter(|&inst| !unwanted(func.op(inst)));
    func[entry].body = kept.collect();
    module.to_string()
}

#[test]
fn calls_keep_their_spelling() {
    comes_back("param x\nparam 2\nt = call f, 2\nparam t\ncall g, 1\n");
    comes_back("param x\ncall(f, 1)\n");
    comes_back("1: param x\n2: t := call f\n");
    comes_back("t = call f(x, 1.5)\n");
    comes_back("y := f(x)\nf(y)\n");
}

#[test]
fn a_param_passes_the_value_that_it_saw() {
    becomes(
        "param x\nx = 1\nparam x\ncall f, 2\n",
        "t1 = x\nx = 1\nparam t1\nparam x\ncall f, 2\n",
    );
    becomes(
        "param a\nparam b\nt = call g, 1\nparam t\ncall f, 2\n",
        "param b\nt = call g, 1\nparam a\nparam t\ncall f, 2\n",
    );
}

#[test]
fn headers_keep_their_spelling() {
    comes_back("func f, 2\nt = p0 + p1\nreturn t\nendfunc\n\nparam 1\nparam 2\ncall f, 2\n");
    comes_back("func f(a, b)\nreturn b\nendfunc\n\nx = f(1, 2)\n");
    comes_back("1: fun f(x:int):int\n2: return x\n3: fun main() : void\n4: w := f(1)\n");
    comes_back("1: fun f(x)\n2: return x\n3: fun main()\n4: w := f(1)\n");
}

#[test]
fn memory_needs_no_declarations() {
    comes_back("t1 = a[i]\nb[-8] = t1\n");
    comes_back("s = 0.0\nt1 = a[i]\nt2 = b[i]\nt3 = t1 * t2\ns = s + t3\n");
    comes_back("1: fun f(x)\n2: p := &x\n3: return x\n4: fun main()\n5: y := f(1)\n");
    comes_back("t1 = a[i]\nt2 = t1 * 2.0\na[i] = t2\nb[0] = t1\n");
    comes_back("1: q := malloc()\n2: r := &q\n3: *r := q\n4: q := q + q\n5: r.f := q\n");
    comes_back("1: p.f := &x\n2: p.g := &y\n3: *p := &x\n");
    comes_back("fun f() {\np := &x\nx := 1\nreturn x\n}\n\ny := f()\n");
}

#[test]
fn a_field_may_share_its_name_with_a_variable() {
    let text = "x := 1\np.x := 2\n";
    comes_back(text);
    let decls = parse(text).decls;
    assert_eq!(decls.outputs[0].name, "x");
    assert!(decls.globals.values().all(|field| field.live_out));
}

#[test]
fn what_is_no_longer_evident_is_declared() {
    let is_store = |op| matches!(op, Op::SetElement(_));
    assert_eq!(
        without("a[0] = 1.5\nx = a[1]\nprint x\n", is_store),
        "array a: float\nx = a[1]\nprint x\n"
    );
    assert_eq!(without("a[0] = 1\nx = a[1]\n", is_store), "# live-out: x, a\nx = a[1]\n");
}

#[test]
fn informal_branches_become_jumps() {
    becomes(
        "1: if p then\n2: y := 1\n3: else\n4: y := 2\n5: print y\n",
        "1: if p = 0 goto 4\n2: y := 1\n3: goto 5\n4: y := 2\n5: print y\n",
    );
    becomes(
        "1: if (p < 1) y := 1 else y := 2\n2: print y\n3: goto 2\n",
        "1: if p >= 1 goto 4\n2: y := 1\n3: goto 5\n4: y := 2\n5: print y\n6: goto 5\n",
    );
}

#[test]
fn guesses_are_refused() {
    is_refused("1: fork 2\n2: halt\n", "`fork` starts a thread");
    is_refused("param a\nL: call f, 1\n", "expected a `call` that takes this `param`");
    is_refused("param a\ncall f, 2\n", "expected 2 `param` before this call, found 1");
    is_refused("fun g() {\nf: x = 1\ncall f\n}\n", "the function `f` is not defined");
    is_refused("func f, 1\nreturn a\nendfunc\n", "`a` is no parameter");
    is_refused("func f, 1\nreturn p0\n", "has no `endfunc`");
    is_refused("1: if p then\n2: x := 1\n3: x := 2\n", "`3: else`");
}
