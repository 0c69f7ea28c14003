//! What it costs an `optc` binary to optimize a listing, in counts that no other load can change.

use std::fs;
use std::io;
use std::path::Path;
use std::process::Command;

/// These only keep an explosion from taking the machine with it. No verdict comes near them.
const LIMITS: &str = "ulimit -t 120; ulimit -d 2000000";

#[derive(Clone, Copy, Debug)]
pub struct Cost {
    /// The [`words`] of the listing, and of the result.
    pub input: u64,
    pub output: u64,
    /// The machine instructions of the whole process.
    pub steps: u64,
}

pub enum Run {
    Finished {
        cost: Cost,
        result: String,
    },
    /// It gave an error or passed a limit, with these last words.
    Failed(String),
}

/// The names and numbers in `text`, so that each operand and block argument counts.
pub fn words(text: &str) -> u64 {
    let is_separator = |c: char| !(c.is_alphanumeric() || c == '_' || c == '.');
    text.split(is_separator).filter(|word| !word.is_empty()).count() as u64
}

/// Runs `optc` on one thread under Valgrind, which counts its instructions.
pub fn measure(optc: &Path, level: &str, listing: &str) -> io::Result<Run> {
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("input.3addr"), listing)?;
    let finished = Command::new("sh")
        .current_dir(&folder)
        .args(["-c", &format!("{LIMITS}; exec \"$@\""), "sh"])
        .args(["valgrind", "--tool=cachegrind", "--cache-sim=no", "--log-file=log"])
        .arg("--cachegrind-out-file=counts")
        .arg(optc)
        .args([level, "-j1", "input.3addr"])
        .output()?;
    if !finished.status.success() {
        let errors = String::from_utf8_lossy(&finished.stderr);
        let first = errors.lines().next().unwrap_or_default();
        return Ok(Run::Failed(format!("{} {first}", finished.status)));
    }
    let counts = fs::read_to_string(folder.path().join("counts"))?;
    let steps = counts.lines().find_map(|line| line.strip_prefix("summary:")?.trim().parse().ok());
    let steps = steps.ok_or_else(|| io::Error::other("Valgrind gave no count"))?;
    let result = String::from_utf8(finished.stdout).map_err(io::Error::other)?;
    Ok(Run::Finished {
        cost: Cost { input: words(listing), output: words(&result), steps },
        result,
    })
}
