//! One trial of the fuzzer: a program, a pipeline and a format, all decided by a seed.

use fastrand::Rng;
use optc::OptLevel;
use optc::formats::{self, Format};
use optc::interp::{Ending, RunOptions, Verdict, compare, run};
use optc::ir::Module;
use optc::pass::{Pipeline, Registry};
use optc_testkit::{
    Checked, Conversion, Inability, Profile, check_conversion, check_pipeline, generate,
};

use super::mutate::{mutate, with_allocations_moved};

/// A real program, and the runs that it asks for.
pub struct Sample {
    pub module: Module,
    pub runs: Vec<RunOptions>,
}

pub struct Case {
    pub module: Module,
    pub runs: Vec<RunOptions>,
    pub pipeline: Pipeline,
    /// Another format to optimize for as well.
    other: Option<Format>,
    mutant_was_kept: Option<bool>,
}

/// What a case showed when all was well.
pub struct Trial {
    pub checked: Checked,
    /// The other format, and whether a run in it ended, or else what it cannot say.
    pub conversion: Option<(Format, Result<bool, Inability>)>,
    /// If a mutant was made, whether it had a run to compare.
    pub mutant_was_kept: Option<bool>,
}

impl Case {
    pub fn new(seed: u64, samples: &[Sample], registry: &Registry) -> Case {
        let mut rng = Rng::with_seed(!seed);
        let mutant =
            rng.choice(samples).filter(|_| rng.u8(..16) == 0).map(|it| it.mutant(&mut rng));
        let mutant_was_kept = mutant.as_ref().map(Option::is_some);
        let Sample { module, runs } = mutant.flatten().unwrap_or_else(|| {
            let generated = generate(Profile::ALL[seed as usize % Profile::ALL.len()], seed);
            Sample { module: generated.module, runs: generated.runs }
        });
        let passes = match rng.u8(..16) {
            0..6 => OptLevel::O2.name().to_owned(),
            6..10 => rng.choice(OptLevel::ALL).expect("there are levels").name().to_owned(),
            _ => {
                // Most passes find more to do after these.
                let start = &["sccp", "simplify-cfg", "effects", "rotate", "simplify-cfg"]
                    [..rng.usize(..6)];
                let more = (0..rng.usize(1..10))
                    .filter_map(|_| rng.choice(registry.passes()).map(|it| it.name));
                start.iter().copied().chain(more).collect::<Vec<_>>().join(",")
            }
        };
        let pipeline = Pipeline::parse(&passes, registry).expect("the names are the registry's");
        let other = rng.choice(Format::ALL).copied().filter(|_| rng.u8(..4) == 0);
        Case { module, runs, pipeline, other, mutant_was_kept }
    }

    pub fn check_own(&self) -> Result<Trial, String> {
        self.check(&self.module)
    }

    /// Checks `module`, which is this case's or a reduction of it.
    pub fn check(&self, module: &Module) -> Result<Trial, String> {
        let checked = check_pipeline(module, &self.pipeline, &self.runs)?.check_steps()?;
        let conversion = match self.other {
            Some(format) => Some((format, self.check_as(module, format)?)),
            None => None,
        };
        Ok(Trial { checked, conversion, mutant_was_kept: self.mutant_was_kept })
    }

    /// Converts `module` for each run, and optimizes it again in that format.
    fn check_as(&self, module: &Module, format: Format) -> Result<Result<bool, Inability>, String> {
        let mut any_ended = false;
        for options in &self.runs {
            match check_conversion(module, format, options)? {
                Conversion::Refused(inability) => return Ok(Err(inability)),
                Conversion::Written { module, run, has_ended } => {
                    // Where a printed address has become a number, passes need not keep it.
                    if has_ended && hides_addresses(&module, &run) {
                        check_pipeline(&module, &self.pipeline, &[run])
                            .and_then(Checked::check_steps)
                            .map_err(|why| format!("as {format}, {why}"))?;
                    }
                    any_ended |= has_ended;
                }
            }
        }
        Ok(Ok(any_ended))
    }
}

/// The number that an allocation gets for an address is not among what passes keep, so a run that
/// shows it cannot be compared.
fn hides_addresses(module: &Module, options: &RunOptions) -> bool {
    let both =
        with_allocations_moved(module).and_then(|it| compare(module, &it, options, b"").ok());
    !both.is_some_and(|it| matches!(it.verdict, Verdict::Different(_)))
}

/// Whether `options` give a run of `module` that can be compared.
pub fn is_defined(module: &Module, options: &RunOptions) -> bool {
    let outcome = run(module, options, std::io::empty(), std::io::sink());
    outcome.is_ok_and(|it| !matches!(it.ending, Ending::Undefined(_) | Ending::OverLimit(_)))
}

impl Sample {
    fn mutant(&self, rng: &mut Rng) -> Option<Sample> {
        let mut module = self.module.clone();
        mutate(&mut module, rng);
        let module = optc::parse(&formats::write(&module).ok()?).ok()?;
        // A run that is cut off may have been about to do something undefined.
        let ends_well = |options: &&RunOptions| {
            let outcome = run(&module, options, std::io::empty(), std::io::sink());
            outcome.is_ok_and(|it| matches!(it.ending, Ending::Finished | Ending::Trapped(_)))
        };
        let runs = self.runs.iter().filter(ends_well).filter(|it| hides_addresses(&module, it));
        let runs: Vec<_> = runs.cloned().collect();
        (!runs.is_empty()).then_some(Sample { module, runs })
    }
}
