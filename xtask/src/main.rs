//! Development tasks, run as `cargo xtask TASK`.

mod check;
mod corpus;
mod runs;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about)]
enum Task {
    /// Check that every program under DIR behaves the same after -O0, -O1 and -O2
    Corpus {
        /// The folder, which is searched to any depth
        dir: PathBuf,
        /// How many instructions a run may take before it counts as inconclusive
        #[arg(long, value_name = "N", default_value_t = 2_000_000)]
        fuel: u64,
        /// Also say why each refused or inconclusive file is so
        #[arg(short, long)]
        verbose: bool,
    },
}

fn main() -> ExitCode {
    let Task::Corpus { dir, fuel, verbose } = Task::parse();
    match corpus::check_folder(&dir, fuel, verbose) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("error: cannot check {}: {error}", dir.display());
            ExitCode::from(2)
        }
    }
}
