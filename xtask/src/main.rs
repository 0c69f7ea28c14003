//! Development tasks, run as `cargo xtask TASK`.

mod bench;
mod check;
mod compat;
mod corpus;
mod fuzz;
mod prove;
mod runs;
mod score;
#[cfg(test)]
mod tidy;
mod tools;

use std::error::Error;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about)]
enum Task {
    /// Check that what each release promised still holds
    Compat,
    /// Check that every program under DIR behaves the same after each level
    Corpus {
        /// The folder, which is searched to any depth
        dir: PathBuf,
        /// How many instructions a run may take before it counts as inconclusive
        #[arg(long, value_name = "N", default_value_t = 2_000_000)]
        fuel: u64,
        /// The least share of the files that must run alike to their end
        #[arg(long, value_name = "PERCENT", default_value_t = 75, value_parser = clap::value_parser!(u8).range(1..=100))]
        at_least: u8,
        /// Also say why each refused or inconclusive file is so
        #[arg(short, long)]
        verbose: bool,
    },
    /// Optimize random and mutated programs, until one behaves differently
    Fuzz(fuzz::Args),
    /// Prove the algebraic rules and the interval transfer functions with z3
    Prove {
        /// How many pairs of intervals to give each function
        #[arg(long, value_name = "N", default_value = "40")]
        pairs: NonZeroUsize,
    },
    /// Time optc beside LLVM and Cranelift, on large programs of several shapes
    Bench(bench::Args),
    /// Run one command for `bench`, and print its seconds and peak kilobytes
    #[command(hide = true)]
    Measure {
        limit: u64,
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        command: Vec<String>,
    },
    /// Measure the code that a level makes of the Bril benchmarks under DIR
    Score(score::Args),
}

/// Says whether all was well.
fn run(task: Task) -> Result<bool, Box<dyn Error>> {
    match task {
        Task::Compat => compat::main(),
        Task::Corpus { dir, fuel, at_least, verbose } => {
            Ok(corpus::check_folder(&dir, fuel, at_least.into(), verbose)?)
        }
        Task::Fuzz(args) => fuzz::main(&args),
        Task::Prove { pairs } => prove::main(pairs.get()),
        Task::Bench(args) => bench::main(&args).map(|()| true),
        Task::Measure { limit, command } => bench::measure_here(limit, &command),
        Task::Score(args) => score::score(&args).map_err(|error| error as Box<dyn Error>),
    }
}

fn main() -> ExitCode {
    match run(Task::parse()) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

#[test]
fn the_manual_shows_only_tasks_that_parse() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let pages = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let text: String = pages.filter_map(|page| std::fs::read_to_string(page).ok()).collect();
    let shown: Vec<_> = text.lines().filter_map(|line| line.strip_prefix("cargo xtask")).collect();
    assert!(shown.len() >= 5);
    for command in shown {
        let words = command.split('#').next().unwrap().split_whitespace();
        assert!(Task::try_parse_from(["xtask"].into_iter().chain(words)).is_ok(), "{command}");
    }
}
