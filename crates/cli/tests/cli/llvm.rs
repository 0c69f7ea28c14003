//! What clang makes of `--emit llvm` behaves as the interpreter does.

use std::process::Command;

use optc::interp::{Ending, run};
use optc_testkit::{Profile, generate};
use pretty_assertions::assert_eq;

use crate::{Folder, command, finish, succeeds, tool};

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
