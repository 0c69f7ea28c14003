//! `optc equiv`: searches for an input that tells two programs apart.

use std::path::PathBuf;

use optc::interp::{Conclusion, Search, equivalence};

use crate::failure::{Failure, Status};
use crate::input::{Program, ReadArgs};
use crate::output;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  optc equiv before.3addr after.3addr\n  \
    optc equiv program.while program.bril --input 'n=10' --runs 1000")]
pub struct Args {
    /// The reference program; `-` is standard input
    a: PathBuf,
    /// The program that should behave as it does
    b: PathBuf,
    /// Arguments to try first, as `optc run` takes them; may be repeated
    #[arg(long, value_name = "'ARG...'", allow_hyphen_values = true)]
    input: Vec<String>,
    /// How many random inputs to try after the boundary values
    #[arg(long, value_name = "N", default_value_t = Search::default().random)]
    runs: usize,
    /// What decides the random inputs
    #[arg(long, value_name = "N", default_value_t = Search::default().seed)]
    seed: u64,
    /// How many instructions each run may take
    #[arg(long, value_name = "N", default_value_t = Search::default().fuel)]
    fuel: u64,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn main(args: &Args) -> Result<(), Failure> {
    let (a, b) = (Program::read(&args.a, &args.read)?, Program::read(&args.b, &args.read)?);
    let mut search = Search::default();
    let words = |line: &String| line.split_whitespace().map(str::to_owned).collect();
    search.given = args.input.iter().map(words).collect();
    (search.random, search.seed, search.fuel) = (args.runs, args.seed, args.fuel);
    search.names = [a.name(), b.name()].map(str::to_owned);
    let evidence = equivalence(&a.module, &b.module, &search)
        .map_err(|error| Failure::new(Status::BadInput, format!("cannot compare: {error}")))?;
    output::print(&format!("{evidence}\n"))?;
    match evidence.conclusion() {
        Conclusion::Agreed => Ok(()),
        Conclusion::Different => Err(Failure::DIFFERENT),
        _ => Err(Failure { status: Status::OutOfFuel, text: None }),
    }
}
