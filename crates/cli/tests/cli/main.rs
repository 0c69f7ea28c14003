//! End-to-end tests of the `optc` binary.

mod analyze;
mod check;
mod compare;
mod completions;
mod limits;
mod llvm;
mod manual;
mod optimize;
mod patch;
mod report;
mod run;
mod watch;

use std::io::{Seek, Write};
use std::process::Command;

struct Ended {
    status: i32,
    stdout: String,
    stderr: String,
}

/// The binary, set to run among the examples with `stdin` as its input.
fn command(args: &[&str], stdin: &str) -> Command {
    let mut input = tempfile::tempfile().unwrap();
    input.write_all(stdin.as_bytes()).unwrap();
    input.rewind().unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_optc"));
    command.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/examples"));
    command.args(args).stdin(input).env_remove("OPTC_LOG");
    command
}

fn finish(command: &mut Command) -> Ended {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    let status = output.status.code().expect("no signal ends it");
    Ended { status, stdout: text(output.stdout), stderr: text(output.stderr) }
}

/// The output of a command that must succeed.
#[track_caller]
fn succeeds(args: &[&str], stdin: &str) -> String {
    let ended = finish(&mut command(args, stdin));
    assert_eq!(ended.status, 0, "{}", ended.stderr);
    ended.stdout
}

/// Checks a command's status and a part of its stderr, and gives its output.
#[track_caller]
fn says(args: &[&str], stdin: &str, status: i32, expected: &str) -> String {
    let ended = finish(&mut command(args, stdin));
    assert_eq!(ended.status, status, "{}", ended.stderr);
    assert!(ended.stderr.contains(expected), "{}", ended.stderr);
    ended.stdout
}

/// A command for an outside tool. A test that lacks its tool ends early, except under `.ci/run`.
fn tool(name: &str) -> Option<Command> {
    let is_installed = Command::new(name).arg("--version").output().is_ok();
    let is_required = std::env::var_os("OPTC_REQUIRE_TOOLS").is_some();
    assert!(is_installed || !is_required, "{name} is not installed");
    is_installed.then(|| Command::new(name))
}

/// A temporary folder whose files are named by strings, as arguments are.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    fn write(&self, name: &str, text: &str) -> String {
        std::fs::write(self.path(name), text).unwrap();
        self.path(name)
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }
}
