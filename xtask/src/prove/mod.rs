//! Proves the algebraic rules and the interval transfer functions with z3.

mod intervals;
mod rules;
mod smt;
mod weaker;

use std::error::Error;

use optc::analysis::rules::Rule;
use rayon::prelude::*;

use intervals::Function;
use smt::{Answer, ask};
use weaker::Strength;

type Outcome = Result<(bool, String), Box<dyn Error + Send + Sync>>;

/// The steps that z3 gets for a proof that must finish, and for an attempt that need not.
const FULL_EFFORT: u32 = 400_000_000;
const ATTEMPT: u32 = 2_000_000;
/// How near to a bound or to zero the members of a narrowed interval are, in bits.
const NARROW: u32 = 4;

/// Prints a line for each rule and function, and says whether all hold.
pub fn main(pairs: usize) -> Result<bool, Box<dyn Error>> {
    let rules: Vec<_> = optc::analysis::rules::all().collect();
    let mut outcomes: Vec<_> = rules
        .par_iter()
        .map(|rule| prove_rule(rule, weaker::of_rule(rule.name), FULL_EFFORT))
        .collect();
    outcomes.par_extend(
        Function::all()
            .into_par_iter()
            .with_max_len(1)
            .map(|it| prove_function(it, pairs, weaker::may_narrow(it))),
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

/// Proves `rule` as strongly as `claim` says, or fails.
fn prove_rule(rule: &Rule, claim: Strength, effort: u32) -> Outcome {
    let line = |holds, verdict: &str| Ok((holds, format!("rule {:<20}{verdict}", rule.name)));
    let (width, whole) = match (claim, rules::scripts(rule, 64)) {
        (Strength::Tested, None) => return line(true, "on floats: left to the unit tests"),
        (Strength::Bits(width), Some(scripts)) => (width, scripts),
        (_, None) => return line(false, "CANNOT BE TRANSLATED"),
        (_, Some(_)) => return line(false, "IS LISTED AS UNPROVABLE, but can be translated"),
    };
    // A counterexample is often found where a proof is not.
    if width < 64 && ask(&whole[1..], ATTEMPT)? == [Answer::Refuted] {
        return line(false, "REFUTED at 64 bits");
    }
    let scripts = rules::scripts(rule, width).expect("the width changes no operation");
    match ask(&scripts, effort)?[..] {
        [Answer::Proved, _] => line(false, "ITS GUARDS NEVER HOLD"),
        [_, Answer::Refuted] => line(false, &format!("REFUTED at {width} bits")),
        [Answer::Refuted, Answer::Proved] if width == 64 => line(true, "proved at 64 bits"),
        [Answer::Refuted, Answer::Proved] => line(true, &format!("proved at {width} bits only")),
        _ => line(false, &format!("NOT PROVED at {width} bits")),
    }
}

/// Proves `function` on every member of each pair. With `may_narrow`, some members do for a pair on
/// which that does not finish.
fn prove_function(function: Function, pairs: usize, may_narrow: bool) -> Outcome {
    let line = |holds, verdict: String| {
        Ok((holds, format!("interval {:<24}{verdict}", format!("{function:?}"))))
    };
    let rounds: &[_] = match may_narrow {
        true => &[(None, ATTEMPT), (Some(NARROW), FULL_EFFORT)],
        false => &[(None, FULL_EFFORT)],
    };
    let mut open = intervals::operands(pairs);
    let mut narrowed = 0;
    for &(bits, effort) in rounds {
        narrowed = open.len() * usize::from(bits.is_some());
        let answers =
            ask(&open.iter().map(|&it| function.script(it, bits)).collect::<Vec<_>>(), effort)?;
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

#[test]
fn a_rule_fails_unless_it_is_proved_as_strongly_as_claimed() {
    let holds = |name: &str, claim| {
        let rule = optc::analysis::rules::all().find(|rule| rule.name == name).unwrap();
        prove_rule(rule, claim, ATTEMPT).unwrap().0
    };
    assert!(holds("fmul-two", Strength::Tested));
    assert!(!holds("fmul-two", Strength::Bits(64)));
    assert!(!holds("div-div", Strength::Tested));
    if std::process::Command::new("z3").arg("--version").output().is_err() {
        assert!(std::env::var_os("OPTC_REQUIRE_TOOLS").is_none(), "z3 is missing");
        return eprintln!("skipped: z3 is missing");
    }
    assert!(holds("div-div", Strength::Bits(4)));
    assert!(!holds("div-div", Strength::Bits(64)));
}
