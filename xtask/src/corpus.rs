//! Finds the programs in a folder, checks them in parallel and counts the results.

use std::path::{Path, PathBuf};
use std::{fs, io, panic};

use rayon::prelude::*;

use crate::check::{Case, Expected, Finding, Grade};

/// The extensions of files that accompany programs. Any other file is taken for one.
const COMPANIONS: [&str; 8] = ["out", "trapout", "in", "err", "expected", "prof", "tsv", "md"];

/// Prints a report, and says whether nothing was wrong and `floor` percent were the same.
pub fn check_folder(dir: &Path, fuel: u64, floor: usize, verbose: bool) -> io::Result<bool> {
    let paths = programs(dir)?;
    if paths.is_empty() {
        return Err(io::Error::other("it holds no programs"));
    }
    let findings = paths.par_iter().with_max_len(1).map(|path| check_file(path, fuel));
    let findings = findings.collect::<io::Result<Vec<_>>>()?;
    for (path, Finding { grade, why }) in paths.iter().zip(&findings) {
        if *grade == Grade::Wrong || (verbose && *grade != Grade::Same) {
            println!("{}: {}: {why}", grade.name(), path.display());
        }
    }
    let count = |grade| findings.iter().filter(|finding| finding.grade == grade).count();
    println!("{}", Grade::ALL.map(|grade| format!("{} {}", count(grade), grade.name())).join(", "));
    let is_enough = 100 * count(Grade::Same) >= floor * paths.len();
    if !is_enough {
        println!("TOO LITTLE IS CHECKED: under {floor}% of the files ran alike to their end");
    }
    Ok(count(Grade::Wrong) == 0 && is_enough)
}

/// In order of their paths. Hidden files and links to folders are passed over.
pub fn programs(dir: &Path) -> io::Result<Vec<PathBuf>> {
    let mut folders = vec![dir.to_owned()];
    let mut files = Vec::new();
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            let path = entry.path();
            let is_companion =
                path.extension().is_some_and(|it| COMPANIONS.iter().any(|c| it == *c));
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            } else if entry.file_type()?.is_dir() {
                folders.push(path);
            } else if path.is_file() && !is_companion {
                files.push(path);
            }
        }
    }
    files.sort();
    Ok(files)
}

fn check_file(path: &Path, fuel: u64) -> io::Result<Finding> {
    let companion = |extension| {
        let path = path.with_extension(extension);
        path.is_file().then(|| fs::read(path)).transpose()
    };
    let expected = match companion("trapout")? {
        Some(output) => Some(Expected { output, must_trap: true }),
        None => companion("out")?.map(|output| Expected { output, must_trap: false }),
    };
    let input = companion("in")?.unwrap_or_default();
    let case = Case { program: fs::read(path)?, input, expected, fuel };
    Ok(panic::catch_unwind(|| case.check()).unwrap_or_else(|_| Grade::Wrong.because("a panic")))
}

#[test]
fn a_folder_that_is_mostly_refused_or_endless_fails() {
    let folder = tempfile::tempdir().unwrap();
    let add = |name, text| {
        fs::write(folder.path().join(name), text).unwrap();
        check_folder(folder.path(), 1000, 50, false).unwrap()
    };
    assert!(!add("refused", "@main {"));
    assert!(add("same", "print 1"));
    assert!(!add("endless", "L: goto L"));
}
