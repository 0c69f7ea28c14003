//! Hunts for miscompiles: optimizes random and mutated programs, and compares what they do.

mod case;
mod mutate;
mod scale;
mod tally;

use std::error::Error;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::time::Instant;

use optc::interp::{RunOptions, Verdict, compare};
use optc::ir::Module;
use optc_testkit::{check_spellings, check_steps, first_wrong_rewrite, reduce};
use rayon::prelude::*;

use crate::{corpus, runs};
use case::{Case, Sample, is_defined};
use tally::{LEAST_PROGRAMS, Tally};

/// How many programs are tried between two looks at the clock.
const BATCH: u64 = 1_000;
/// One seed in this many also makes a random dialect of listings.
const DIALECT_EVERY: usize = 10;
/// Real programs that are larger or run longer would take most of the time.
const MAX_SAMPLE_BYTES: usize = 12_000;
const SAMPLE_FUEL: u64 = 20_000;

#[derive(clap::Args)]
pub struct Args {
    /// Stop after this long
    #[arg(long, value_name = "N", required_unless_present = "programs")]
    minutes: Option<f64>,
    /// Stop after this many programs
    #[arg(long, value_name = "N")]
    programs: Option<u64>,
    /// The seed of the first program
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// A folder of real programs, to mutate as well
    #[arg(long, value_name = "DIR")]
    mutate: Option<PathBuf>,
    /// Hunt for superlinear work instead, on shapes at growing sizes; this needs Valgrind
    #[arg(long, requires = "programs", conflicts_with_all = ["minutes", "mutate"])]
    scale: bool,
    /// The binary whose work to count [default: a release build of this tree]
    #[arg(long, value_name = "PATH", requires = "scale")]
    optc: Option<PathBuf>,
}

/// Says whether every program was clean. It stops at the first that is not.
pub fn main(args: &Args) -> Result<bool, Box<dyn Error>> {
    if let (true, Some(count)) = (args.scale, args.programs) {
        return scale::main(args.seed..args.seed + count, args.optc.as_deref());
    }
    let samples = args.mutate.as_deref().map_or(Ok(Vec::new()), samples)?;
    if args.mutate.is_some() && samples.is_empty() {
        return Err("the folder to mutate holds no program that can be run".into());
    }
    let registry = optc::registry();
    let start = Instant::now();
    let mut tally = Tally::new(args.mutate.is_some());
    let most = args.programs.unwrap_or(u64::MAX);
    while tally.programs() < most
        && args.minutes.is_none_or(|it| start.elapsed().as_secs_f64() < 60.0 * it)
    {
        let first = args.seed + tally.programs();
        let mut dialects =
            (first..first + BATCH.min(most - tally.programs())).step_by(DIALECT_EVERY);
        if let Some(why) = dialects.find_map(|seed| guarded(|| check_spellings(seed)).err()) {
            println!("a dialect fails: {why}");
            return Ok(false);
        }
        let case = |seed| Case::new(seed, &samples, &registry);
        let seeds = (first..first + BATCH.min(most - tally.programs())).into_par_iter();
        let results: Vec<_> = seeds.map(|seed| guarded(|| case(seed).check_own())).collect();
        for (seed, result) in (first..).zip(results) {
            match result {
                Ok(trial) => tally.add(&trial),
                Err(why) => {
                    println!(
                        "seed {seed} fails, after {} clean programs: {}",
                        tally.programs(),
                        headline(&why)
                    );
                    explain(&case(seed));
                    return Ok(false);
                }
            }
        }
    }
    tally.print();
    println!(
        "{} programs are clean, in {:.0} s; some are mutants of {} real ones.",
        tally.programs(),
        start.elapsed().as_secs_f64(),
        samples.len()
    );
    if tally.programs() < LEAST_PROGRAMS {
        println!("The floors on these shares are skipped: they need {LEAST_PROGRAMS} programs.");
        return Ok(tally.programs() > 0);
    }
    let shortfalls = tally.shortfalls();
    shortfalls.iter().for_each(|it| println!("TOO LITTLE IS CHECKED: {it}"));
    Ok(shortfalls.is_empty())
}

fn samples(folder: &Path) -> std::io::Result<Vec<Sample>> {
    let sample = |path: &PathBuf| {
        let text =
            std::fs::read_to_string(path).ok().filter(|text| text.len() <= MAX_SAMPLE_BYTES)?;
        let module = optc::parse(&text).ok()?;
        let mut runs = vec![runs::stated(&text, SAMPLE_FUEL)];
        runs.extend(runs::boundaries(&module).into_iter().skip(3).take(2));
        runs.retain(|options| is_defined(&module, options));
        (!runs.is_empty()).then_some(Sample { module, runs })
    };
    Ok(corpus::programs(folder)?.iter().filter_map(sample).collect())
}

fn guarded<T>(check: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(check)).unwrap_or_else(|_| Err("a panic".to_owned()))
}

/// The first line of a failure, without its pipeline.
fn headline(why: &str) -> &str {
    let line = why.lines().next().unwrap_or_default();
    line.strip_prefix('`').and_then(|rest| rest.split_once("`: ")).map_or(line, |it| it.1)
}

fn explain(case: &Case) {
    let fault = |module: &Module| {
        // A comparison may go on for a hundred times the fuel.
        let is_comparable = |options: &RunOptions| {
            is_defined(
                module,
                &options.clone().with_fuel(100 * options.fuel.unwrap_or(SAMPLE_FUEL)),
            )
        };
        guarded(|| case.check(module)).err().filter(|_| case.runs.iter().all(is_comparable))
    };
    let small = reduce(&case.module, |module, _| fault(module).is_some());
    println!("--- passes\n{}\n--- reduced\n{small}", case.pipeline);
    if let Some(why) = fault(&small) {
        println!("{}", headline(&why));
    }
    let is_wrong = |result: &Module| {
        let mut verdicts =
            case.runs.iter().filter_map(|options| compare(&small, result, options, b"").ok());
        verdicts.any(|both| {
            matches!(both.verdict, Verdict::Different(_)) || check_steps(&both, result).is_err()
        })
    };
    if let Some((number, remark)) = first_wrong_rewrite(&small, &case.pipeline, is_wrong) {
        println!(
            "the first rewrite at fault is number {number}, by `{}`: {}",
            remark.pass, remark.message
        );
    }
}
