//! Finding and building the programs that tasks run.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The top folder of the repository.
pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// The name of the newest `opt` of LLVM that is installed.
pub fn llvm_opt() -> Option<String> {
    let mut names = (14..=30).rev().map(|version| format!("opt-{version}")).chain(["opt".into()]);
    names.find(|name| Command::new(name).arg("--version").output().is_ok())
}

/// Builds a binary for release, and gives its path.
pub fn build(workspace: &Path, package: &str, binary: &str) -> Result<String, Box<dyn Error>> {
    let target =
        std::env::var_os("CARGO_TARGET_DIR").map_or(workspace.join("target"), PathBuf::from);
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(workspace).args([
        "build",
        "--quiet",
        "--locked",
        "--release",
        "--package",
        package,
    ]);
    match cargo.arg("--target-dir").arg(&target).status()?.success() {
        true => Ok(target.join("release").join(binary).display().to_string()),
        false => Err(format!("cannot build {package}").into()),
    }
}
