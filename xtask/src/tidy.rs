//! Tests of the workspace's shape: crates depend one way, and so do the files of each.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::corpus::programs as files_under;
use crate::tools::{root, stdout_of};

/// The folders of `crates`, each of which may depend only on those before it. The crates within
/// one entry are siblings, and may not depend on each other.
const LAYERS: [&str; 14] = [
    "graph",
    "ir",
    "interp",
    "formats/source",
    "formats",
    "analysis",
    "pass",
    "rewrite",
    "transforms",
    "textbook",
    "report",
    "optc",
    "testkit",
    "cli",
];

fn layer(folder: &Path) -> Option<usize> {
    let crates = root().join("crates").canonicalize().unwrap();
    let folder = folder.strip_prefix(crates).ok()?;
    Some(LAYERS.iter().position(|it| folder.starts_with(it)).expect("a new crate needs a layer"))
}

#[test]
fn crates_depend_only_on_earlier_layers() {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(root()).args(["metadata", "--no-deps", "--format-version=1"]);
    let metadata: Value = serde_json::from_str(&stdout_of(&mut cargo).unwrap()).unwrap();
    let mut checked = 0;
    for package in metadata["packages"].as_array().unwrap() {
        let Some(own) = layer(Path::new(package["manifest_path"].as_str().unwrap())) else {
            continue;
        };
        for dependency in package["dependencies"].as_array().unwrap() {
            if let Some(path) = dependency["path"].as_str()
                && dependency["kind"] != "dev"
            {
                assert!(layer(Path::new(path)).unwrap() < own, "{} uses {path}", package["name"]);
                checked += 1;
            }
        }
    }
    assert!(checked > LAYERS.len());
}

/// The pairs of sibling modules under `folder` that name each other, as `super::NAME` or by a path
/// from `crate`. Names that the parent re-exports are not followed.
fn mutual_imports(folder: &Path) -> Vec<String> {
    let mut names_in: BTreeMap<PathBuf, BTreeSet<String>> = BTreeMap::new();
    for file in files_under(folder).unwrap() {
        let path = file.to_string_lossy().into_owned();
        let Some((_, module)) = path.rsplit_once("/src/").filter(|_| path.ends_with(".rs")) else {
            continue;
        };
        let parent = module.rsplit_once('/').map_or(String::new(), |(it, _)| format!("{it}/"));
        let from_crate = format!("crate::{}", parent.replace('/', "::"));
        let text = fs::read_to_string(&file).unwrap();
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let code: String = code.lines().filter(|line| !line.contains("// ")).collect();
        let names = names_in.entry(file.clone()).or_default();
        for prefix in ["super::", &from_crate] {
            for path in code.split(prefix).skip(1) {
                names.extend(first_segments(path).map(str::to_owned));
            }
        }
    }
    let mut pairs = Vec::new();
    for (file, names) in &names_in {
        let own = file.file_stem().unwrap().to_str().unwrap();
        for name in names.iter().filter(|name| own < name.as_str()) {
            let sibling = names_in.get(&file.with_file_name(format!("{name}.rs")));
            if sibling.is_some_and(|names| names.contains(own)) {
                pairs.push(format!(
                    "{} and {name}.rs",
                    file.strip_prefix(folder).unwrap().display()
                ));
            }
        }
    }
    pairs
}

/// `a` of `a::b`, and `a` and `c` of `{a::b, c}`.
fn first_segments(path: &str) -> impl Iterator<Item = &str> {
    let group = path.strip_prefix('{').and_then(|rest| rest.split(';').next());
    let paths = group.map_or(vec![path], |group| group.split(',').collect());
    let ends_name = |c: char| !c.is_alphanumeric() && c != '_';
    paths.into_iter().filter_map(move |path| path.trim_start().split(ends_name).next())
}

#[test]
fn no_two_files_import_each_other() {
    for folder in ["crates", "xtask/src"] {
        assert_eq!(mutual_imports(&root().join(folder)), [""; 0]);
    }
}

#[test]
fn files_that_import_each_other_are_found() {
    let folder = tempfile::tempdir().unwrap();
    let module = folder.path().join("src/m");
    fs::create_dir_all(&module).unwrap();
    fs::write(module.join("a.rs"), "use super::{X, b::B, c};").unwrap();
    fs::write(module.join("b.rs"), "use crate::m::a::A;").unwrap();
    fs::write(module.join("c.rs"), "use crate::a::A;").unwrap();
    assert_eq!(mutual_imports(folder.path()), ["src/m/a.rs and b.rs"]);
}
