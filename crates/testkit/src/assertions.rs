//! The assertions on programs, and the functions behind their macros.

use optc::formats::{self, Format, ReadOptions, Source};
use optc::interp::{Conclusion, RunError, Search, equivalence};
use optc::ir::Module;
use optc::pass::{Options, Pipeline};

use crate::canonical::canonical_text;

/// Asserts that `passes` turn `before` into `after`, up to the names of temporaries and labels.
///
/// It also runs the programs, so that a wrong expectation is told from a wrong pass. `passes` is
/// anything [`Passes`], and the other two are anything [`Program`]. `after` has the live-out
/// variables of `before`.
///
/// ```
/// optc_testkit::assert_optimizes!(
///     "copy-prop,dce",
///     "t1 := a; t2 := t1 + b; print t2",
///     "t9 := a + b; print t9",
/// );
/// ```
#[macro_export]
macro_rules! assert_optimizes {
    ($passes:expr, $before:expr, $after:expr $(,)?) => {
        $crate::assert_optimizes(&$passes, &$before, &$after)
    };
}

/// Asserts that `passes` leave `program` as it is, up to the names of temporaries and labels.
///
/// ```
/// optc_testkit::assert_unchanged!("dce", "t1 := a / b; print a"); // The division may trap.
/// ```
#[macro_export]
macro_rules! assert_unchanged {
    ($passes:expr, $program:expr $(,)?) => {{
        let program = &$program;
        $crate::assert_optimizes(&$passes, program, program)
    }};
}

/// Asserts that no boundary or random input tells two programs apart, that some run ends, and that
/// the second never runs out of fuel where the first ends early. The second has the live-out variables of the first.
///
/// ```
/// optc_testkit::assert_equivalent!("x := a * 2", "x := a + a");
/// ```
#[macro_export]
macro_rules! assert_equivalent {
    ($a:expr, $b:expr $(,)?) => {
        $crate::assert_equivalent(&$a, &$b)
    };
}

/// What an assertion takes for a program: text in any format, or a [`Module`].
pub trait Program {
    /// The module. Text is read with `options`.
    ///
    /// # Errors
    /// What is wrong with it, for people to read.
    fn to_module(&self, options: &ReadOptions) -> Result<Module, String>;
}

impl Program for str {
    fn to_module(&self, options: &ReadOptions) -> Result<Module, String> {
        let source = Source::new("<text>", self);
        let mut options = options.clone();
        // The other formats have no live-out variables.
        let has_variables = matches!(Format::detect(self), Format::ThreeAddr | Format::While);
        options.live_out.take_if(|_| !has_variables);
        let parsed = formats::read(&source, &options);
        parsed.map(|it| it.module).map_err(|error| error.render(&source, false))
    }
}

impl Program for String {
    fn to_module(&self, options: &ReadOptions) -> Result<Module, String> {
        self.as_str().to_module(options)
    }
}

impl Program for Module {
    fn to_module(&self, _: &ReadOptions) -> Result<Module, String> {
        self.verify().map(|()| self.clone()).map_err(|error| error.to_string())
    }
}

impl<T: Program + ?Sized> Program for &T {
    fn to_module(&self, options: &ReadOptions) -> Result<Module, String> {
        T::to_module(self, options)
    }
}

/// What an assertion takes for passes: a list of built-in ones as text, or any [`Pipeline`].
pub trait Passes {
    /// The pipeline.
    ///
    /// # Errors
    /// What is wrong with the list, for people to read.
    fn to_pipeline(&self) -> Result<Pipeline, String>;
}

impl Passes for str {
    fn to_pipeline(&self) -> Result<Pipeline, String> {
        Pipeline::parse(self, &optc::registry()).map_err(|error| error.to_string())
    }
}

impl Passes for Pipeline {
    fn to_pipeline(&self) -> Result<Pipeline, String> {
        Ok(self.clone())
    }
}

impl<T: Passes + ?Sized> Passes for &T {
    fn to_pipeline(&self) -> Result<Pipeline, String> {
        T::to_pipeline(self)
    }
}

#[doc(hidden)]
#[track_caller]
pub fn assert_optimizes(passes: &dyn Passes, before: &dyn Program, after: &dyn Program) {
    let pipeline = or_fail(passes.to_pipeline(), "the passes are invalid");
    let before = or_fail(before.to_module(&ReadOptions::default()), "`before` is invalid");
    let reading = like(&before);
    let expected = or_fail(after.to_module(&reading), "`after` is invalid");

    let mut actual = before.clone();
    let mut options = Options::default();
    options.verify_each = true;
    or_fail(pipeline.run(&mut actual, &options), "the passes failed");
    let wrong_pass = format!("`{pipeline}` changes what the program does. Its result is\n{actual}");
    or_fail(agree(&before, &actual, ["`before`", "the result"]), &wrong_pass);
    or_fail(agree(&before, &expected, ["`before`", "`after`"]), "the expectation is itself wrong");

    let [expected, actual] = [expected, actual].map(|module| {
        // Through text, the two get the same blocks and the same implicit jumps.
        let reread = module.to_string().to_module(&reading);
        canonical_text(reread.unwrap_or(module), &before)
    });
    pretty_assertions::assert_str_eq!(expected, actual, "expected (left), and after `{pipeline}`");
}

#[doc(hidden)]
#[track_caller]
pub fn assert_equivalent(a: &dyn Program, b: &dyn Program) {
    let a = or_fail(a.to_module(&ReadOptions::default()), "the first program is invalid");
    let b = or_fail(b.to_module(&like(&a)), "the second program is invalid");
    let evidence = or_fail(equivalence(&a, &b, &Search::default()), "they cannot be compared");
    assert!(evidence.conclusion() == Conclusion::Agreed, "{evidence}");
}

#[track_caller]
fn or_fail<T>(result: Result<T, impl std::fmt::Display>, headline: &str) -> T {
    match result {
        Ok(value) => value,
        Err(why) => panic!("{}\n{why}", headline.trim_end()),
    }
}

/// The options that give a text the live-out variables of `module`.
fn like(module: &Module) -> ReadOptions {
    let globals = module.decls.globals.values().filter(|global| global.live_out);
    let outputs = module.decls.outputs.iter().map(|port| port.name.clone());
    let mut options = ReadOptions::default();
    options.live_out = Some(outputs.chain(globals.map(|global| global.name.clone())).collect());
    options
}

/// Fails with an input that tells the two apart, or on which only `a` ends. A module with nothing
/// to run passes.
fn agree(a: &Module, b: &Module, names: [&str; 2]) -> Result<(), String> {
    /// Enough to catch a wrong expectation, in a small part of a second.
    const RUNS_AND_FUEL: (usize, u64) = (40, 20_000);

    let mut search = Search::default();
    (search.random, search.fuel) = RUNS_AND_FUEL;
    search.names = names.map(String::from);
    match equivalence(a, b, &search) {
        Ok(evidence) => match evidence.counterexample.or(evidence.overrun) {
            Some(found) => Err(found.to_string()),
            None => Ok(()),
        },
        Err(RunError::NoEntry) => Ok(()),
        Err(error) => Err(error.to_string()),
    }
}
