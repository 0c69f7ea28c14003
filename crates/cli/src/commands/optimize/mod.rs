//! The main job: read a program, optimize it and write it.

mod emit;
mod figures;
mod patch;
mod watch;

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Instant;

use optc::OptLevel;
use optc::formats::{self, Format};
use optc::ir::Module;
use optc::pass::{Options, Pipeline};
use optc::report::Diff;

use crate::failure::{Failure, Status};
use crate::input::{self, Program, ReadArgs};
use crate::output;
pub use emit::Emit;
use watch::WatchArgs;

#[derive(clap::Args)]
pub struct Args {
    /// The program, or several with --out-dir; `-` is standard input
    #[arg(default_value = "-", value_name = "FILE")]
    files: Vec<PathBuf>,
    /// 0: only convert; 1: the textbook passes; 2: for speed; 3: the same, however long a listing gets; s: for size
    #[arg(short = 'O', default_value = "2", value_parser = level, overrides_with = "level")]
    level: OptLevel,
    /// Run these passes instead of a level, such as `copy-prop,repeat(const-fold,dce)`
    #[arg(long, value_name = "LIST", value_parser = pipeline, conflicts_with = "level")]
    passes: Option<Pipeline>,
    /// Leave these passes out
    #[arg(long, value_name = "PASS", value_delimiter = ',', value_parser = pass_name)]
    disable: Vec<&'static str>,
    /// Stop optimizing after N rewrites, to bisect for a wrong one
    #[arg(long, value_name = "N")]
    opt_limit: Option<u64>,
    #[command(flatten)]
    read: ReadArgs,
    /// 3addr, tree, bril, bril-json, csc, llvm, or dot for the control-flow graph [default: the input's]
    #[arg(long, value_name = "FORMAT")]
    emit: Option<Emit>,
    /// Write what changed instead of the program
    #[arg(long, value_name = "FORM", num_args = 0..=1, require_equals = true, default_missing_value = "view")]
    diff: Option<DiffForm>,
    /// Put each instruction's source position in Bril JSON output
    #[arg(short, long)]
    positions: bool,
    /// The file to write, which is replaced only once the whole result exists
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    /// Write each result to a file of its input's name in this folder
    #[arg(long, value_name = "DIR", conflicts_with = "output")]
    out_dir: Option<PathBuf>,
    /// The most threads to use [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Verify the IR before the first pass and after each
    #[arg(long)]
    verify_each: bool,
    #[command(flatten)]
    watch: WatchArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum DiffForm {
    /// To read: comments, spacing and renumbering do not count, and it cannot be applied
    View,
    /// For `git apply` or `patch -p1`: it turns the file into the result
    Patch,
}

fn level(text: &str) -> Result<OptLevel, &'static str> {
    let named = |level: &&OptLevel| level.name().strip_prefix('O') == Some(text);
    OptLevel::ALL.iter().find(named).copied().ok_or("expected -O0, -O1, -O2, -O3 or -Os")
}

pub fn pipeline(text: &str) -> Result<Pipeline, optc::pass::PipelineError> {
    Pipeline::parse(text, &optc::registry())
}

fn pass_name(text: &str) -> Result<&'static str, String> {
    optc::registry().pass(text).map(|info| info.name).map_err(|error| error.message)
}

pub fn main(args: &Args) -> Result<(), Failure> {
    if args.jobs.is_some() || args.files.iter().any(|file| is_large(file)) {
        start_threads(args.jobs)?;
    }
    let mut pipeline = args.passes.clone().unwrap_or_else(|| args.level.pipeline());
    for name in &args.disable {
        let needed =
            || usage(format!("`{name}` cannot be disabled: it runs wherever it is needed"));
        pipeline = pipeline.without(name).ok_or_else(needed)?;
    }
    match (&args.files[..], &args.out_dir) {
        ([_, _, ..], _) if args.watch.writes_files() => {
            Err(usage("--report and --dump-dir take one input file"))
        }
        (files, Some(folder)) => optimize_into(folder, files, args, &pipeline),
        ([file], None) => output::save(&args.output, &optimize(file, args, &pipeline)?.0),
        _ => Err(usage("several input files need `--out-dir DIR`")),
    }
}

fn usage(message: impl std::fmt::Display) -> Failure {
    Failure::new(Status::BadUsage, message)
}

/// Optimizes each file that it can, and reports each of the others.
fn optimize_into(
    folder: &Path,
    files: &[PathBuf],
    args: &Args,
    pipeline: &Pipeline,
) -> Result<(), Failure> {
    if files.iter().any(|file| file == Path::new("-")) {
        return Err(usage("--out-dir needs input files with names"));
    }
    output::make_folder(folder)?;
    let mut sources = HashMap::new();
    let mut result = Ok(());
    for file in files {
        let saved = optimize(file, args, pipeline).and_then(|(text, extension)| {
            let path = folder.join(file.file_name().unwrap_or_default());
            let path = extension.map_or(path.clone(), |new| path.with_extension(new));
            let first = *sources.entry(path.clone()).or_insert(file);
            if first != file {
                let (first, file, path) = (first.display(), file.display(), path.display());
                return Err(usage(format!(
                    "{file} is not written: {path} holds the result of {first}"
                )));
            }
            output::save(&path, &text)
        });
        if let Err(failure) = saved {
            result = Err(Failure { status: failure.status, text: None });
            failure.report();
        }
    }
    result
}

/// The bytes to write for `file`, and its extension if that is not the input's.
fn optimize(
    file: &Path,
    args: &Args,
    pipeline: &Pipeline,
) -> Result<(Vec<u8>, Option<&'static str>), Failure> {
    let start = Instant::now();
    let (name, bytes) = input::load(file)?;
    let to_patch = (args.diff == Some(DiffForm::Patch)).then(|| bytes.clone());
    let mut program = Program::from_bytes(name, bytes, &args.read)?;
    let own = Emit::Program(program.format);
    let emit = args.emit.unwrap_or(own);
    if let Some(emit) = args.emit {
        emit.prepare(&mut program.module);
    }
    if args.positions && !formats::show_positions(&mut program.module) {
        return Err(usage("--positions needs `--emit bril-json`"));
    }
    let reading = start.elapsed();

    let mut options = Options::default();
    (options.verify_input, options.verify_each) = (args.verify_each, args.verify_each);
    options.allow_ssa_output = emit.can_say_ssa();
    options.rewrite_limit = args.opt_limit;
    let before = (args.diff == Some(DiffForm::View)).then(|| Module::clone(&program.module));
    let report = args.watch.run(pipeline, &mut program, options)?;

    let optimized = Instant::now();
    let mut text = emit.write(&program.module, &program)?;
    let mut extension = (emit != own || program.format == Format::While).then(|| emit.extension());
    if let Some(mut before) = before {
        optc::optimize(&mut before, OptLevel::O0).map_err(Failure::internal)?;
        let diff = match emit {
            Emit::Program(_) => Diff::of_modules(&before, &program.module),
            _ => Diff::of_texts(&emit.write(&before, &program)?, &text),
        };
        let is_shown = args.out_dir.is_none() && args.output == Path::new("-");
        let names = [program.name(), &format!("{} (optimized)", program.name())];
        text = diff.render_for_reading(names, is_shown && output::has_colour());
        extension = Some("diff");
    }
    let result = match to_patch {
        Some(old) => (patch::of_file(file, &old, &text), Some("patch")),
        None => (text.into_bytes(), extension),
    };
    if args.watch.time_passes {
        figures::show_times(reading, &report, optimized.elapsed(), start.elapsed());
    }
    Ok(result)
}

/// Whether a file will surely need threads. For any other they start on demand, if at all.
fn is_large(file: &Path) -> bool {
    file.metadata().is_ok_and(|it| it.len() > 256 << 10)
}

/// Starts the pool that reading, the passes and writing share. This thread is one of its members,
/// which saves a sleep and a waking at each parallel step.
fn start_threads(jobs: Option<NonZeroUsize>) -> Result<(), Failure> {
    // Far more threads than cores would only cost time and memory.
    let most = 4 * std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
    // Zero asks for rayon's default.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs.map_or(0, |it| it.get().min(most)));
    pool.use_current_thread()
        .build_global()
        .map_err(|error| Failure::new(Status::BadInput, format!("cannot start threads: {error}")))
}
