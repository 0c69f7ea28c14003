//! Proves the algebraic rules and the interval transfer functions with z3.

mod intervals;
mod rules;
mod smt;

use std::error::Error;

use optc::analysis::rules::Rule;
use rayon::prelude::*;

use intervals::Function;
use smt::{Answer, ask};

type Outcome = Result<(bool, String), Box<dyn Error + Send + Sync>>;

/// The widths to try, each with its time in milliseconds. Only the last must finish.
const WIDTHS: [(u32, u32); 3] = [(64, 2_000), (16, 2_000), (8, 120_000)];

/// Prints a line for each rule and function, and says whether all hold.
pub fn main(pairs: usize) -> Result<bool, Box<dyn Error>> {
    let rules: Vec<_> = optc::analysis::rules::all().collect();
    let mut outcomes: Vec<_> = rules.par_iter().map(|rule| prove_rule(rule)).collect();
    outcomes.par_extend(
        Function::all().into_par_iter().with_max_len(1).map(|it| prove_function(it, pairs)),
    );
    let mut failures = 0;
    for outcome in outcomes {
        let (holds, line) = outcome.map_err(|error| error.to_string())?;
        println!("{line}");
        failures += usize::from(!holds);
    }
    println!(
        "\n{} rules and {} interval functions: {failures} failed",
        rules.len(),
        Function::all().len()
    );
    Ok(failures == 0)
}

fn prove_rule(rule: &Rule) -> Outcome {
    let line = |holds, verdict: &str| Ok((holds, format!("rule {:<20}{verdict}", rule.name)));
    for (width, time) in WIDTHS {
        let Some(scripts) = rules::scripts(rule, width) else {
            return line(true, "on floats: left to the unit tests");
        };
        match ask(&scripts, time)?[..] {
            [Answer::Proved, _] => return line(false, "ITS GUARDS NEVER HOLD"),
            [_, Answer::Refuted] => return line(false, &format!("REFUTED at {width} bits")),
            [_, Answer::Proved] if width == 64 => return line(true, "proved at 64 bits"),
            [_, Answer::Proved] => {
                return line(true, &format!("proved at {width} bits only: wider does not finish"));
            }
            _ => {}
        }
    }
    line(false, "NOT PROVED at any width")
}

fn prove_function(function: Function, pairs: usize) -> Outcome {
    const NARROW: u32 = 4;
    let line = |holds, verdict: String| {
        Ok((holds, format!("interval {:<24}{verdict}", format!("{function:?}"))))
    };
    let (mut open, mut narrowed) = (intervals::operands(pairs), 0);
    for (bits, time) in [(None, 500), (Some(NARROW), 120_000)] {
        narrowed = open.len() * usize::from(bits.is_some());
        let answers =
            ask(&open.iter().map(|&it| function.script(it, bits)).collect::<Vec<_>>(), time)?;
        if let Some(([a, b], _)) = open.iter().zip(&answers).find(|it| *it.1 == Answer::Refuted) {
            return line(false, format!("REFUTED on {a} and {b}"));
        }
        open = open
            .into_iter()
            .zip(answers)
            .filter(|it| it.1 == Answer::Unknown)
            .map(|it| it.0)
            .collect();
    }
    match (open.len(), narrowed) {
        (0, 0) => line(true, format!("proved at 64 bits on {pairs} pairs")),
        (0, _) => line(
            true,
            format!(
                "proved at 64 bits on {} pairs; on {narrowed} only within {NARROW} bits of a bound or of zero",
                pairs - narrowed
            ),
        ),
        (left, _) => line(false, format!("NOT PROVED on {left} pairs")),
    }
}
