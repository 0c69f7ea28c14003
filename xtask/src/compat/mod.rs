//! Holds today's code to what each release promised: its public items, the programs that were
//! written against it, its command line and the files that it wrote.
//!
//! Each release has a folder in `fixtures/released`, which is named after its commit.

mod api;
mod command_line;
mod crates;
mod programs;

use std::error::Error;
use std::fs;
use std::path::Path;
use std::process::Command;

use crate::tools::{root, stdout_of, target_dir};
use crates::Crates;

/// Prints every break, and says whether there was none.
pub fn main() -> Result<bool, Box<dyn Error>> {
    // The whole workspace, so that features are those of `cargo test` and nothing is built twice.
    let today = Crates::build(&root(), &["build", "--workspace"])?;
    let optc = today.binary.as_deref().ok_or("cargo built no `optc`")?;
    let scratch = target_dir(&root()).join("compat");
    let todays_api = api::list(&today, &scratch)?;

    let mut all_kept = true;
    for entry in fs::read_dir(root().join("fixtures/released"))? {
        let folder = entry?.path();
        let commit = folder.file_name().unwrap_or_default().display().to_string();
        let tree = scratch.join(&commit);
        export(&commit, &tree)?;

        let api_file = folder.join("api.txt");
        if !api_file.exists() {
            fs::write(&api_file, api::list_released(&tree, &scratch)?)?;
            println!("wrote {}: commit it", api_file.display());
        }
        let mut breaks = api::breaks(&fs::read_to_string(api_file)?, &todays_api);
        breaks.extend(command_line::refused_arguments(optc, &folder)?);
        breaks.extend(command_line::changed_files(optc, &folder)?);
        let corpus = root().join("../shared/corpus/released").join(&commit);
        if corpus.is_dir() {
            breaks.extend(command_line::changed_files(optc, &corpus)?);
        }
        let exceptions = fs::read_to_string(folder.join("exceptions.txt"))?;
        breaks.extend(programs::failures(&today, &tree, &exceptions)?);

        for what in &breaks {
            println!("BROKEN: {what}");
        }
        println!("release {commit}: {} breaks", breaks.len());
        all_kept &= breaks.is_empty();
    }
    Ok(all_kept)
}

/// Writes the files of `commit` to `tree`, in place of what was there.
fn export(commit: &str, tree: &Path) -> Result<(), Box<dyn Error>> {
    let archive = tempfile::NamedTempFile::new()?;
    let mut git = Command::new("git");
    git.current_dir(root()).args(["archive", commit, "--output"]).arg(archive.path());
    stdout_of(&mut git).map_err(|_| {
        format!(
            "git cannot read the released commit {commit}; \
             in a shallow clone, run `git fetch --unshallow` first"
        )
    })?;
    if tree.exists() {
        fs::remove_dir_all(tree)?;
    }
    fs::create_dir_all(tree)?;
    stdout_of(Command::new("tar").arg("-xf").arg(archive.path()).current_dir(tree)).map(drop)
}

/// The lines of a list that are neither blank nor comments.
fn entries(list: &str) -> impl Iterator<Item = &str> {
    list.lines().filter(|line| !line.is_empty() && !line.starts_with('#'))
}

#[test]
fn a_missing_commit_says_how_to_fetch_it() {
    let error = export("0000000", tempfile::tempdir().unwrap().path()).unwrap_err();
    assert!(error.to_string().contains("git fetch --unshallow"));
}
