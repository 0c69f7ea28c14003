//! A release's examples, tests and doc tests, built against today's crates and run.

use std::error::Error;
use std::fs;
use std::path::Path;
use std::process::Command;

use super::crates::Crates;
use super::entries;
use crate::corpus::programs as files_under;

/// The inner crates that releases show as modules of `optc`. Only that path is promised.
const MODULES: [&str; 7] = ["analysis", "formats", "interp", "ir", "pass", "report", "textbook"];

/// Runs the code of the release in `tree`, but for the tests that `exceptions` names.
pub fn failures(
    today: &Crates,
    tree: &Path,
    exceptions: &str,
) -> Result<Vec<String>, Box<dyn Error>> {
    let mut packages = vec![tree.join("tests")];
    let promised = MODULES.iter().chain(&["optc", "testkit"]);
    packages.extend(promised.map(|name| tree.join("crates").join(name)));

    // Make each test and example a module of one crate, and each doc test a part of another.
    let mut tests = String::new();
    let mut docs = "#[path = \"tests/lib.rs\"] mod manual;\n".to_owned();
    for package in &packages {
        for file in files_under(package)? {
            if file.extension().is_none_or(|extension| extension != "rs") {
                continue;
            }
            let source = with_public_paths(&fs::read_to_string(&file)?, package);
            let parts: Vec<_> =
                file.strip_prefix(package)?.iter().flat_map(|it| it.to_str()).collect();
            match parts[..] {
                [folder @ ("tests" | "examples"), target, ref rest @ ..] => {
                    let module = module_name(&package.join(folder).join(target), tree)?;
                    fs::write(&file, source.replace("crate::", &format!("crate::{module}::")))?;
                    if matches!(rest, [] | ["main.rs"]) {
                        tests += &format!("#[path = {file:?}] mod {module};\n");
                    }
                }
                _ => docs += &docs_of(&source, &module_name(&file, tree)?),
            }
        }
    }
    fs::write(tree.join("tests.rs"), tests)?;
    fs::write(tree.join("docs.rs"), docs)?;

    let binary = tree.join("released-tests");
    let mut build = today.tool("rustc", &tree.join("tests.rs"));
    build.arg("--test").arg("-o").arg(&binary);
    let mut run = Command::new(binary);
    let mut run_docs = today.tool("rustdoc", &tree.join("docs.rs"));
    run.arg("--quiet");
    run_docs.args(["--test", "--test-args=--quiet"]);
    for name in entries(exceptions) {
        run.args(["--skip", name]);
        run_docs.arg(format!("--test-args=--skip {name}"));
    }

    let passes = |command: &mut Command| command.current_dir(tree).status().map(|it| it.success());
    let mut failures = Vec::new();
    if !(passes(&mut build)? && passes(&mut run)?) {
        failures.push("its tests or examples fail, as shown above".to_owned());
    }
    if !passes(&mut run_docs)? {
        failures.push("its doc tests fail, as shown above".to_owned());
    }
    Ok(failures)
}

/// The source as a user of `optc` would write it, outside of cargo.
fn with_public_paths(source: &str, package: &Path) -> String {
    let mut source = source.replace("env!(\"CARGO_MANIFEST_DIR\")", &format!("{package:?}"));
    for module in MODULES {
        source = source.replace(&format!("optc_{module}::"), &format!("optc::{module}::"));
    }
    source
}

/// Such as `formats_tests_bril` for `crates/formats/tests/bril.rs`.
fn module_name(path: &Path, tree: &Path) -> Result<String, Box<dyn Error>> {
    let path = path.strip_prefix(tree)?.with_extension("");
    let parts: Vec<_> =
        path.iter().flat_map(|it| it.to_str()).filter(|it| *it != "crates").collect();
    Ok(parts.join("_"))
}

/// An empty module with all the doc comments of `source`.
fn docs_of(source: &str, module: &str) -> String {
    let mut docs = String::new();
    for line in source.lines().map(str::trim_start) {
        if let Some(text) = line.strip_prefix("///").or(line.strip_prefix("//!")) {
            docs += &format!("///{text}\n");
        }
    }
    format!("{docs}mod {module} {{}}\n")
}
