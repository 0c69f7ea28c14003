//! The `optc` command: arguments and I/O. The work is the library's.

mod commands;
mod failure;
mod input;
mod log;
mod output;
mod terminal;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use commands::{analyze, check, completions, diff, equiv, optimize, passes, reduce, run};
use failure::Failure;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const EXAMPLES: &str = "\
Examples:
  optc -O2 program.3addr
  optc --passes copy-prop,dce --live-out z program.3addr
  optc --emit bril-json -o program.json program.bril
  optc -O1 --diff --remarks program.3addr
  optc --diff=patch program.3addr | git apply
  optc --report report.html program.ir
  optc --out-dir optimized a.bril b.bril
  optc equiv before.3addr after.3addr
  optc analyze reaching program.while --gen-kill
  optc run program.3addr n=10 --profile";

/// Optimizes three-address code, WHILE, tree IR and Bril, and writes the result in the input's dialect.
#[derive(Parser)]
#[command(name = "optc", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    optimize: optimize::Args,
}

#[derive(Subcommand)]
enum Command {
    /// Interpret a program, then print its live-out variables
    Run(run::Args),
    /// Print the table of a dataflow analysis
    Analyze(analyze::Args),
    /// Report divisions by zero, unassigned reads, dead code and constant conditions
    Check(check::Args),
    /// Show how two programs differ, apart from their numbering
    Diff(diff::Args),
    /// Search for an input on which two programs behave differently
    Equiv(equiv::Args),
    /// Shrink a program for as long as it still fails
    Reduce(reduce::Args),
    /// List the passes and the pipeline of each level
    Passes,
    /// Print a completion script for a shell
    Completions(completions::Args),
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    terminal::quiet_panics();
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| dispatch(cli)));
    let result = outcome.unwrap_or_else(|payload| Err(Failure::panic(&*payload)));
    result.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

fn dispatch(cli: Cli) -> Result<(), Failure> {
    log::start()?;
    match cli.command {
        None => optimize::main(&cli.optimize),
        Some(Command::Run(args)) => run::main(args),
        Some(Command::Analyze(args)) => analyze::main(args),
        Some(Command::Check(args)) => check::main(args),
        Some(Command::Diff(args)) => diff::main(&args),
        Some(Command::Equiv(args)) => equiv::main(&args),
        Some(Command::Reduce(args)) => reduce::main(&args),
        Some(Command::Passes) => passes::main(),
        Some(Command::Completions(args)) => completions::main(&args),
    }
}
