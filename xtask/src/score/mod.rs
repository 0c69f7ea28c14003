//! Measures the code that a level makes of the Bril benchmarks.

mod llvm;
mod translate;

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};

use optc::OptLevel;
use optc::interp::{Ending, RunOptions, run};
use optc::ir::{Function, Inst, Module, Op};
use optc::pass::{Options, Pipeline};
use rayon::prelude::*;

use crate::{corpus, runs, tools};

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

/// No ratio counts for less, so that no single program decides.
const LEAST_RATIO: f64 = 0.05;
/// Two counts of work are level if neither is larger by this factor.
const LEVEL: f64 = 1.02;
const FUEL: u64 = 200_000_000;

#[derive(clap::Args)]
pub struct Args {
    /// The `benchmarks` folder of a checkout of Bril
    dir: PathBuf,
    /// 0, 1, 2, 3 or s
    #[arg(short = 'O', default_value = "2", value_parser = level)]
    level: OptLevel,
    /// Leave a pass out
    #[arg(long, value_name = "PASS")]
    disable: Vec<String>,
    /// Also count the work that LLVM's -O2 leaves; this needs `opt` and `lli`, 16 or later
    #[arg(long)]
    llvm: bool,
    /// Score only the programs that this file names, one to a line, as in `core/gcd`
    #[arg(long, value_name = "FILE")]
    only: Option<PathBuf>,
    /// Leave out the programs that this file names; may be repeated
    #[arg(long, value_name = "FILE")]
    except: Vec<PathBuf>,
}

fn level(text: &str) -> std::result::Result<OptLevel, &'static str> {
    OptLevel::ALL
        .iter()
        .copied()
        .find(|it| it.name()[1..] == *text)
        .ok_or("expected 0, 1, 2, 3 or s")
}

/// Executed instructions, those of them that do work, and written instructions.
struct Counts {
    steps: u64,
    work: u64,
    size: u64,
}

/// The counts of a result over those of its input.
#[derive(Clone, Copy)]
struct Ratios {
    steps: f64,
    work: f64,
    size: f64,
    llvm_work: Option<f64>,
}

/// Prints the ratios of each program that takes arguments, and their geometric means. It says
/// whether every program was read, and its result printed what it does.
pub fn score(args: &Args) -> Result<bool> {
    let mut pipeline = args.level.pipeline();
    for pass in &args.disable {
        pipeline = pipeline.without(pass).ok_or(format!("`{pass}` cannot be left out"))?;
    }
    let opt = args.llvm.then(|| tools::llvm_opt().ok_or("LLVM's `opt` is missing")).transpose()?;
    let programs = programs(args)?;
    let results: Vec<_> =
        programs.par_iter().map(|(_, path)| measure(path, &pipeline, opt.as_deref())).collect();
    let mut scored = Vec::new();
    let mut unscored = 0;
    let mut failures = 0;
    println!(
        "{:<44}{:>8}{:>8}{:>8}  {}",
        "program",
        "steps",
        "work",
        "size",
        opt.unwrap_or_default()
    );
    for ((name, _), result) in programs.iter().zip(results) {
        match result {
            Ok(None) => unscored += 1,
            Ok(Some(ratios)) => {
                ratios.print(name);
                scored.push(ratios);
            }
            Err(why) => {
                println!("{name}: FAILS: {why}");
                failures += 1;
            }
        }
    }
    if scored.is_empty() {
        return Err("no Bril program there could be scored; each needs an `ARGS:` comment".into());
    }
    summarize(&scored);
    println!("{unscored} more take no arguments and keep their output; {failures} failed.");
    Ok(failures == 0)
}

/// The name and path of each program to score.
fn programs(args: &Args) -> Result<Vec<(String, PathBuf)>> {
    let mut programs = Vec::new();
    for path in corpus::programs(&args.dir)? {
        if path.extension().is_some_and(|it| it == "bril") {
            programs.push((
                path.strip_prefix(&args.dir)?.with_extension("").display().to_string(),
                path,
            ));
        }
    }
    let names = |list: &PathBuf| -> Result<Vec<String>> {
        let names: Vec<_> = fs::read_to_string(list)?.lines().map(str::to_owned).collect();
        match names.iter().find(|&listed| programs.iter().all(|(name, _)| name != listed)) {
            Some(missing) => Err(format!("`{missing}` is not in {}", args.dir.display()).into()),
            None => Ok(names),
        }
    };
    let only = args.only.as_ref().map(names).transpose()?;
    let except = args.except.iter().map(names).collect::<Result<Vec<_>>>()?.concat();
    programs.retain(|(name, _)| {
        only.as_ref().is_none_or(|it| it.contains(name)) && !except.contains(name)
    });
    Ok(programs)
}

impl Ratios {
    fn print(self, name: &str) {
        let Ratios { steps, work, size, llvm_work } = self;
        let llvm = llvm_work.map(|it| format!("{it:>8.3}")).unwrap_or_default();
        println!("{name:<44}{steps:>8.3}{work:>8.3}{size:>8.2}{llvm}");
    }
}

fn summarize(scored: &[Ratios]) {
    let mean = |ratio: fn(&Ratios) -> Option<f64>| {
        let logs = scored.iter().map(|it| Some(ratio(it)?.max(LEAST_RATIO).ln()));
        logs.sum::<Option<f64>>().map(|sum| (sum / scored.len() as f64).exp())
    };
    let own = |ratio| mean(ratio).expect("every program has it");
    let means = Ratios {
        steps: own(|it| Some(it.steps)),
        work: own(|it| Some(it.work)),
        size: own(|it| Some(it.size)),
        llvm_work: mean(|it| it.llvm_work),
    };
    means.print(&format!("geometric mean of {}", scored.len()));
    if means.llvm_work.is_some() {
        let pairs = scored.iter().filter_map(|it| Some((it.work, it.llvm_work?)));
        let better = pairs.clone().filter(|&(ours, theirs)| ours * LEVEL < theirs).count();
        let worse = pairs.filter(|&(ours, theirs)| theirs * LEVEL < ours).count();
        let level = scored.len() - better - worse;
        println!("Against LLVM: {better} better, {worse} worse, {level} level.");
    }
}

/// There are no ratios for a program without arguments, which could be folded away whole.
fn measure(path: &Path, pipeline: &Pipeline, opt: Option<&str>) -> Result<Option<Ratios>> {
    let text = fs::read_to_string(path)?;
    let original = optc::parse(&text)?;
    let mut optimized = original.clone();
    let options = runs::stated(&text, FUEL);
    pipeline.run(&mut optimized, &Options::default())?;
    let (expected, before) = count(original.clone(), &options)?;
    let (output, after) = count(optc::parse(&optc::formats::write(&optimized)?)?, &options)?;
    if output != expected {
        return Err("its output differs".into());
    }
    if options.args.is_empty() {
        return Ok(None);
    }
    let expected = String::from_utf8(expected)?;
    let llvm_work =
        opt.map(|opt| llvm::work(opt, &original, &options.args, &expected)).transpose()?;
    Ok(Some(Ratios {
        steps: after.steps as f64 / before.steps as f64,
        work: after.work as f64 / before.work as f64,
        size: after.size as f64 / before.size as f64,
        llvm_work: llvm_work.map(|work| work as f64 / before.work as f64),
    }))
}

/// Work is what is not a constant, a copy or a jump. A second run, with a `nop` for each of those,
/// takes longer by just their number.
fn count(mut module: Module, options: &RunOptions) -> Result<(Vec<u8>, Counts)> {
    let steps = |module: &Module, output: &mut Vec<u8>| match run(
        module,
        options,
        std::io::empty(),
        output,
    )? {
        outcome if outcome.ending == Ending::Finished => Ok(outcome.steps),
        outcome => Err(Box::<dyn Error + Send + Sync>::from(outcome.ending.to_string())),
    };
    let written =
        |func: &Function| func.insts().filter(|&inst| !func.is_implicit(inst)).count() as u64;
    let mut output = Vec::new();
    let size = module.bodies().map(|(_, func)| written(func)).sum();
    let all = steps(&module, &mut output)?;
    for (_, func) in module.split_mut().2 {
        for block in func.layout.clone() {
            let is_free = |&inst: &Inst| {
                matches!(func.op(inst), Op::Copy | Op::Nop | Op::Undef | Op::Jump)
                    && !func.is_implicit(inst)
            };
            for _ in 0..func[block].insts().filter(is_free).count() {
                let nop = func.new_inst(Op::Nop, &[], &[], None);
                func[block].body.push(nop);
            }
        }
    }
    let free = steps(&module, &mut Vec::new())? - all;
    Ok((output, Counts { steps: all, work: all - free, size }))
}

#[test]
fn an_unreadable_program_fails_the_score() {
    let folder = tempfile::tempdir().unwrap();
    let dir = folder.path().to_owned();
    let args = Args {
        dir,
        level: OptLevel::O2,
        disable: Vec::new(),
        llvm: false,
        only: None,
        except: Vec::new(),
    };
    fs::write(args.dir.join("echo.bril"), "# ARGS: 4\n@main(n: int) { print n; }").unwrap();
    assert!(score(&args).unwrap());
    fs::write(args.dir.join("broken.bril"), "@main {").unwrap();
    assert!(!score(&args).unwrap());
}
