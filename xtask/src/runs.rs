//! What to run a program on.

use optc::interp::RunOptions;
use optc::ir::{Module, Type};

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
