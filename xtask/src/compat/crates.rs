//! The libraries that cargo has built, for `rustc` and `rustdoc` to use as they are. A package
//! outside the workspace would build them all again.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::tools::stdout_of;

/// What released code may name: the promised crates, and the outside ones that its tests use.
const VISIBLE: [&str; 7] =
    ["optc", "optc_testkit", "fastrand", "pretty_assertions", "proptest", "serde_json", "tempfile"];

#[derive(Default)]
pub struct Crates {
    /// The `optc` command, if it was built.
    pub binary: Option<PathBuf>,
    flags: Vec<String>,
}

impl Crates {
    /// Runs cargo with `args` in `workspace`.
    pub fn build(workspace: &Path, args: &[&str]) -> Result<Crates, Box<dyn Error>> {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.current_dir(workspace).args(args);
        cargo.args(["--quiet", "--locked", "--message-format=json-render-diagnostics"]);
        let mut crates = Crates::default();
        for line in stdout_of(&mut cargo)?.lines() {
            let message: Value = serde_json::from_str(line)?;
            let name = message["target"]["name"].as_str().filter(|name| VISIBLE.contains(name));
            let (Some(name), Some(file)) = (name, message["filenames"][0].as_str()) else {
                continue;
            };
            if message["executable"].is_string() {
                crates.binary = Some(file.into());
                continue;
            }
            let folder = Path::new(file).parent().ok_or("cargo names a file in no folder")?;
            crates.flags.push(format!("--extern={name}={file}"));
            crates.flags.push(format!("-Ldependency={}", folder.display()));
            // Cargo reports a workspace's own libraries one folder above their dependencies.
            crates.flags.push(format!("-Ldependency={}", folder.join("deps").display()));
        }
        Ok(crates)
    }

    /// `rustc` or `rustdoc` on `source`, which may use the visible crates and no others.
    pub fn tool(&self, tool: &str, source: &Path) -> Command {
        let mut command = Command::new(tool);
        command.arg(source).args(["--edition=2024", "--cap-lints=allow"]).args(&self.flags);
        command
    }
}
