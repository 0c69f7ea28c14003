//! Finding and building the programs that tasks run.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// The top folder of the repository.
pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// The name of the newest `opt` of LLVM that is installed.
pub fn llvm_opt() -> Option<String> {
    let mut names = (14..=30).rev().map(|version| format!("opt-{version}")).chain(["opt".into()]);
    names.find(|name| Command::new(name).arg("--version").output().is_ok())
}

/// Where cargo puts what it builds for `workspace`.
pub fn target_dir(workspace: &Path) -> PathBuf {
    std::env::var_os("CARGO_TARGET_DIR").map_or(workspace.join("target"), PathBuf::from)
}

/// Builds a binary for release, and gives its path.
pub fn build(workspace: &Path, package: &str, binary: &str) -> Result<String, Box<dyn Error>> {
    let target = target_dir(workspace);
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(workspace).args(["build", "--quiet", "--locked", "--release"]);
    stdout_of(cargo.args(["--package", package, "--target-dir"]).arg(&target))?;
    Ok(target.join("release").join(binary).display().to_string())
}

/// Runs a command that must succeed, and lets its errors show.
pub fn stdout_of(command: &mut Command) -> Result<String, Box<dyn Error>> {
    let name = command.get_program().display().to_string();
    let output = command.stderr(Stdio::inherit()).output();
    let output = output.map_err(|error| format!("cannot run {name}: {error}"))?;
    match output.status.success() {
        true => Ok(String::from_utf8(output.stdout)?),
        false => Err(format!("{name} failed").into()),
    }
}
