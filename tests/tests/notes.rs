//! Each program in `fixtures/notes` is read, run, analysed, optimized and written back.

use std::fs;
use std::path::{Path, PathBuf};

use optc::OptLevel;
use optc::formats::{Format, Parsed, ReadOptions, Source, read, write};
use optc::interp::{Conclusion, Search, equivalence};
use optc::ir::Module;
use optc::textbook::{Options, Program, analyze};
use optc_tests::optimized;
use pretty_assertions::assert_eq;

/// The programs that no input brings to an end.
const ENDLESS: [&str; 1] = ["nielson/largest-solution.while"];

struct Fixture {
    name: String,
    source: Source,
    parsed: Parsed,
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
    paths.sort();
    paths
}

fn fixtures() -> Vec<Fixture> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/notes");
    let folders = entries(&root).into_iter().filter(|path| path.is_dir());
    let load = |path: PathBuf| {
        let name = path.strip_prefix(&root).unwrap().display().to_string();
        let source = Source::new(&name, fs::read_to_string(&path).unwrap());
        let parsed = read(&source, &ReadOptions::default());
        let parsed = parsed.unwrap_or_else(|error| panic!("{name}: {error}"));
        Fixture { name, source, parsed }
    };
    let fixtures: Vec<_> = folders.flat_map(|folder| entries(&folder)).map(load).collect();
    assert!(!fixtures.is_empty());
    fixtures
}

fn reread(name: &str, module: &Module) -> (String, Module) {
    let text = write(module).unwrap_or_else(|error| panic!("{name}: {error}"));
    let again = optc::parse(&text).unwrap_or_else(|error| panic!("{name}: {error}\n{text}"));
    (text, again)
}

#[test]
fn each_behaves_the_same_at_every_level() {
    let mut search = Search::default();
    (search.random, search.fuel) = (20, 2_000);
    for Fixture { name, parsed, .. } in fixtures() {
        for &level in OptLevel::ALL {
            let (text, again) = reread(&name, &optimized(&parsed.module, level));
            let evidence = equivalence(&parsed.module, &again, &search).unwrap();
            let expected =
                if ENDLESS.contains(&&*name) { Conclusion::Undecided } else { Conclusion::Agreed };
            assert!(evidence.conclusion() == expected, "{name} at {level:?}: {evidence}\n{text}");
        }
    }
}

#[test]
fn each_is_analysed() {
    for Fixture { name, parsed, .. } in fixtures() {
        let program = Program::new(&parsed.module);
        for analysis in ["live", "reaching", "available", "const"] {
            let table = analyze(analysis, &program, &Options::default());
            let table = table.unwrap_or_else(|error| panic!("{name}: {error}"));
            let rows: Vec<_> = table.sections.iter().flat_map(|section| &section.rows).collect();
            assert!(!rows.is_empty(), "{name} has no rows in {analysis}");
            if parsed.format == Format::ThreeAddr {
                assert!(
                    rows.iter().all(|row| !row.text.contains("_t")),
                    "{name} shows a temporary"
                );
            }
        }
    }
}

#[test]
fn each_comes_back_in_its_own_spelling() {
    // The notes set blanks and semicolons at will.
    let squeezed = |text: &str| text.replace(|c: char| c.is_whitespace() || c == ';', "");
    for Fixture { name, source, parsed } in fixtures() {
        let (text, again) = reread(&name, &parsed.module);
        if parsed.format == Format::ThreeAddr {
            // A typeset asterisk or minus is the plain one.
            let typed = source.pasted_text().unwrap_or(source.text());
            let typed = typed.replace('∗', "*").replace('−', "-");
            assert_eq!(squeezed(&text), squeezed(&typed), "{name}");
        }
        if parsed.format != Format::While {
            assert_eq!(write(&again).unwrap(), text, "{name}");
        }
    }
}

#[test]
fn cornells_copy_propagation_gives_what_the_notes_show() {
    let mut module = optc::parse("x = y\nz = 2*x + 1\nprint z\n").unwrap();
    optc::optimize(&mut module, OptLevel::O1).unwrap();
    assert_eq!(write(&module).unwrap(), "z = 2*y + 1\nprint z\n");
}
