//! Nested expressions and the spellings of operators in listings.

use optc::OptLevel;
use optc::formats::{Diagnostic, Parsed, Source, read, write};
use optc::interp::{Ending, RunOptions, run};
use optc::textbook::{Options, Program, analyze};
use pretty_assertions::assert_eq;

fn parse(text: &str) -> Result<Parsed, Diagnostic> {
    read(&Source::new("test", text), &Default::default())
}

fn written(text: &str, level: OptLevel) -> String {
    let mut module = parse(text).unwrap_or_else(|error| panic!("{error}\n{text}")).module;
    optc::optimize(&mut module, level).unwrap();
    write(&module).unwrap()
}

fn printed(text: &str) -> String {
    let module = parse(text).unwrap_or_else(|error| panic!("{error}\n{text}")).module;
    let mut output = Vec::new();
    let outcome = run(&module, &RunOptions::default(), &b"9 4"[..], &mut output).unwrap();
    assert_eq!(outcome.ending, Ending::Finished, "{text}");
    String::from_utf8(output).unwrap().trim_end().to_owned()
}

#[test]
fn each_form_comes_back() {
    for text in [
        "z = 2*x + 1\n",
        "s = s + a[i]\na[i + 1] = b[j] * 2\n",
        "x = a[i-1] + a[b[i+1]]\n",
        "f(a + 1, b)\nprint a + b, -(a - b)\n",
        "fun f(n) {\nreturn n * f(n - 1)\n}\n",
        "1: if (f >= e + 2) goto 3\n2: f = (f + 1) * 2\n3: if ((f + 1) * 2 < e) goto 1\n",
        "x = a - (b - c) - d / (e * f)\ny = (a & b) == c\nz = (a < b) & (c | d)\n",
        "t = addr(A) - 4\nx = t[4 * i]\nt[j] = x\n",
        "[p] := [p + 8] mod 3\nif [p] goto L\nprint [[p]] lshift 1 rshift 2\nL:\n",
        "p = &x\n[p] = [p] + 1\n",
        "p = alloc(2)\n*(p + 1) = *p * *p / *p\nfree(p)\n",
        "x=a* *p/ *q+**r\n",
        "p.next.value = q.next.value + 1\n",
        "x = (*p)(a + 1) + read()\n",
        "param a + 1\nparam b * c\nx = call f, 2\n",
        "t1 = a && b\nt2 = t1 || c\n",
        "t1 = a LT b\nt2 = t1 AND c\nt3 = NOT t2\nif t3 <> 0 goto L\nx = a DIV b\ny = a MOD b\nL:\n",
        "if a < b && (c < d || !(e == f)) goto L\nx = 1\nL:\n",
        "if a lt b and not (c ge d) goto L\nx = 1\nL:\n",
        "if n != 0 && s / n > 1 goto L\nx = 1\nL:\n",
        "x = a || f(b)\n",
        "ifFalse a < b && c < d goto L\nx = 1\nL:\n",
        "t1 = inttofloat(60)\nt2 = r * t1\n",
        "x = (float) i * 2.0 + (float) (i + j)\n",
        "x = (i + j) * (y * 2.0) + k\n",
        "x = float(i) / 2.0\n",
        "read (e)\n",
        "x := a + b + c\ny := v[x] * 2\n[y] := x\n",
    ] {
        let back = written(text, OptLevel::O0);
        let code = back.lines().filter(|line| !line.starts_with("var "));
        assert_eq!(code.collect::<Vec<_>>(), text.lines().collect::<Vec<_>>());
    }
}

#[test]
fn operators_mean_what_the_manual_says() {
    for (text, output) in [
        ("x = 2 + 3 * 4 - 10 / 2 / 5\nprint x, 1 << 2 + 1, 7 - 2 - 1", "13 8 4"),
        ("x = 6\nprint x && 1, x & 1, x or 0, 0 and x, not x == 5, !x == 5", "1 0 1 0 1 0"),
        ("x = -8\nprint x rshift 60, x arshift 1, x lshift 1, x mod 3, x div 3", "15 -4 -16 -2 -2"),
        ("n = 0\nprint n != 0 && 1 / n, n == 0 || 1 / n", "0 1"),
        (
            "fun f(n) {\nif n > 0 goto A\nv = 1\nA: return n <= 0 && v > 0\n}\nprint f(1), f(0)",
            "0 1",
        ),
        (
            "fun f(n) {\nif n goto A\nv = 1\nA: return n || 0, !n && v != 0\n}\nx, y = f(1)\nprint y",
            "0",
        ),
        ("x = read() - read()\nprint x", "5"),
        (
            "x = 3\nprint (float) x / 2 == 1.5, inttoreal(x / 2) == 1.0, (x + 1) * (0.5 + x) == 14",
            "1 1 1",
        ),
        ("[8] = 5\n[[8]] = 6\nprint [5] + [8]", "11"),
        ("t = addr(A) - 4\nt[8] = 3\nprint A[4]", "3"),
        ("x = 1\np = addr(x)\n*p = 2\nprint x", "2"),
        ("global g\nfun f() {\ng = g + 10\nreturn 1\n}\nprint g + f(), g, f() + g", "1 10 21"),
        ("fun itof(n) {\nreturn n + 1\n}\nprint itof(1) * 2", "4"),
        ("mod = 7\nand = 4\nwrite = 3\nprint mod mod and, mod mod write", "3 1"),
        ("1: x = 2\n2: if (x + 1 > 2) y = x * 2 + 1 else y = x * 3 + 1\n3: print y", "5"),
        ("x = x * 2 + 1\nif x + 1 < 9 goto 0\nprint x", "15"),
    ] {
        assert_eq!(printed(text), output, "{text}");
        for &level in OptLevel::ALL {
            assert_eq!(printed(&written(text, level)), output, "{text} at {level:?}");
        }
    }
}

#[test]
fn only_a_nested_listing_comes_back_nested() {
    assert_eq!(written("t1 = a * b\nx = t1 + c\n", OptLevel::O1), "t1 = a * b\nx = t1 + c\n");
    assert_eq!(written("x = ((a * b)) + (c)\n", OptLevel::O1), "x = a * b + c\n");
    assert_eq!(written("y = i * 2.0\n", OptLevel::O0), "t1 = int2float(i)\ny = t1 * 2.0\n");
}

#[test]
fn a_short_circuit_outlasts_copy_propagation() {
    let text = "m = n\nif m != 0 && s / m > 1 goto L\nprint s\nL:\n";
    assert_eq!(written(text, OptLevel::O1), "if n != 0 && s / n > 1 goto L\nprint s\nL:\n");
}

#[test]
fn a_relation_that_is_turned_round_keeps_its_family() {
    let text = written("if a LT b goto L\ngoto M\nL:\nprint a\nM:\n", OptLevel::O2);
    assert!(text.starts_with("if a GE b goto M"), "{text}");
}

#[test]
fn analyses_show_a_point_for_each_statement() {
    let lines = [
        "z = 2 * x + a[i + 1]",
        "[z] = [x] mod 2",
        "if x < z and not (i == 0) goto L",
        "y = x != 0 and z / x > 1",
        "if x < z and z < 9 or not i goto L",
        "w = (x + 1) * (z - 1)",
        "print y + w",
    ];
    let program = Program::new(&parse(&(lines.join("\n") + "\nL:\n")).unwrap().module);
    let table = analyze("live", &program, &Options::default()).unwrap();
    let rows: Vec<_> = table.sections[0].rows.iter().map(|row| row.text.as_str()).collect();
    assert_eq!(rows, lines);
}

#[test]
fn depth_needs_no_stack() {
    const DEPTH: usize = 50_000;
    let text = format!("x = {}y{}\nprint x\n", "1 - (".repeat(DEPTH), " - 1)".repeat(DEPTH));
    assert_eq!(written(&text, OptLevel::O0).lines().count(), 2);
    assert_eq!(printed(&text), "0");
}

#[test]
fn doubtful_readings_draw_a_warning() {
    for (text, words) in [
        ("x = a & 1 == 0", "as in C"),
        ("x = a == 0 | b", "as in C"),
        ("x = a AND 255", "logical"),
        ("x = addr(A) + addr(B)", "taken to be inputs"),
    ] {
        let warnings = parse(text).unwrap().warnings;
        assert!(warnings.iter().any(|it| it.message.contains(words)), "{text}: {warnings:?}");
    }
}

#[test]
fn mistakes_are_located() {
    for (text, expected) in [
        ("x = (a + b", "1:11: expected `)`"),
        ("x = a[i + 1", "1:12: expected `]`"),
        ("x = a * + b", "1:9: expected a variable or a constant"),
        ("x = a < b < c", "1:11: relations do not chain"),
        ("x = a[i][j]", "1:9: only a name can be indexed"),
        ("x = (int) y", "1:6: optc has no conversion to `int`"),
        ("x = 1 + call(f, 1)", "1:9: a `call` must be a whole right side"),
        ("x = a ** 2", "1:7: `**` is no operator"),
        ("x = --a", "1:5: `--` is no operator"),
        ("ssa\nx = a && 1 / a", "2:12: in SSA form"),
        ("-x = 1", "1:1: expected a variable, an element or a field"),
        ("x = (y + 2.5) mod 2", "1:1: in function `main`: `x := ("),
    ] {
        let error = parse(text).unwrap_err().to_string();
        assert!(error.starts_with(expected), "{text}: {error}");
    }
}
