//! `optc run`: interprets a program.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::PathBuf;

use optc::formats::Diagnostic;
use optc::interp::{self, Ending, Limit, Outcome, RunError, RunOptions};

use crate::failure::{Failure, Status};
use crate::input::{Program, ReadArgs};
use crate::terminal;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  optc run program.3addr n=10\n  optc run program.bril 3 -4 --profile"
)]
pub struct Args {
    /// The program; `-` is standard input
    #[arg(default_value = "-")]
    file: PathBuf,
    /// The arguments of `main`, and NAME=VALUE for input variables
    #[arg(value_name = "ARG", allow_negative_numbers = true)]
    args: Vec<String>,
    #[command(flatten)]
    read: ReadArgs,
    /// Show on stderr how many instructions ran
    #[arg(long)]
    profile: bool,
    /// Stop after this many instructions
    #[arg(long, value_name = "N")]
    fuel: Option<u64>,
    /// How many MiB the program's variables and allocations may take
    #[arg(long, value_name = "MIB", default_value_t = RunOptions::default().max_memory >> 20)]
    max_memory: usize,
    /// How many calls may be in progress at once
    #[arg(long, value_name = "N", default_value_t = RunOptions::default().max_depth)]
    max_depth: usize,
}

pub fn main(args: Args) -> Result<(), Failure> {
    let program = Program::read(&args.file, &args.read)?;
    let mut options = RunOptions::with_args(args.args);
    (options.fuel, options.max_depth) = (args.fuel, args.max_depth);
    options.max_memory = args.max_memory.saturating_mul(1 << 20);
    let outcome = execute(&program, &options).map_err(|error| explain(&program, error))?;

    for name in &outcome.unknown_names {
        terminal::say(format!("note: `{name}` is not an input of this program"));
    }
    for value in &outcome.returned {
        terminal::say(format!("returned: {value}"));
    }
    if args.profile {
        terminal::say(format!("total_dyn_inst: {}", outcome.steps));
    }
    let status = match outcome.ending {
        Ending::Finished => return Ok(()),
        Ending::OutOfFuel => Status::OutOfFuel,
        _ => Status::Trapped,
    };
    let error = Diagnostic::error(outcome.ending.to_string()).at(outcome.place.loc);
    let error = match outcome.ending {
        Ending::OverLimit(Limit::Depth(_)) => error.with_help("`--max-depth` raises it"),
        Ending::OverLimit(_) => error.with_help("`--max-memory` raises it"),
        _ => error,
    };
    Err(program.failure(status, &error))
}

/// Runs the program, and prints its output and then its live-out variables.
fn execute(program: &Program, options: &RunOptions) -> Result<Outcome, RunError> {
    let stdout = io::stdout().lock();
    // Someone at a terminal wants each line at once.
    let capacity = if stdout.is_terminal() { 0 } else { 1 << 16 };
    let mut output = BufWriter::with_capacity(capacity, stdout);
    let outcome = interp::run(&program.module, options, io::stdin().lock(), &mut output)?;
    for (name, value) in &outcome.live_out {
        writeln!(output, "{name} = {value}")?;
    }
    output.flush()?;
    Ok(outcome)
}

fn explain(program: &Program, error: RunError) -> Failure {
    let diagnostic = Diagnostic::error(error.to_string());
    match error {
        RunError::Arguments(_) => Failure::new(Status::BadUsage, error),
        RunError::Io(error) if error.kind() == io::ErrorKind::BrokenPipe => {
            Failure::writing("the output", &error)
        }
        RunError::Io(_) => {
            Failure::new(Status::BadInput, format!("input or output failed: {error}"))
        }
        RunError::UnknownFunction { place, .. } => {
            program.failure(Status::BadInput, &diagnostic.at(place.loc))
        }
        _ => program.failure(Status::BadInput, &diagnostic),
    }
}
