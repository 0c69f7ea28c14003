//! One trial of the fuzzer: a program, a pipeline and a format, all decided by a seed.

use fastrand::Rng;
use optc::OptLevel;
use optc::formats::{self, Format};
use optc::interp::{Ending, RunOptions, Search, Verdict, compare, equivalence, run};
use optc::ir::Module;
use optc::pass::{Pipeline, Registry};
use optc_testkit::{Checked, Profile, check_pipeline, generate};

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
}

impl Case {
    pub fn new(seed: u64, samples: &[Sample], registry: &Registry) -> Case {
        let mut rng = Rng::with_seed(!seed);
        let mutant =
            rng.choice(samples).filter(|_| rng.u8(..16) == 0).and_then(|it| it.mutant(&mut rng));
        let Sample { module, runs } = mutant.unwrap_or_else(|| {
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
        Case { module, runs, pipeline, other }
    }

    pub fn check_own(&self) -> Result<Checked, String> {
        self.check(&self.module)
    }

    /// Checks `module`, which is this case's or a reduction of it.
    pub fn check(&self, module: &Module) -> Result<Checked, String> {
        let checked = check_pipeline(module, &self.pipeline, &self.runs)?;
        match self.other.map_or(Ok(()), |format| self.check_as(module, format)) {
            // Tree IR prints an address as a number, where a listing shows its name.
            Err(why) if self.other == Some(Format::Tree) && why.contains("original prints `&") => {
                Ok(checked)
            }
            result => result.map(|()| checked),
        }
    }

    fn check_as(&self, module: &Module, format: Format) -> Result<(), String> {
        let mut converted = module.clone();
        formats::convert(&mut converted, format);
        optc::optimize(&mut converted, OptLevel::O0).map_err(|error| error.to_string())?;
        // Refusing what a format cannot say is right.
        let Ok(text) = formats::write(&converted) else { return Ok(()) };
        let reread =
            optc::parse(&text).map_err(|error| format!("as {format} it is unreadable: {error}"))?;
        let takes_strings =
            module.decls.function_named("_Imain_paai").is_some() && format != Format::Tree;
        let decls = &module.decls;
        let entry = decls.entry.map(|id| &decls.functions[id].signature);
        let has_results = !decls.outputs.is_empty()
            || entry.is_some_and(|it| !it.results.is_empty())
            || decls.globals.values().any(|it| it.live_out);
        let has_inputs = takes_strings || !decls.inputs.is_empty();
        if (has_inputs || has_results) && !matches!(format, Format::ThreeAddr | Format::While) {
            // Such a format gives inputs another form, and prints results, which `equivalence` knows.
            let has_one_run = !has_inputs
                && decls.globals.is_empty()
                && entry.is_some_and(|it| it.params.is_empty());
            let mut search = Search::default();
            (search.random, search.fuel) = (0, 20_000);
            let evidence = has_one_run.then(|| equivalence(module, &reread, &search)).transpose();
            let evidence = evidence.map_err(|error| format!("as {format}, {error}"))?;
            let found = evidence.and_then(|it| it.counterexample);
            return found.map_or(Ok(()), |it| Err(format!("as {format}, {}", it.difference)));
        }
        for options in &self.runs {
            let both = compare(module, &reread, options, b"")
                .map_err(|error| format!("as {format}, {error}"))?;
            if let Verdict::Different(how) = both.verdict {
                return Err(format!("as {format}, {how}"));
            }
        }
        Ok(())
    }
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
        // The number that an allocation gets for an address is not among what passes keep.
        let moved = with_allocations_moved(&module);
        let hides_addresses = |options: &&RunOptions| {
            let both = moved.as_ref().and_then(|it| compare(&module, it, options, b"").ok());
            !both.is_some_and(|it| matches!(it.verdict, Verdict::Different(_)))
        };
        let runs: Vec<_> =
            self.runs.iter().filter(ends_well).filter(hides_addresses).cloned().collect();
        (!runs.is_empty()).then_some(Sample { module, runs })
    }
}
