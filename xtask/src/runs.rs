//! What to run a program on, and what it should print.

use std::io::Write;

use optc::interp::{self, Ending, RunOptions};
use optc::ir::{Module, Type};

use crate::check::{Finding, Grade};

/// Small numbers, and those at which arithmetic changes its ways.
const BOUNDARIES: [i64; 8] = [0, 1, -1, 2, 7, i64::MAX, i64::MIN, 3];

/// A boundary value often makes a loop all but endless, so such runs get little fuel.
const BOUNDARY_FUEL: u64 = 20_000;

/// The run that the program asks for in an `ARGS:` comment, or else the one without arguments.
pub fn stated(text: &str, fuel: u64) -> RunOptions {
    let words = text.lines().find_map(|line| {
        let comment = &line[line.find(['#', '/'])?..];
        comment.trim_start_matches(['#', '/', ' ']).strip_prefix("ARGS:")
    });
    RunOptions::with_args(words.unwrap_or("").split_whitespace()).with_fuel(fuel)
}

/// Runs that give every parameter and input each boundary value in turn.
pub fn boundaries(module: &Module) -> Vec<RunOptions> {
    let decls = &module.decls;
    let params = decls.entry.iter().flat_map(|&id| &decls.functions[id].signature.params);
    let inputs = decls.inputs.values().map(|input| (format!("{}=", input.name), input.ty));
    let places: Vec<_> = params.map(|&ty| (String::new(), ty)).chain(inputs).collect();
    let run = |turn| {
        let values = BOUNDARIES.into_iter().cycle().skip(turn);
        let words = places.iter().zip(values).map(|((prefix, ty), value)| match *ty {
            Type::BOOL => format!("{prefix}{}", value > 0),
            Type::CHAR => format!("{prefix}{}", value.rem_euclid(10)),
            _ => format!("{prefix}{value}"),
        });
        RunOptions::with_args(words).with_fuel(BOUNDARY_FUEL)
    };
    if places.is_empty() { Vec::new() } else { (0..BOUNDARIES.len()).map(run).collect() }
}

/// What a `.out` or `.trapout` file says of the stated run.
pub struct Expected {
    pub output: Vec<u8>,
    pub must_trap: bool,
}

impl Expected {
    /// Holds it against what `optc run` would print, as far as the run comes, unless it is undefined.
    pub fn check(&self, module: &Module, run: &RunOptions, input: &[u8]) -> Result<(), Finding> {
        let mut output = Vec::new();
        let outcome = interp::run(module, run, input, &mut output)
            .map_err(|error| Grade::Inconclusive.because(error))?;
        for (name, value) in &outcome.live_out {
            writeln!(output, "{name} = {value}").expect("a vector takes any write");
        }
        match outcome.ending {
            Ending::Undefined(_) => Ok(()),
            Ending::OutOfFuel | Ending::OverLimit(_) if self.output.starts_with(&output) => Ok(()),
            Ending::Finished if self.must_trap => Err(Grade::Wrong.because("it should trap")),
            _ if output == self.output => Ok(()),
            _ => Err(Grade::Wrong.because("unoptimized, it does not print the expected output")),
        }
    }
}
