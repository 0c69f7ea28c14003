//! Checking a pipeline by running a program before and after it.

use optc::formats;
use optc::interp::{Comparison, RunOptions, Verdict, compare};
use optc::ir::{Form, Module};
use optc::pass::{Options, Pipeline};

/// What [`check_pipeline`] saw when all was well.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checked {
    /// The optimized program in its format.
    pub text: String,
    /// The original against the optimized program, for each run.
    pub comparisons: Vec<Comparison>,
}

/// Runs `pipeline` on a copy of `module`, verifying after each pass. On each of `runs`, the result
/// must behave as `module` does, and so must its text when that is read again.
///
/// # Errors
/// What went wrong, with the programs before and after. A run with undefined behaviour in
/// `module` is an error too, since it would check nothing.
pub fn check_pipeline(
    module: &Module,
    pipeline: &Pipeline,
    runs: &[RunOptions],
) -> Result<Checked, String> {
    let mut optimized = module.clone();
    let mut options = Options::default();
    options.verify_each = true;
    let failure = |why| format!("`{pipeline}`: {why}\n--- before\n{module}");
    pipeline.run(&mut optimized, &options).map_err(|error| failure(error.to_string()))?;
    check_result(module, &optimized, runs)
        .map_err(|why| format!("{}--- after\n{optimized}", failure(why)))
}

fn check_result(
    original: &Module,
    optimized: &Module,
    runs: &[RunOptions],
) -> Result<Checked, String> {
    let comparisons = agree(original, optimized, runs)?;
    let text = match formats::write(optimized) {
        Ok(text) => text,
        // A pipeline may ask to end in SSA form, which only the native text must be able to say.
        Err(_) if optimized.bodies().any(|(_, func)| func.form == Form::Ssa) => {
            optimized.native().to_string()
        }
        Err(error) => return Err(error.to_string()),
    };
    let reread =
        optc::parse(&text).map_err(|error| format!("the result is unreadable: {error}"))?;
    agree(original, &reread, runs).map_err(|why| format!("once written and read again, {why}"))?;
    Ok(Checked { text, comparisons })
}

fn agree(a: &Module, b: &Module, runs: &[RunOptions]) -> Result<Vec<Comparison>, String> {
    let check = |run: &RunOptions| {
        let why = match compare(a, b, run, b"") {
            Ok(both) if matches!(both.verdict, Verdict::Same | Verdict::SameSoFar) => {
                return Ok(both);
            }
            Ok(both) if both.verdict == Verdict::Excused => {
                format!("the original stops at {} ({})", both.original.place, both.original.ending)
            }
            Ok(both) => both.verdict.to_string(),
            Err(error) => error.to_string(),
        };
        Err(format!("on `{}`, {why}", run.args.join(" ")))
    };
    runs.iter().map(check).collect()
}
