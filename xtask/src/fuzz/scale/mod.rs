//! Hunts for blow-ups: optimizes random shapes at growing sizes, and compares what they cost.
//!
//! Work may rightly grow faster than the input until a budget stops it. So a shape is made larger
//! for as long as its cost for each word of input rises, and fails only if that never levels off.

mod cost;
mod motifs;
mod shape;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fmt, fs, io};

use optc::interp::{RunOptions, Verdict, compare};
use rayon::prelude::*;

use cost::{Cost, Run};
use shape::Shape;

/// The numbers of copies to try.
const SIZES: [usize; 4] = [400, 1_600, 6_400, 25_600];
/// How much the cost for each word may rise from one size to the next. It would rise by 4 if it
/// were quadratic, and by about 1.2 at n log n.
const MAX_RISE: f64 = 1.5;
/// No budget allows this much, so a cost that still rises here needs no larger trial.
const MAX_STEPS: u64 = 6_000_000_000;
const MAX_WORDS: u64 = 2_000_000;

const LEVELS: [&str; 5] = ["-O3", "-Os", "-O2", "-O1", "-O3"];

#[derive(Debug)]
enum Fault {
    /// The named count still rises between these costs.
    Superlinear(&'static str, [Cost; 2]),
    Failed(String),
    Miscompiled(String),
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Fault::Superlinear(count, [small, large]) => write!(
                f,
                "superlinear {count}: {} and {} words take {} and {} steps, and become {} and {}",
                small.input, large.input, small.steps, large.steps, small.output, large.output
            ),
            Fault::Failed(how) => write!(f, "optc fails: {how}"),
            Fault::Miscompiled(how) => write!(f, "the result is wrong: {how}"),
        }
    }
}

/// Tries the shape of each seed, and says whether all scale. The listing of each that does not is
/// kept in `target/scale`.
pub fn main(seeds: std::ops::Range<u64>, optc: Option<&Path>) -> Result<bool, Box<dyn Error>> {
    let version = Command::new("valgrind").arg("--version").output();
    version.map_err(|error| format!("cannot run valgrind: {error}"))?;
    let optc = match optc {
        Some(path) => fs::canonicalize(path)?,
        None => PathBuf::from(crate::tools::build(&crate::tools::root(), "optc-cli", "optc")?),
    };
    let results = seeds.par_bridge().map(|seed| try_seed(seed, &optc));
    let results = results.collect::<io::Result<Vec<_>>>()?;
    let failures = results.iter().filter(|&&scales| !scales).count();
    println!("\n{} shapes: {failures} failed", results.len());
    Ok(failures == 0 && !results.is_empty())
}

fn try_seed(seed: u64, optc: &Path) -> io::Result<bool> {
    let shape = Shape::new(seed);
    let level = LEVELS[seed as usize % LEVELS.len()];
    let mut listing = String::new();
    let verdict = scale(|size| {
        listing = shape.listing(size);
        Ok(match cost::measure(optc, level, &listing)? {
            Run::Failed(how) => Err(Fault::Failed(how)),
            Run::Finished { cost, .. } if size > SIZES[0] => Ok(cost),
            Run::Finished { cost, result } => {
                behaves_alike(&listing, &result).map(|()| cost).map_err(Fault::Miscompiled)
            }
        })
    })?;
    match &verdict {
        Ok(Cost { steps, input, .. }) => {
            println!("seed {seed} {level} ({shape}): {} steps a word at {input}", steps / input);
        }
        Err(fault) => {
            let folder = crate::tools::root().join("target/scale");
            fs::create_dir_all(&folder)?;
            fs::write(folder.join(format!("{seed}.3addr")), listing)?;
            println!("seed {seed} {level} ({shape}) FAILS, as target/scale/{seed}.3addr: {fault}");
        }
    }
    Ok(verdict.is_ok())
}

/// Gives the cost at the first size where it has levelled off.
fn scale(
    mut cost_at: impl FnMut(usize) -> io::Result<Result<Cost, Fault>>,
) -> io::Result<Result<Cost, Fault>> {
    let (mut previous, mut rising) = (None, None);
    for size in SIZES {
        let large = match cost_at(size)? {
            Ok(cost) => cost,
            fault => return Ok(fault),
        };
        let Some(small) = previous.replace(large) else { continue };
        let Some(count) = rising_count(small, large) else { return Ok(Ok(large)) };
        rising = Some(Fault::Superlinear(count, [small, large]));
        if large.steps > MAX_STEPS || large.output > MAX_WORDS {
            break;
        }
    }
    Ok(Err(rising.expect("there are several sizes")))
}

fn rising_count(small: Cost, large: Cost) -> Option<&'static str> {
    let growth = large.input as f64 / small.input as f64;
    let rises = |before: u64, after: u64| after as f64 > MAX_RISE * growth * before as f64;
    // A result may be smaller than its input by any factor, which a budget then takes away.
    if rises(small.output.max(small.input), large.output) {
        Some("output")
    } else {
        rises(small.steps, large.steps).then_some("work")
    }
}

fn behaves_alike(listing: &str, result: &str) -> Result<(), String> {
    let [before, after] = [listing, result].map(|it| optc::parse(it).map_err(|it| it.to_string()));
    let run = RunOptions::with_args(["a=3", "n=1"]).with_fuel(200_000);
    let input = "0 4 0 7 1\n".repeat(SIZES[0]);
    let both = compare(&before?, &after?, &run, input.as_bytes()).map_err(|it| it.to_string())?;
    match both.verdict {
        Verdict::Same | Verdict::SameSoFar => Ok(()),
        verdict => Err(verdict.to_string()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The count that is found superlinear, given the output and the steps for each input.
    fn fault(model: impl Fn(u64) -> (u64, u64)) -> Option<&'static str> {
        let cost = |size| {
            let (output, steps) = model(size as u64);
            Ok(Ok(Cost { input: size as u64, output, steps }))
        };
        match scale(cost).unwrap() {
            Ok(_) => None,
            Err(Fault::Superlinear(count, _)) => Some(count),
            Err(other) => panic!("{other}"),
        }
    }

    #[test]
    fn quadratic_work_or_output_fails() {
        assert_eq!(fault(|n| (n, 1000 * n + n * n)), Some("work"));
        assert_eq!(fault(|n| (n * n / 100, 1000 * n)), Some("output"));
    }

    #[test]
    fn a_logarithm_or_a_budget_passes() {
        assert_eq!(fault(|n| (3 * n, n * u64::from(n.ilog2()))), None);
        assert_eq!(fault(|n| (n, (n * n).min(1 << 24) + 256 * n)), None);
    }

    #[test]
    fn a_wrong_result_fails() {
        assert!(behaves_alike("x := a + n\nprint x", "print 4").is_ok());
        assert!(behaves_alike("x := a + n\nprint x", "print a").is_err());
    }
}
