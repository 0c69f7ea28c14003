//! Random programs must behave alike before and after every pass, level and order of passes.
//! `OPTC_SEEDS=N` tries N programs of each profile.

use std::num::NonZeroU64;

use optc::OptLevel;
use optc::interp::{Ending, run};
use optc::pass::Pipeline;
use optc_testkit::{Checked, Profile, check_pipeline, generate};

fn seeds() -> u64 {
    let parse = |count: String| count.parse::<NonZeroU64>().expect("OPTC_SEEDS is positive").get();
    std::env::var("OPTC_SEEDS").map_or(30, parse)
}

fn pass_names() -> Vec<&'static str> {
    optc::registry().passes().iter().map(|pass| pass.name).collect()
}

/// Checks the pipelines for each seed, lists those that fail, and shows the shortest failure.
fn check(pipelines: impl Fn(u64) -> Vec<String>) {
    let registry = optc::registry();
    let mut failures = Vec::new();
    for (seed, &profile) in (0..seeds()).flat_map(|s| Profile::ALL.iter().map(move |p| (s, p))) {
        let program = generate(profile, seed);
        for passes in pipelines(seed) {
            let pipeline = Pipeline::parse(&passes, &registry).unwrap();
            let checked = check_pipeline(&program.module, &pipeline, &program.runs);
            let bounded =
                |it: Checked| it.check_steps().map_err(|why| format!("`{passes}`: {why}"));
            if let Err(why) = checked.and_then(bounded) {
                failures.push(format!("{profile:?} seed {seed}, {why}"));
            }
        }
    }
    if let Some(shortest) = failures.iter().min_by_key(|failure| failure.len()) {
        let headlines: Vec<_> = failures.iter().filter_map(|f| f.lines().next()).collect();
        panic!("{}\n\nthe shortest of {}: {shortest}", headlines.join("\n"), failures.len());
    }
}

#[test]
fn every_pass_alone() {
    check(|_| pass_names().into_iter().map(String::from).collect());
}

#[test]
fn random_programs_give_every_pass_work() {
    let (registry, mut idle) = (optc::registry(), pass_names());
    // The conversions that cannot be refused count no rewrites.
    idle.retain(|name| !["out-of-ssa", "legalize"].contains(name));
    for (seed, &profile) in (0..400).flat_map(|s| Profile::ALL.iter().map(move |p| (s, p))) {
        let program = generate(profile, seed).module;
        idle.retain(|name| {
            let pipeline =
                Pipeline::parse(&format!("sccp,simplify-cfg,{name}"), &registry).unwrap();
            let alone = Pipeline::parse(name, &registry).unwrap();
            let reports = [pipeline, alone]
                .map(|it| it.run(&mut program.clone(), &Default::default()).unwrap());
            !reports.iter().flat_map(|it| it.passes()).any(|it| it.name == *name && it.rewrites > 0)
        });
    }
    assert_eq!(idle, [""; 0]);
}

#[test]
fn every_level() {
    check(|_| OptLevel::ALL.iter().map(|level| level.name().to_owned()).collect());
}

#[test]
fn random_orders() {
    let names = pass_names();
    check(|seed| {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut order = |length| (0..length).map(|_| names[rng.usize(..names.len())]).collect();
        [3, 6, 12].map(&mut order).map(|passes: Vec<_>| passes.join(",")).into()
    });
}

#[test]
fn random_programs_finish_trap_and_run_forever() {
    for &profile in Profile::ALL {
        let (mut finished, mut trapped, mut endless) = (0, 0, 0);
        for seed in 0..400 {
            let program = generate(profile, seed);
            program.module.verify().unwrap();
            let options = program.runs[0].clone().with_fuel(100_000);
            match run(&program.module, &options, std::io::empty(), std::io::sink()).unwrap().ending
            {
                Ending::Finished => finished += 1,
                Ending::Trapped(_) => trapped += 1,
                Ending::OutOfFuel => endless += 1,
                other => panic!("{profile:?} seed {seed}: {other}\n{}", program.module),
            }
        }
        let counts = (profile, finished, trapped, endless);
        assert!(finished >= 200 && trapped >= 5 && endless >= 1, "{counts:?}");
    }
}
