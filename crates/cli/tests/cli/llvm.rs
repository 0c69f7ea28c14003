//! What clang makes of `--emit llvm` behaves as the interpreter does.

use std::process::Command;

use optc::interp::{Ending, run};
use optc_testkit::{Profile, generate};
use pretty_assertions::assert_eq;

use crate::{Folder, command, finish, says, succeeds, tool};

/// Compares the output and the exit status on each list of arguments.
fn check(program: &str, levels: [&str; 2], runs: &[Vec<String>]) {
    let Some(mut clang) = tool("clang") else { return };
    let folder = Folder::new();
    let text = folder.write("p.ll", &succeeds(&[levels[0], "--emit", "llvm"], program));
    let built = finish(clang.args([levels[1], "-w", &text, "-o", &folder.path("p")]));
    assert_eq!(built.status, 0, "{}\n{program}", built.stderr);
    for args in runs {
        let native = finish(Command::new(folder.path("p")).args(args));
        let expected = finish(command(&["run", "-"], program).args(args));
        let case = format!("{args:?}\n{program}");
        assert_eq!((native.status, native.stdout), (expected.status, expected.stdout), "{case}");
    }
}

#[test]
fn random_programs_print_and_trap_alike() {
    let seeds = std::env::var("OPTC_SEEDS").map_or(6, |count| count.parse().unwrap());
    for (seed, &profile) in (0..seeds).flat_map(|s| Profile::ALL.iter().map(move |p| (s, p))) {
        let program = generate(profile, seed);
        let ends = |options: &&_| {
            let outcome = run(&program.module, options, std::io::empty(), std::io::sink());
            outcome.unwrap().ending != Ending::OutOfFuel
        };
        let runs: Vec<_> = program.runs.iter().filter(ends).map(|it| it.args.clone()).collect();
        let levels = if seed % 2 == 0 { ["-O0", "-O2"] } else { ["-O2", "-O0"] };
        check(&program.module.to_string(), levels, &runs);
    }
}

#[test]
fn tree_ir_has_its_library() {
    check(&succeeds(&["-O0", "squares.ir"], ""), ["-O2", "-O1"], &[vec![]]);
}

#[test]
fn csc_code_has_its_output() {
    check(&succeeds(&["-O0", "squares-csc.3addr"], ""), ["-O0", "-O1"], &[vec![]]);
}

#[test]
fn division_is_defined_where_llvm_leaves_it_open() {
    let runs = [["a=-9223372036854775808", "b=-1"], ["a=1", "b=0"], ["a=7", "b=65"]];
    let runs = runs.map(|args| args.map(String::from).to_vec());
    check("s := a << b; print s; q := a / b; r := a % b; print q, r", ["-O0", "-O2"], &runs);
}

#[test]
fn names_and_strings_stay_text() {
    let program = r#"fun `f" { @x`(`%a b`) { print "%s\"\\0A %n é", `%a b`; return }
        `f" { @x`(3)"#;
    check(program, ["-O0", "-O0"], &[vec![]]);
}

#[test]
fn long_names_stay_apart() {
    let long = "n".repeat(3000);
    let program = format!("{long}a := x + 1; {long}b := x + 2; print {long}a, {long}b");
    check(&program, ["-O0", "-O0"], &[vec!["x=5".into()]]);
}

#[test]
fn floats_print_alike_at_every_boundary() {
    let powers_of_ten = (-323..=308).map(|exponent| format!("1e{exponent}").parse().unwrap());
    // Small multiples of these end in a 5 just past the last digit that is printed.
    let ties = (1..64).flat_map(|shift| [1.0, 3.0, 5.0, 7.0].map(|odd| odd * 0.5_f64.powi(shift)));
    let special = [0.0, f64::MAX, f64::MIN_POSITIVE, f64::INFINITY, f64::NAN];
    let around = |x: f64, reach: i64| (-reach..=reach).map(move |ulps| x.to_bits() as i64 + ulps);
    let bits = (powers_of_ten.chain(ties).chain(special).flat_map(|x| around(x, 1)))
        .chain([1e10, 1e-10].into_iter().flat_map(|x| around(x, 40)));
    let bits: Vec<_> = bits.map(|it| it.to_string()).collect();
    let program = format!(
        "data all = [{}]\nat := $all; end := at + {}
        next: word := *at; x := bits2float(word); y := -x; print x, y
        at := at + 8; if at != end goto next",
        bits.join(", "),
        8 * bits.len()
    );
    check(&program, ["-O0", "-O1"], &[vec![]]);
    let printed = succeeds(&["run", "-"], "print 9999999999.999999, 9999999999.999979");
    assert_eq!(printed, "9.99999999999999809e+9 9999999999.99997901916503906\n");
}

#[test]
fn a_failed_allocation_traps() {
    let sizes = |prefix: &str, sizes: &[i64]| -> Vec<_> {
        sizes.iter().map(|size| vec![format!("{prefix}{size}")]).collect()
    };
    let regions = "@main(n: int) { print n; p: ptr<int> = alloc n; store p n; v: int = load p;
        print v; free p; }";
    let words = "print n; p := malloc(n); *p := n; v := *p; print v";
    for level in ["-O0", "-O2"] {
        check(regions, ["-O0", level], &sizes("", &[1, 0, -1, 1 << 56, (1 << 61) + 1, i64::MAX]));
        check(words, ["-O0", level], &sizes("n=", &[1, 8, -1, 1 << 60, i64::MAX]));
    }
}

#[test]
fn the_library_of_tree_ir_has_its_older_names_too() {
    let program = "extern fun _I_alloc_i(int): int; extern fun _I_outOfBounds_p()
        p := _I_alloc_i(8); v := *p; print v; _I_outOfBounds_p()";
    check(program, ["-O0", "-O0"], &[vec![]]);
}

/// Links `library` with the C program `host`, and gives the exit status and the output.
fn run_linked(library: &str, host: &str) -> Option<(i32, String)> {
    let mut clang = tool("clang")?;
    let folder = Folder::new();
    let text = folder.write("lib.ll", &succeeds(&["-O0", "--emit", "llvm"], library));
    let host = folder.write("host.c", host);
    let built = finish(clang.args(["-O2", "-w", &text, &host, "-o", &folder.path("p")]));
    assert_eq!(built.status, 0, "{}\n{library}", built.stderr);
    let ended = finish(&mut Command::new(folder.path("p")));
    Some((ended.status, ended.stdout))
}

#[test]
#[cfg(target_os = "linux")]
fn a_library_keeps_its_names_even_those_of_the_support() {
    let names = ["vec.add", "data1", "fn0", "fn.x", "optc.leave", "_optc.leave", "text0", "exit"];
    let of_c = ["putchar", "fflush", "dprintf", "snprintf", "printf", "getchar", "strtod"];
    let (mut library, mut host, mut calls) = (String::new(), String::new(), String::new());
    let mut expected = String::new();
    for (number, name) in names.iter().chain(&of_c).enumerate() {
        library +=
            &format!("fun `{name}`(n) {{ q := {number} / n; print \"is\", q, 0.5; return }}\n");
        host += &format!("void f{number}(long) __asm__(\"{name}\");\n");
        calls += &format!("f{number}(1);");
        expected += &format!("is {number} 0.50000000000000000\n");
    }
    let host = format!("{host}int main() {{ {calls} f0(0); }}");
    if let Some(it) = run_linked(&format!("library\n{library}"), &host) {
        assert_eq!(it, (3, expected));
    }
}

#[test]
fn a_name_that_cannot_be_kept_is_refused() {
    let llvm = ["-O0", "--emit", "llvm"];
    says(&llvm, "@llvm.trap { nop; }", 1, "LLVM does not allow that name");
    says(&llvm, "@exit(n: int) { q: int = div n n; } @_Exit { nop; }", 1, "`exit` or `_Exit`");
}

#[test]
fn an_external_is_not_taken_for_a_builtin() {
    let program = "extern fun labs(int): int\nx := labs(-5); print x";
    let host = "long labs(long n) { return n * 2; }";
    if let Some(it) = run_linked(program, host) {
        assert_eq!(it, (0, "-10\n".to_owned()));
    }
}

#[test]
fn a_library_runs_its_constructors() {
    let library = "(COMPUNIT lib start (DATA count (0))
        (FUNC start (SEQ (MOVE (MEM (NAME count)) (CONST 7)) (RETURN)))
        (FUNC _Iget_i (RETURN (MEM (NAME count)))))";
    let host = "long _Iget_i(void); int main() { return _Iget_i(); }";
    if let Some(it) = run_linked(library, host) {
        assert_eq!(it.0, 7);
    }
}
