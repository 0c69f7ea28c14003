//! The main job: read a program, optimize it and write it.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use optc::OptLevel;
use optc::formats::{self, Format};
use optc::pass::{Options, Pipeline, Report};

use crate::failure::{Failure, Status};
use crate::input::{Program, ReadArgs};
use crate::{output, terminal};

#[derive(clap::Args)]
pub struct Args {
    /// The program; `-` is standard input
    #[arg(default_value = "-")]
    file: PathBuf,
    /// 0: only convert; 1: the textbook passes; 2: for speed; s: for size
    #[arg(short = 'O', default_value = "2", value_parser = level, overrides_with = "level")]
    level: OptLevel,
    /// Run these passes instead of a level, such as `copy-prop,repeat(const-fold,dce)`
    #[arg(long, value_name = "LIST", value_parser = pipeline, conflicts_with = "level")]
    passes: Option<Pipeline>,
    #[command(flatten)]
    read: ReadArgs,
    /// The output's format, or `dot` for its control-flow graph [default: the input's]
    #[arg(long, value_name = "FORMAT", value_parser = emit)]
    emit: Option<Emit>,
    /// Put each instruction's source position in Bril JSON output
    #[arg(short, long)]
    positions: bool,
    /// The file to write, which is replaced only once the whole result exists
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    /// The most threads to use [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Verify the IR before the first pass and after each
    #[arg(long)]
    verify_each: bool,
    /// Show on stderr how long reading, each pass and writing took
    #[arg(long)]
    time_passes: bool,
}

/// What to write.
#[derive(Clone, Copy)]
enum Emit {
    Program(Format),
    Graph,
}

fn emit(text: &str) -> Result<Emit, String> {
    match text {
        "dot" => Ok(Emit::Graph),
        "while" => Err("WHILE is only read; its programs are written as `3addr`".to_owned()),
        _ => text.parse().map(Emit::Program).map_err(|error| format!("{error}, dot")),
    }
}

fn level(text: &str) -> Result<OptLevel, &'static str> {
    let named = |level: &&OptLevel| level.name().strip_prefix('O') == Some(text);
    OptLevel::ALL.iter().find(named).copied().ok_or("expected -O0, -O1, -O2 or -Os")
}

fn pipeline(text: &str) -> Result<Pipeline, optc::pass::PipelineError> {
    Pipeline::parse(text, &optc::registry())
}

pub fn main(args: Args) -> Result<(), Failure> {
    let start = Instant::now();
    args.jobs.map_or(Ok(()), limit_threads)?;
    let mut program = Program::read(&args.file, args.read)?;
    if let Some(Emit::Program(format)) = args.emit {
        formats::convert(&mut program.module, format);
    }
    if args.positions && !formats::show_positions(&mut program.module) {
        return Err(Failure::new(Status::BadUsage, "--positions needs `--emit bril-json`"));
    }
    let reading = start.elapsed();

    let emit = args.emit.unwrap_or(Emit::Program(program.format));
    let mut options = Options::default();
    options.verify_input = args.verify_each;
    options.verify_each = args.verify_each;
    options.allow_ssa_output = matches!(emit, Emit::Graph | Emit::Program(Format::ThreeAddr));
    let pipeline = args.passes.unwrap_or_else(|| args.level.pipeline());
    let report = pipeline.run(&mut program.module, &options).map_err(|error| {
        Failure::new(Status::BadInput, format!("{error}\nnote: this is a bug in optc"))
    })?;
    let optimized = Instant::now();

    let text = match emit {
        Emit::Graph => optc::report::control_flow_graph(&program.module),
        Emit::Program(_) => formats::write(&program.module)
            .map_err(|error| program.failure(Status::BadInput, &error.into()))?,
    };
    output::save(&args.output, &text)?;
    if args.time_passes {
        show_times(reading, &report, optimized.elapsed(), start.elapsed());
    }
    Ok(())
}

/// Sizes the pool that reading, the passes and writing share. This thread is one of its members.
fn limit_threads(jobs: NonZeroUsize) -> Result<(), Failure> {
    // Far more threads than cores would only cost time and memory.
    let most = 4 * std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs.get().min(most));
    pool.use_current_thread().build_global().map_err(|error| {
        Failure::new(Status::BadInput, format!("cannot start {jobs} threads: {error}"))
    })
}

fn show_times(reading: Duration, report: &Report, writing: Duration, total: Duration) {
    let row = |name: &str, time: Duration| format!("{name:<14}{:>10.3}", time.as_secs_f64() * 1e3);
    terminal::say(format!("{:<14}{:>10}{:>9}{:>10}", "phase", "ms", "runs", "rewrites"));
    terminal::say(row("read", reading));
    for pass in report.passes() {
        terminal::say(format!(
            "{}{:>9}{:>10}",
            row(pass.name, pass.time),
            pass.runs,
            pass.rewrites
        ));
    }
    terminal::say(row("write", writing));
    terminal::say(row("total (wall)", total));
}
