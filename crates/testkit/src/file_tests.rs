//! File tests: a program, the passes to run on it, and the expected result beside it.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use optc::interp::RunOptions;
use optc::pass::{Pipeline, Registry};
use optc::report::Diff;
use pretty_assertions::StrComparison;

use crate::check_pipeline;

/// A directory tree of file tests.
///
/// Each file `CASE.EXT` is a program. Its expected result is in `CASE.out.EXT`, and what changed
/// is in `CASE.diff`, unless nothing did. Markdown and hidden files are skipped.
///
/// The directory's name is the pipeline, unless a `# passes: LIST` comment gives one. Each
/// `# run: ARGS` comment gives arguments on which the result must behave as the program does.
/// Without one, a program that needs no arguments is run with none.
#[derive(Clone)]
pub struct FileTests {
    root: PathBuf,
    registry: Registry,
    bless: bool,
}

impl FileTests {
    /// The tests under `root`, with the built-in passes. They bless if `OPTC_BLESS` is `1`.
    pub fn new(root: impl Into<PathBuf>) -> FileTests {
        let bless = env::var_os("OPTC_BLESS").is_some_and(|value| value == "1");
        FileTests { root: root.into(), registry: optc::registry(), bless }
    }

    /// Looks up the names of passes in `registry`.
    pub fn registry(self, registry: Registry) -> FileTests {
        FileTests { registry, ..self }
    }

    /// Whether to rewrite the expected results. One that behaves wrongly is never written.
    pub fn bless(self, bless: bool) -> FileTests {
        FileTests { bless, ..self }
    }

    /// Runs every test.
    ///
    /// # Panics
    /// With all the failures, or if there is no test.
    #[track_caller]
    pub fn run(&self) {
        let root = self.root.display();
        let cases = self.cases().unwrap_or_else(|error| panic!("cannot list {root}: {error}"));
        assert!(!cases.is_empty(), "there are no file tests in {root}");
        let failure =
            |case: &PathBuf| Some(format!("{}: {}", case.display(), self.check(case).err()?));
        let failures: Vec<_> = cases.iter().filter_map(failure).collect();
        let failed = failures.len();
        let total = cases.len();
        assert!(failed == 0, "{}\n\n{failed} of {total} file tests failed", failures.join("\n\n"));
    }

    fn cases(&self) -> io::Result<Vec<PathBuf>> {
        let mut cases = Vec::new();
        let mut directories = vec![self.root.clone()];
        while let Some(directory) = directories.pop() {
            for entry in fs::read_dir(directory)? {
                let entry = entry?;
                let name = entry.file_name().to_string_lossy().into_owned();
                if entry.file_type()?.is_dir() {
                    directories.push(entry.path());
                } else if is_program(&name) {
                    cases.push(entry.path());
                }
            }
        }
        cases.sort();
        Ok(cases)
    }

    fn check(&self, case: &Path) -> Result<(), Box<dyn Error>> {
        let source = fs::read_to_string(case)?;
        let module = optc::parse(&source)?;
        let directory = case.parent().and_then(Path::file_name).and_then(|name| name.to_str());
        let passes = directives(&source, "passes:").next().or(directory).unwrap_or_default();
        let pipeline = Pipeline::parse(passes, &self.registry)?;
        let mut runs: Vec<_> = directives(&source, "run:")
            .map(|args| RunOptions::with_args(args.split_whitespace()))
            .collect();
        let entry = module.decls.entry.and_then(|id| module.body(id));
        if runs.is_empty() && entry.is_some_and(|func| func.params().is_empty()) {
            runs.push(RunOptions::default());
        }
        let actual = check_pipeline(&module, &pipeline, &runs)?.text;
        let diff = Diff::of_texts(&module.to_string(), &actual).render(["before", passes], false);
        let extension = case.extension().unwrap_or_default().display();
        self.expect(&case.with_extension(format!("out.{extension}")), &actual)?;
        self.expect(&case.with_extension("diff"), &diff)
    }

    /// Checks that the file at `path` holds `actual`. An empty text has no file.
    fn expect(&self, path: &Path, actual: &str) -> Result<(), Box<dyn Error>> {
        let why = match fs::read_to_string(path) {
            Ok(expected) if expected == actual => return Ok(()),
            Err(_) if actual.is_empty() => return Ok(()),
            _ if self.bless && actual.is_empty() => return Ok(fs::remove_file(path)?),
            _ if self.bless => return Ok(fs::write(path, actual)?),
            Ok(expected) => StrComparison::new(&expected, actual).to_string(),
            Err(error) => format!("{error}\n{actual}"),
        };
        let path = path.display();
        Err(format!("the result is not {path} (OPTC_BLESS=1 rewrites it)\n{why}").into())
    }
}

fn is_program(name: &str) -> bool {
    let is_note = name.starts_with('.') || name.ends_with(".md");
    !(is_note || name.ends_with(".diff") || name.contains(".out."))
}

/// The rest of each comment line that starts with `key`.
fn directives<'a>(source: &'a str, key: &'a str) -> impl Iterator<Item = &'a str> {
    let comments = source.lines().filter_map(|line| line.trim_start().strip_prefix('#'));
    comments.filter_map(move |comment| comment.trim_start().strip_prefix(key)).map(str::trim)
}
