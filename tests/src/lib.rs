//! End-to-end tests of optc: the helpers that the files in `tests/` share.

use optc::OptLevel;
use optc::interp::{Ending, RunOptions, run};
use optc::ir::Module;

/// The module that `text` describes. A mistake in it fails the test, and shows the text.
pub fn parse(text: &str) -> Module {
    optc::parse(text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// A copy of `module`, optimized at `level`.
pub fn optimized(module: &Module, level: OptLevel) -> Module {
    let mut module = module.clone();
    optc::optimize(&mut module, level).unwrap();
    module
}

/// What `module` prints when it reads `input`, and how it ends.
pub fn execute(module: &Module, options: &RunOptions, input: &str) -> (String, Ending) {
    let mut printed = Vec::new();
    let outcome = run(module, options, input.as_bytes(), &mut printed).unwrap();
    (String::from_utf8(printed).unwrap(), outcome.ending)
}
