//! The README and the manual say what is so.
#![cfg(unix)]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use optc::OptLevel;

use crate::{Folder, finish, tool};

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// Runs each `$` line of a `console` block. The lines after it must be its whole output, with a
/// line `...` wherever some is left out.
#[test]
fn every_command_gives_the_output_shown() {
    let folder = Folder::new();
    let binary = Path::new(env!("CARGO_BIN_EXE_optc"));
    std::os::unix::fs::symlink(root().join("fixtures"), folder.path("fixtures")).unwrap();
    let path = format!("{}:{}", binary.parent().unwrap().display(), std::env::var("PATH").unwrap());
    let pages = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let text: String = pages
        .chain([root().join("README.md")])
        .filter_map(|it| fs::read_to_string(it).ok())
        .collect();
    let blocks = text.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
    let examples: Vec<_> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
    assert!(examples.len() > 30);
    let mut wrong = Vec::new();
    for example in
        examples.into_iter().filter(|it| !it.contains("clang") || tool("clang").is_some())
    {
        let mut lines = example.lines();
        let command = lines.next().unwrap().replace("cargo run --release --", "optc");
        let mut shell = Command::new("sh");
        shell
            .args(["-c", &format!("exec 2>&1; {command}")])
            .current_dir(&folder.0)
            .env("PATH", &path);
        let ended = finish(shell.stdin(Stdio::null()));
        let tells_apart = command.contains("optc equiv") && example.contains("different");
        assert_eq!(ended.status, i32::from(tells_apart), "{command}\n{}", ended.stdout);
        if !is_excerpt(&lines.collect::<Vec<_>>(), &ended.stdout.lines().collect::<Vec<_>>()) {
            wrong.push(format!("$ {command}\n{}", ended.stdout));
        }
    }
    assert!(wrong.is_empty(), "these give other output than is shown:\n{}", wrong.join("\n"));
}

/// Whether `shown` is all of `output`, where a line `...` stands for one line or more.
fn is_excerpt(shown: &[&str], output: &[&str]) -> bool {
    match shown {
        [] => output.is_empty(),
        [cut, rest @ ..] if cut.trim() == "..." => {
            (1..=output.len()).any(|skipped| is_excerpt(rest, &output[skipped..]))
        }
        [line, rest @ ..] => output.first() == Some(line) && is_excerpt(rest, &output[1..]),
    }
}

#[test]
fn every_cut_must_be_marked() {
    let output = ["a", "b", "a", "c"];
    for shown in [&output[..], &["...", "a", "c"], &["a", "...", "c"], &["...", "b", "  ..."]] {
        assert!(is_excerpt(shown, &output), "{shown:?}");
    }
    for shown in [&[][..], &["a", "b"], &["a", "c"], &["...", "b"], &["a", "...", "b", "..."]] {
        assert!(!is_excerpt(shown, &output), "{shown:?}");
    }
}

#[test]
fn every_pass_has_file_tests_and_a_row_with_its_levels() {
    let page = fs::read_to_string(root().join("docs/passes.md")).unwrap();
    for pass in optc::registry().passes() {
        let start = format!("| `{}` |", pass.name);
        let row = page.lines().find(|line| line.starts_with(&start)).expect(pass.name);
        let runs = |level: &&OptLevel| {
            **level != OptLevel::O2
                && level.passes().split([',', '(', ')', ' ']).any(|it| it == pass.name)
        };
        let levels: Vec<_> =
            OptLevel::ALL.iter().filter(runs).map(|level| &level.name()[1..]).collect();
        assert_eq!(row.split('|').nth(2).unwrap().trim(), levels.join(" "), "{}", pass.name);
        assert!(root().join("fixtures/passes").join(pass.name).is_dir(), "{}", pass.name);
    }
}
