//! Textbook spellings of listings are read, and written as they were.

use optc::formats::{Diagnostic, Source, read, write};
use optc_ir::Module;

fn parse(text: &str) -> Result<Module, Diagnostic> {
    read(&Source::new("test", text), &Default::default()).map(|parsed| parsed.module)
}

fn native(text: &str) -> String {
    parse(text).unwrap().native().to_string()
}

#[test]
fn each_spelling_comes_back() {
    for text in [
        "(1) i = 1\n(2) i = i + 1\n(3) if i <= 20 goto (2)\n",
        "7) x = -y\n8) if x > 0 goto (7)\n",
        "1. x := y % 2\n2. if x = 0 then goto 1\n",
        "0000 : x = y << 2\n0001 : if x != 0 goto 0000\n0002 : return\n",
        "L1 :\nx=x-1\nif (x>y) goto L1\n",
        "L1:\nREAD x\nIF x < 0 GOTO L1\nPrint(x)\nHALT\n",
        "t1 = a < b\nifFalse t1 goto L1\nif a == 0 goto L1\nwrite a\nL1:\n",
        "if False t goto L1\nif t goto L1\nx = 1\nL1:\n",
        "if !t goto L1\nx = !t\nL1:\n",
        "if not t goto L1\nx = not t\ny = minus x\nL1:\n",
        "if a < b goto L1 else goto L2\nL1:\nx = 1\nL2:\n",
        "x = 1.5\ny = x * 2.0\nprint \"y is\", y\n",
        "x = x + 1\nif x < 9 goto 0\n",
        "Print = 1\nx = Print + Not\nprint Read\n",
    ] {
        assert_eq!(write(&parse(text).unwrap()).unwrap(), text);
    }
}

#[test]
fn spellings_mean_the_same() {
    let plain = native("if t == 0 goto L\nx := 1\nL:\n");
    for test in ["ifFalse t", "if False t", "if !t", "IF NOT t", "if (t == 0)", "ifFalse t != 0"] {
        assert_eq!(native(&format!("{test} goto L\nx = 1\nL:\n")), plain, "{test}");
    }
    assert_eq!(
        native("s = 0\ns = 2 * s\ns = s + 0.5\n"),
        native("s = 0.0\ns = 2.0 * s\ns = s + 0.5\n")
    );
}

#[test]
fn hidden_numbers_start_where_the_jumps_prove() {
    assert_eq!(native("x = 1\ngoto 0\n"), native("0: x = 1\n1: goto 0\n"));
    assert_eq!(native("goto 3\nx = 1\n"), native("1: goto 3\n2: x = 1\n"));
}

#[test]
fn other_notations_are_refused_at_their_first_odd_line() {
    for (text, expected) in [
        ("x = 1\ngoto 1\n", "2:6: the lines have no numbers, so 1 could count from 0 or from 1"),
        ("(1) i = m   (3) j = n\n", "1:13: a second column starts here"),
        ("1 : y :“ 1\n", "1:7: expected `:=`, found `:` and a quote"),
        ("x = 1\nwhen x goto L\n", "2:1: expected an instruction, found `when`"),
    ] {
        let error = parse(text).unwrap_err().to_string();
        assert!(error.starts_with(expected), "{error}");
    }
}
