//! Measures the code that a level makes of the Bril benchmarks.

use std::error::Error;
use std::fs;
use std::path::Path;

use optc::OptLevel;
use optc::interp::{Ending, RunOptions, run};
use optc::ir::{Function, Inst, Module, Op};
use rayon::prelude::*;

use crate::{corpus, runs};

/// No ratio counts for less, so that no single program decides.
const LEAST_RATIO: f64 = 0.05;
const FUEL: u64 = 200_000_000;

/// Executed instructions, those of them that do work, and written instructions.
type Counts = [u64; 3];

/// Prints the ratios of each program that takes arguments, and their geometric means. It says
/// whether every result printed what its input does.
pub fn score(dir: &Path, level: OptLevel) -> Result<bool, Box<dyn Error>> {
    let mut paths = corpus::programs(dir)?;
    paths.retain(|path| path.extension().is_some_and(|it| it == "bril"));
    let results: Vec<_> = paths.par_iter().map(|path| measure(path, level)).collect();
    let (mut logs, mut scored, mut wrong) = ([0.0; 3], 0, 0);
    println!("{:<44}{:>8}{:>8}{:>8}", "program", "steps", "work", "size");
    for (path, result) in paths.iter().zip(results) {
        let name = path.strip_prefix(dir)?.display().to_string();
        match result {
            Ok(None) => {}
            Ok(Some(ratios @ [steps, work, size])) => {
                println!("{name:<44}{steps:>8.3}{work:>8.3}{size:>8.2}");
                logs.iter_mut().zip(ratios).for_each(|(sum, it)| *sum += it.max(LEAST_RATIO).ln());
                scored += 1;
            }
            Err(why) => {
                println!("{name}: WRONG: {why}");
                wrong += 1;
            }
        }
    }
    if scored == 0 {
        return Err("no Bril program there has an `ARGS:` comment".into());
    }
    let [steps, work, size] = logs.map(|sum| (sum / f64::from(scored)).exp());
    println!("{:<44}{steps:>8.3}{work:>8.3}{size:>8.2}", format!("geometric mean of {scored}"));
    Ok(wrong == 0)
}

/// There are no ratios for a program without arguments, which could be folded away whole, or for
/// one that optc cannot read.
fn measure(path: &Path, level: OptLevel) -> Result<Option<[f64; 3]>, Box<dyn Error + Send + Sync>> {
    let text = fs::read_to_string(path)?;
    let Ok(original) = optc::parse(&text) else { return Ok(None) };
    let (mut optimized, options) = (original.clone(), runs::stated(&text, FUEL));
    optc::optimize(&mut optimized, level)?;
    let (expected, before) = count(original, &options)?;
    let (output, after) = count(optc::parse(&optc::formats::write(&optimized)?)?, &options)?;
    if output != expected {
        return Err("its output differs".into());
    }
    Ok((!options.args.is_empty()).then(|| [0, 1, 2].map(|it| after[it] as f64 / before[it] as f64)))
}

/// Work is what is not a constant, a copy or a jump. A second run, with a `nop` for each of those,
/// takes longer by just their number.
fn count(
    mut module: Module,
    options: &RunOptions,
) -> Result<(Vec<u8>, Counts), Box<dyn Error + Send + Sync>> {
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
    let (mut output, size) = (Vec::new(), module.bodies().map(|(_, func)| written(func)).sum());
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
    Ok((output, [all, all - free, size]))
}
