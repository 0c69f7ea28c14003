//! `optc analyze`: prints the table of one analysis.

use std::io;
use std::mem::ManuallyDrop;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use optc::report::{self, Format};
use optc::textbook::{self, Analysis, AnalyzeError, Options, Overflow, Solver, Uninit};

use crate::failure::{Failure, Status};
use crate::input::{Program, ReadArgs};

const SOLVERS: [(&str, Solver); 6] = [
    ("worklist", Solver::Worklist),
    ("fifo", Solver::Fifo),
    ("lifo", Solver::Lifo),
    ("round-robin", Solver::RoundRobin),
    ("elimination", Solver::Elimination),
    ("mop", Solver::Mop),
];
const OVERFLOWS: [(&str, Overflow); 2] =
    [("unbounded", Overflow::Unbounded), ("wrap", Overflow::Wrap)];
const UNINITS: [(&str, Uninit); 2] = [("top", Uninit::Top), ("bottom", Uninit::Bottom)];

#[derive(clap::Args)]
#[command(after_help = analyses())]
pub struct Args {
    /// The analysis, from the list below
    #[arg(value_parser = Analysis::named)]
    name: &'static Analysis,
    /// The program; `-` is standard input
    #[arg(default_value = "-")]
    file: PathBuf,
    /// How to show the result
    #[arg(long, default_value_t, value_parser = one_of(Format::ALL.iter().map(|&it| (it.name(), it))))]
    format: Format,
    #[command(flatten)]
    read: ReadArgs,
    /// Show each statement's gen and kill sets
    #[arg(long)]
    gen_kill: bool,
    /// Follow calls, with call strings of at most K calls [default: each procedure alone]
    #[arg(long, value_name = "K")]
    context: Option<usize>,
    /// How to solve the equations; `mop` is the meet over all paths
    #[arg(long, default_value = "worklist", value_parser = one_of(SOLVERS))]
    solver: Solver,
    /// Show each step of the solver
    #[arg(long)]
    trace: bool,
    /// Show how many visits and passes the solver made
    #[arg(long)]
    stats: bool,
    /// Whether integers are unbounded, as in lecture notes, or wrap, as they do in a run
    #[arg(long, default_value = "unbounded", value_parser = one_of(OVERFLOWS))]
    overflow: Overflow,
    /// What a variable holds before it is assigned; `bottom` is unsound for inputs
    #[arg(long, default_value = "top", value_parser = one_of(UNINITS))]
    uninit: Uninit,
    /// The most integers in a set of `values` before it is widened
    #[arg(long, value_name = "N", default_value_t = Options::default().max_values)]
    max_values: usize,
    /// The most states that `--solver mop` may find at one point
    #[arg(long, value_name = "N", default_value_t = Options::default().mop_bound)]
    mop_bound: usize,
    /// The most points that the contexts of `--context` may add
    #[arg(long, value_name = "N", default_value_t = Options::default().max_context_points)]
    max_context_points: usize,
}

impl Args {
    fn options(&self) -> Options {
        let mut options = Options::default();
        options.gen_kill = self.gen_kill;
        options.context = self.context;
        options.solver = self.solver;
        options.trace = self.trace;
        options.stats = self.stats;
        options.overflow = self.overflow;
        options.uninit = self.uninit;
        options.max_values = self.max_values;
        options.mop_bound = self.mop_bound;
        options.max_context_points = self.max_context_points;
        options
    }
}

/// A parser of named values, whose names clap lists in help and errors.
fn one_of<T: Copy + Send + Sync + 'static>(
    choices: impl IntoIterator<Item = (&'static str, T)>,
) -> impl TypedValueParser<Value = T> {
    let (names, values): (Vec<_>, Vec<_>) = choices.into_iter().unzip();
    PossibleValuesParser::new(names.clone()).map(move |name| {
        values[names.iter().position(|&known| known == name).expect("clap checked the name")]
    })
}

fn analyses() -> String {
    let width = Analysis::all().iter().map(|analysis| analysis.name().len()).max().unwrap_or(0);
    let row =
        |analysis: &Analysis| format!("\n  {:width$}  {}", analysis.name(), analysis.summary());
    let rows: String = Analysis::all().iter().map(row).collect();
    format!("Analyses:{rows}\n\nExample:\n  optc analyze reaching program.while --gen-kill")
}

pub fn main(args: Args) -> Result<(), Failure> {
    let options = args.options();
    let input = Program::read(&args.file, &args.read)?;
    let table =
        args.name.run(&textbook::Program::new(&input.module), &options).map_err(|error| {
            let gave_up = matches!(error, AnalyzeError::Solve(_));
            Failure::new(if gave_up { Status::BadInput } else { Status::BadUsage }, error)
        })?;
    // The process is about to end, which frees the table's many strings faster.
    let table = ManuallyDrop::new(table);
    report::write(&table, args.format, io::stdout().lock())
        .map_err(|error| Failure::writing("the output", &error))
}
