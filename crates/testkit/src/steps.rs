//! Checking that an optimized program has not become much slower.

use optc::interp::{Comparison, Ending};
use optc::ir::Module;

/// Fails if `optimized`, the second program of `both`, executes over twice the steps of the first
/// plus its own length. That leaves room for copies, and for hoisting out of a loop of no trips.
///
/// # Errors
/// The two counts.
pub fn check_steps(both: &Comparison, optimized: &Module) -> Result<(), String> {
    check_steps_at_length(both, length(optimized))
}

pub(crate) fn length(module: &Module) -> usize {
    module.bodies().map(|(_, func)| func.insts().count()).sum()
}

pub(crate) fn check_steps_at_length(both: &Comparison, length: usize) -> Result<(), String> {
    let (before, after) = (both.original.steps, both.other.steps);
    let is_whole =
        matches!(both.original.ending, Ending::Finished | Ending::Trapped(_) | Ending::Aborted(_));
    if is_whole && after > 2 * before + length as u64 {
        return Err(format!("{before} steps have become {after}, in {length} instructions"));
    }
    Ok(())
}

#[test]
fn a_loop_that_runs_ahead_of_its_guard_fails() {
    let spin = "i := 0\nL: i := i + 1\nif i < 99 goto L\n";
    let [guarded, hoisted] = [
        format!("if a = 0 goto E\n{spin}print i\nE: print 1"),
        format!("{spin}if a = 0 goto E\nprint i\nE: print 1"),
    ]
    .map(|text| optc::parse(&text).unwrap());
    let check = |arg| {
        let run = optc::interp::RunOptions::with_args([arg]);
        check_steps(&optc::interp::compare(&guarded, &hoisted, &run, b"").unwrap(), &hoisted)
    };
    assert_eq!(check("a=1"), Ok(()));
    assert!(check("a=0").is_err());
}
