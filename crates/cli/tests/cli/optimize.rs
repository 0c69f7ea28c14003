//! The main job and `optc passes`.

use std::fs;

use crate::{command, finish, says, succeeds};

#[test]
fn the_level_or_the_list_decides_the_passes() {
    let products = |args| succeeds(args, "").matches("mul").count();
    assert_eq!(products(&["-O0", "cube.bril"]), 3);
    assert_eq!(products(&["cube.bril"]), 2);
    assert_eq!(products(&["-O2", "-O0", "cube.bril"]), 3);
    assert_eq!(products(&["--passes", "dce", "cube.bril"]), 3);
    assert_eq!(products(&["--passes", "O1,ssa", "--verify-each", "cube.bril"]), 2);
    let outline = succeeds(&["passes"], "");
    assert!(outline.contains("O1  repeat(copy-prop,") && outline.contains("    invariants: "));
    assert!(outline.lines().all(|line| line.len() <= 80), "{outline}");
}

#[test]
fn bad_usage_is_2_and_bad_input_is_1() {
    says(&["-O7"], "", 2, "expected -O0, -O1, -O2, -O3 or -Os");
    says(&["--passes", "dce,gnv"], "", 2, "column 5: there is no pass `gnv`");
    says(&["-j", "0"], "", 2, "--jobs");
    says(&["missing.3addr"], "", 1, "cannot read missing.3addr");
    says(&[], "@main {\n  print x;\n}\n", 1, "<stdin>:2:");
}

#[test]
fn timings_and_the_log_go_to_stderr() {
    let plain = succeeds(&["cube.bril"], "");
    assert_eq!(says(&["--time-passes", "cube.bril"], "", 0, "\ngvn "), plain);
    let logged = finish(command(&["cube.bril"], "").env("OPTC_LOG", "debug"));
    assert!(logged.stderr.contains(r#"name="gvn" function="main""#), "{}", logged.stderr);
    assert_eq!(logged.stdout, plain);
}

#[test]
fn threads_do_not_change_the_output() {
    let function = |n| {
        format!(
            "@f{n}(x: int): int {{ a: int = const {n}; b: int = add a a; c: int = mul b x; ret c; }}\n"
        )
    };
    let program: String = (0..1000).map(function).collect();
    assert_eq!(succeeds(&["-j1"], &program), succeeds(&["-j4"], &program));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let (_, writer) = std::io::pipe().unwrap();
    let ended = finish(command(&["cube.bril"], "").stdout(writer));
    assert_eq!((ended.status, ended.stderr.as_str()), (0, ""));
}

#[cfg(unix)]
#[test]
fn an_output_file_is_replaced_whole_and_through_links() {
    let directory = tempfile::tempdir().unwrap();
    let (file, link) = (directory.path().join("file"), directory.path().join("link"));
    fs::write(&file, "old").unwrap();
    std::os::unix::fs::symlink("file", &link).unwrap();
    let out = link.to_str().unwrap();

    says(&["-o", out], "@main {", 1, "error");
    assert_eq!(fs::read_to_string(&file).unwrap(), "old");
    let expected = succeeds(&["cube.bril"], "");
    succeeds(&["-o", out, "cube.bril"], "");
    assert_eq!(fs::read_to_string(&file).unwrap(), expected);
    assert!(link.is_symlink());
    assert_eq!(fs::read_dir(&directory).unwrap().count(), 2);

    assert_eq!(succeeds(&["-o", "/dev/stdout", "cube.bril"], ""), expected);
    assert_eq!(succeeds(&["-o", "/dev/null", "cube.bril"], ""), "");
}
