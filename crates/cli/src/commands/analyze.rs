//! `optc analyze`: prints the table of one analysis.

use std::io;
use std::mem::ManuallyDrop;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use optc::ir::{Form, Module, advice_on_name};
use optc::pass::{self, Pipeline};
use optc::report::{self, Format, OptimizerAnalysis};
use optc::textbook::{
    self, Analysis, AnalyzeError, Convention, Options, Overflow, Solver, Table, Uninit,
};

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
const LATTICES: [(&str, Convention); 2] = [("join", Convention::Join), ("meet", Convention::Meet)];

#[derive(clap::Args)]
#[command(after_help = analyses())]
pub struct Args {
    /// The analysis, from the list below
    #[arg(value_parser = known_name)]
    name: &'static str,
    /// The program; `-` is standard input
    #[arg(default_value = "-")]
    file: PathBuf,
    /// How to show the result
    #[arg(long, default_value_t, value_parser = one_of(Format::ALL.iter().map(|&it| (it.name(), it))))]
    format: Format,
    #[command(flatten)]
    read: ReadArgs,
    /// Show the passes' own version of the analysis, and not that of the lecture notes
    #[arg(long)]
    optimizer: bool,
    /// Show each statement's gen and kill sets
    #[arg(long)]
    gen_kill: bool,
    /// Show a row for each basic block, and not for each statement
    #[arg(long)]
    blocks: bool,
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
    /// Show the graph's width for this analysis, and the number of passes that it bounds
    #[arg(long)]
    width: bool,
    /// Show for each loop the least k for which its closure is k-bounded
    #[arg(long, conflicts_with = "context")]
    closures: bool,
    /// Which way up the lattice is; with `meet`, as in Khedker's notes, top and bot change places
    #[arg(long, default_value = "join", value_parser = one_of(LATTICES))]
    lattice: Convention,
    /// Show Nielson's version of `const`, which prunes no branch
    #[arg(long)]
    nielson: bool,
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
        options.blocks = self.blocks;
        options.width = self.width;
        options.closures = self.closures;
        options.lattice = self.lattice;
        options.nielson = self.nielson;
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

/// The analyses that only the optimizer has.
fn optimizer_only() -> impl Iterator<Item = &'static OptimizerAnalysis> + Clone {
    OptimizerAnalysis::all().iter().filter(|it| Analysis::named(it.name()).is_err())
}

/// The name and the summary of every analysis.
pub fn summaries() -> impl Iterator<Item = (&'static str, &'static str)> + Clone {
    let lecture = Analysis::all().iter().map(|it| (it.name(), it.summary()));
    lecture.chain(optimizer_only().map(|it| (it.name(), it.summary())))
}

fn known_name(text: &str) -> Result<&'static str, String> {
    let names = summaries().map(|(name, _)| name);
    let known = names.clone().find(|&name| name == text);
    known.ok_or_else(|| format!("there is no analysis `{text}`; {}", advice_on_name(text, names)))
}

fn analyses() -> String {
    let width = summaries().map(|(name, _)| name.len()).max().unwrap_or(0);
    let row = |(name, summary): (&str, &str)| {
        let mark = if OptimizerAnalysis::named(name).is_some() { '*' } else { ' ' };
        format!("\n  {name:width$} {mark} {summary}")
    };
    let rows: String = summaries().map(row).collect();
    format!(
        "Analyses (* the optimizer has a version):{rows}\n\nExamples:\n  \
         optc analyze reaching program.while --gen-kill\n  \
         optc analyze available program.3addr --optimizer"
    )
}

pub fn main(args: Args) -> Result<(), Failure> {
    let table = match Analysis::named(args.name) {
        Ok(analysis) if !args.optimizer => lecture_table(analysis, &args)?,
        _ => optimizer_table(&args)?,
    };
    // The process is about to end, which frees the table's many strings faster.
    let table = ManuallyDrop::new(table);
    report::write(&table, args.format, io::stdout().lock())
        .map_err(|error| Failure::writing("the output", &error))
}

fn lecture_table(analysis: &Analysis, args: &Args) -> Result<Table, Failure> {
    let input = Program::read(&args.file, &args.read)?;
    let program = textbook::Program::new(&input.module);
    let mut table = analysis.run(&program, &args.options()).map_err(|error| {
        let gave_up = matches!(error, AnalyzeError::Solve(_));
        Failure::new(if gave_up { Status::BadInput } else { Status::BadUsage }, error)
    })?;
    // A program that reads JSON knows what it asked for, and relies on the notes that it gets.
    if args.format != Format::Json {
        let version = match OptimizerAnalysis::named(args.name) {
            Some(_) => "This is the lecture notes' version; --optimizer shows the passes' own.",
            None => "This is the lecture notes' version; no pass uses it.",
        };
        table.notes.insert(0, version.to_owned());
    }
    Ok(table)
}

fn optimizer_table(args: &Args) -> Result<Table, Failure> {
    let refusal = |message: String| Failure::new(Status::BadUsage, message);
    let analysis = OptimizerAnalysis::named(args.name).ok_or_else(|| {
        let takers: Vec<_> = OptimizerAnalysis::all().iter().map(|it| it.name()).collect();
        refusal(format!(
            "`--optimizer` does not apply to `{}`, only to {}",
            args.name,
            takers.join(", ")
        ))
    })?;
    if let Some(option) = args.options().first_choice() {
        let name = args.name;
        return Err(refusal(format!(
            "`{option}` does not apply to the optimizer's version of `{name}`"
        )));
    }
    let mut input = Program::read(&args.file, &args.read)?;
    if let Some(form) = analysis.form() {
        convert(&mut input.module, form)?;
    }
    Ok(analysis.table(&input.module))
}

/// Puts every function in `form`, as the pass manager does before a pass that needs it.
fn convert(module: &mut Module, form: Form) -> Result<(), Failure> {
    if module.bodies().all(|(_, func)| func.form == form) {
        return Ok(());
    }
    let conversion = if form == Form::Ssa { "ssa" } else { "out-of-ssa" };
    let pipeline = Pipeline::parse(conversion, &optc::registry()).expect("both are built in");
    let outcome = pipeline.run(module, &pass::Options::default());
    outcome.map(drop).map_err(|error| Failure::new(Status::BadInput, error))
}
