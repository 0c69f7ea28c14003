//! Hunts for miscompiles: optimizes random and mutated programs, and compares what they do.

mod case;
mod mutate;

use std::collections::BTreeMap;
use std::error::Error;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::time::Instant;

use optc::interp::{Ending, Verdict, compare};
use optc::ir::Module;
use optc_testkit::{Checked, first_wrong_rewrite, reduce};
use rayon::prelude::*;

use crate::{corpus, runs};
use case::{Case, Sample, is_defined};

/// How many programs are tried between two looks at the clock.
const BATCH: u64 = 1_000;
/// Real programs that are larger or run longer would take most of the time.
const LARGEST_SAMPLE: usize = 12_000;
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
}

/// Says whether every program was clean. It stops at the first that is not.
pub fn main(args: &Args) -> Result<bool, Box<dyn Error>> {
    let samples = args.mutate.as_deref().map_or(Ok(Vec::new()), samples)?;
    let (registry, start, mut tally) = (optc::registry(), Instant::now(), Tally::default());
    tally.fired = registry.passes().iter().map(|pass| (pass.name, 0)).collect();
    let most = args.programs.unwrap_or(u64::MAX);
    while tally.programs < most
        && args.minutes.is_none_or(|it| start.elapsed().as_secs_f64() < 60.0 * it)
    {
        let first = args.seed + tally.programs;
        let case = |seed| Case::new(seed, &samples, &registry);
        let seeds = (first..first + BATCH.min(most - tally.programs)).into_par_iter();
        let results: Vec<_> = seeds.map(|seed| guarded(|| case(seed).check_own())).collect();
        for (seed, result) in (first..).zip(results) {
            match result {
                Ok(checked) => tally.add(&checked),
                Err(why) => {
                    println!(
                        "seed {seed} fails, after {} clean programs: {}",
                        tally.programs,
                        headline(&why)
                    );
                    explain(&case(seed));
                    return Ok(false);
                }
            }
        }
    }
    tally.print(samples.len(), start.elapsed().as_secs_f64());
    Ok(true)
}

fn samples(folder: &Path) -> std::io::Result<Vec<Sample>> {
    let sample = |path: &PathBuf| {
        let text =
            std::fs::read_to_string(path).ok().filter(|text| text.len() <= LARGEST_SAMPLE)?;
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
        let is_comparable = case.runs.iter().all(|options| is_defined(module, options));
        guarded(|| case.check(module))
            .err()
            .filter(|why| is_comparable && !why.contains("the original stops at"))
    };
    let small = reduce(&case.module, |module, _| fault(module).is_some());
    println!("--- passes\n{}\n--- reduced\n{small}", case.pipeline);
    fault(&small).inspect(|why| println!("{}", headline(why)));
    let is_wrong = |result: &Module| {
        let mut verdicts =
            case.runs.iter().filter_map(|options| compare(&small, result, options, b"").ok());
        verdicts.any(|both| matches!(both.verdict, Verdict::Different(_)))
    };
    if let Some((number, remark)) = first_wrong_rewrite(&small, &case.pipeline, is_wrong) {
        println!(
            "the first rewrite at fault is number {number}, by `{}`: {}",
            remark.pass, remark.message
        );
    }
}

#[derive(Default)]
struct Tally {
    programs: u64,
    /// In how many programs each pass made a rewrite.
    fired: BTreeMap<&'static str, u64>,
    /// Runs that finished, trapped, and ran out of fuel.
    endings: [u64; 3],
    outrun: usize,
}

impl Tally {
    fn add(&mut self, checked: &Checked) {
        self.programs += 1;
        self.outrun += checked.outrun;
        for pass in checked.report.passes() {
            // The conversions ask no leave, so for them a run counts.
            let has_fired = pass.rewrites > 0 || matches!(pass.name, "out-of-ssa" | "legalize");
            *self.fired.entry(pass.name).or_default() += u64::from(has_fired);
        }
        for both in &checked.comparisons {
            self.endings[match both.original.ending {
                Ending::Finished => 0,
                Ending::OutOfFuel => 2,
                _ => 1,
            }] += 1;
        }
    }

    fn print(&self, samples: usize, seconds: f64) {
        for (pass, count) in &self.fired {
            println!("{pass:<20}{count:>10}{}", if *count == 0 { "  never fired" } else { "" });
        }
        let [finished, trapped, endless] = self.endings;
        println!(
            "\n{} programs are clean, in {seconds:.0} s; some are mutants of {samples} real ones.",
            self.programs
        );
        println!(
            "Of their runs, {finished} finished, {trapped} trapped and {endless} ran out of fuel."
        );
        println!("{} were too long to check against a closed form or a deleted loop.", self.outrun);
    }
}
