//! A program is read as its author meant it, and what optc writes of it means the same again.

use std::io::Write;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};

struct Outcome {
    succeeded: bool,
    stdout: String,
    stderr: String,
}

/// Runs `optc COMMAND FILE ARGS` on a file that holds `program`. It can read 9 and then 4.
fn optc(command: &str, program: impl AsRef<[u8]>, args: &[&str]) -> Outcome {
    static FILES: AtomicUsize = AtomicUsize::new(0);
    let number = FILES.fetch_add(1, Ordering::Relaxed);
    let path = format!("{}/meaning-{}-{number}", env!("CARGO_TARGET_TMPDIR"), std::process::id());
    std::fs::write(&path, program).unwrap();
    let mut child = Command::new(env!("CARGO_BIN_EXE_optc"))
        .args([command, &path])
        .args(args)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // A program that reads nothing may have ended already.
    _ = child.stdin.take().unwrap().write_all(b"9 4\n");
    let output = child.wait_with_output().unwrap();
    std::fs::remove_file(path).unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    let succeeded = output.status.success();
    Outcome { succeeded, stdout: text(output.stdout), stderr: text(output.stderr) }
}

/// Checks the words that `program` prints, as it is and after each level.
#[track_caller]
fn prints(program: &str, args: &[&str], expected: &str) {
    let written = ["-O0", "-O1", "-O2"].map(|level| optc(level, program, &[]).stdout);
    for text in [program].into_iter().chain(written.iter().map(String::as_str)) {
        let run = optc("run", text, args);
        let words: Vec<_> = run.stdout.split_whitespace().collect();
        assert!(run.succeeded, "{text}{}", run.stderr);
        assert_eq!(words.join(" "), expected, "{text}");
    }
}

#[track_caller]
fn comes_back(program: &str) {
    let written = optc("-O0", program, &[]);
    assert_eq!((written.stdout.as_str(), written.stderr.as_str()), (program, ""));
}

#[track_caller]
fn says(program: impl AsRef<[u8]>, succeeds: bool, message: &str) {
    let outcome = optc("-O2", program, &[]);
    assert!(outcome.stderr.contains(message), "{}", outcome.stderr);
    assert_eq!(outcome.succeeded, succeeds, "{}", outcome.stderr);
}

#[test]
fn a_right_side_can_read() {
    for word in ["read", "input", "READ", "scan", "read()", "input()"] {
        let program = format!("p := {word}\nq := {word}\nr := p - q\nprint r\n");
        prints(&program, &[], "5");
        comes_back(&program);
    }
    for word in ["read", "input", "read()", "input()"] {
        prints(&format!("p := {word}; q := {word}; if p > q then print p - q"), &[], "5");
    }
    prints("func f, 0\nx = read\nreturn x\nendfunc\ny = call f, 0\nprint y\n", &[], "9");
}

#[test]
fn a_variable_may_be_called_like_a_value() {
    comes_back("input = 3\nTrue = input\nprint True\n");
    prints("x := read\nread := 1\nprint x\ny := x + 0\nprint y\n", &["read=2"], "2 2");
    prints(
        "x := input * 1\ny := True\nTrue := 1\n",
        &["input=2", "True=3"],
        "True = 1 x = 2 y = 3",
    );
    prints("y := True + 1\nTrue := 1\nprint y\n", &["True=3"], "4");
    prints("input := 2; x := input; if x > 0 then print x", &[], "2");
    says("x := input\ny := input + 1\n", true, "`input` is a variable here");
    says("x := input; if input > 0 then skip", true, "this is a variable here");
}

#[test]
fn constants_have_other_spellings() {
    let program = "ok = True\nif ok goto L\nprint 0\nL:\nno = False\nprint ok, no\n";
    prints(program, &[], "true false");
    comes_back(program);
    prints("t = 1 < 2\nif t == TRUE goto L\nt = FALSE\nL: print t\n", &[], "1");
    prints("p = NULL\nprint p\n", &[], "0");
    prints("if True then print 1 else print 2", &[], "1");
}

#[test]
fn a_number_sign_marks_an_operand_where_one_can_stand() {
    prints("WRITE #7\n", &[], "7");
    prints("#1 first\nx = #3 #2 second\ny = x * #-2\nprint y, #1 # third\n", &[], "-6 1");
    comes_back("x = #3\nif #1 < x goto L\nWRITE #7\nL:\n");
    says("#4 = a + b\nprint #4\n", false, "this looks like a variable");
    says("print #x\n", false, "an operand or a comment");
}

#[test]
fn an_assigned_name_that_is_indexed_is_a_base_address() {
    let rows = "t1 = m[i]\nt2 = t1[j]\nprint t2\n";
    comes_back(rows);
    assert_eq!(optc("-O2", rows, &[]).stdout, rows);
    prints(
        "m[0] = 100\nm[1] = 200\nr = m[0]\nr[1] = 5\nr = m[1]\nr[1] = 6\ns = m[i]\nx = s[1]\nprint x\n",
        &["i=0"],
        "5",
    );
    prints("t2 = 100\nt2[0] = 7\nt3 = t2 - 4\nt4 = t3[t1]\nprint t4\n", &["t1=4"], "7");
    prints("a[4] = 7\nt = a + 4\nx = t[0]\nprint x\n", &[], "7");
    prints("p = malloc(16)\np[8] = 3\nq = p + 8\nx = *q\nprint x\n", &[], "3");
    prints("fun f(v) {\nv[1] = 8\n}\nf(a)\nx = a[1]\nprint x\n", &[], "8");
    prints("array a\na = 5\na[1] = 2\nx = a[1]\nprint x, a\n", &[], "2 5");
    says("a = 0\na[1] = 2\n", true, "makes 0 its base address");
}

#[test]
fn inlining_makes_no_base_address_of_an_array() {
    let program =
        "fun f(x) {\na = x * x\nprint a\nreturn a\n}\na[n] = 2\ny = f(n)\nz = a[y]\nprint z\n";
    prints(program, &["n=1"], "1 2");
}

#[test]
fn labels_start_functions() {
    prints("twice:\nt0 = n + n\nreturn t0\nmain:\nk = 4\nprint k\n", &[], "4");
    prints("twice:\nt0 = n + n\nreturn t0\nmain:\nparam 4\nk = call twice, 1\nprint k\n", &[], "8");
    let declared = "sub:\nparam a\nparam b\nt = b - a\nreturn t\n\nmain:\narg 1\narg 5\nx = call sub\nprint x\n";
    prints(declared, &[], "4");
    comes_back(declared);
    prints("g = 1\nbump:\ng = g + 1\nmain:\ncall bump\ncall bump\nprint g\n", &[], "3");
    prints("main:\nn = 3\ncall show, 0\nhalt\nshow:\nprint n\nreturn\n", &[], "3");
    prints("goto L\nf:\nreturn 2\nL:\nx = call f, 0\nprint x\n", &[], "2");
    prints("f:\nreturn 2\nx = call f, 0\nprint x\n", &[], "2");
    prints("f:\nreturn 1\ng:\nprint 2\nmain:\nprint 3\n", &[], "3");
    prints("call main\nhalt\nf:\nreturn 1\nmain:\nprint 3\n", &[], "3");
    comes_back("helper:\nparam a\nreturn a\n\nmain:\nprint 1\n");
    prints("main:\nprint 1\nreturn\nhelper:\nt = a + 1\nreturn t\n", &[], "1");
    let factorial = "f:\nparam n\nif n > 1 goto L1\nreturn 1\nL1:\nt = n - 1\nparam t\nt = call f, 1\n\
        t = t * n\nreturn t\nmain:\nparam k\nt = call f, 1\nprint t\n";
    prints(factorial, &["k=5"], "120");
    comes_back("x = 1\nmain:\nprint x\n");
}

#[test]
fn what_labels_leave_open_is_said() {
    says("f:\nt = a - b\nreturn t\nmain:\nx = f(1, 2)\n", true, "taken to be `f(a, b)`");
    says("f:\nreturn a\nmain:\nx = f(1, 2)\n", false, "does not name its parameters");
    says("f:\nprint 1\nmain:\nprint 2\n", true, "the run starts above `main`");
    says("print 1\nhalt\nmain:\nprint 2\n", false, "it is in no function");
    says("print 1\nhalt\nhelper:\nprint 2\n", true, "nothing names `helper`");
}

#[test]
fn no_size_makes_inputs_of_locals() {
    let each = |line: fn(usize) -> String| (0..210).map(line).collect::<String>();
    let program = format!(
        "if n < 0 goto E\n{}{}{}E:\n",
        each(|k| format!("v{k} := n + {k}\n")),
        each(|k| format!("if n == {k} goto N{k}\nprint n\nN{k}:\n")),
        each(|k| format!("print v{k}\n")),
    );
    let bril = optc("-O0", program, &["--emit", "bril"]).stdout;
    assert_eq!(bril.lines().next(), Some("@main(n: int) {"));
}

#[test]
fn no_length_of_chain_changes_a_type() {
    let chain = |length: usize| {
        let copies: String = (0..length).map(|k| format!("v{k} = v{}\n", k + 1)).collect();
        format!("goto B\nA:\n{copies}halt\nB:\nv{length} = 0.5\ngoto A\n")
    };
    assert!(optc("-O0", chain(30), &[]).stdout.contains("v1: float"));
    says(chain(100), false, "too long a chain");
}

#[test]
fn a_guessed_encoding_is_said() {
    says(b"{\"functions\": [{\"name\": \"\xE8\xEC\xFF\", \"instrs\": []}]}", false, "not UTF-8");
    says(b"\xE8\xEC := 1\n", true, "read as Windows-1252");
    assert_eq!(optc("-O2", b"x := 1 # caf\xE9\n", &[]).stderr, "");
}

#[test]
fn a_literal_that_brili_rounds_draws_a_warning() {
    let warnings = |n: i64| optc("-O0", format!("print {n}\n"), &["--emit", "bril"]).stderr;
    assert!(warnings((1 << 53) + 1).contains("9007199254740993 is beyond 2^53"));
    assert_eq!(warnings(1 << 53), "");
}

#[test]
fn bril_drops_no_live_out_global() {
    let outcome = optc("-O0", "# live-out: x, g\nglobal g\nx := 1\n", &["--emit", "bril"]);
    assert!(!outcome.succeeded && outcome.stderr.contains("the live-out global `g`"));
}
