//! `optc reduce`: shrinks a program while it still fails.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use optc::OptLevel;
use optc::interp::{Search, equivalence};
use optc::ir::Module;
use optc::pass::{Options, Pipeline};
use optc::report::remark_text;
use optc_testkit::{first_wrong_rewrite, reduce};

use super::optimize::pipeline;
use crate::failure::{Failure, Status};
use crate::input::{Program, ReadArgs};
use crate::{output, terminal};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  optc reduce wrong.bril\n  \
    optc reduce crash.3addr --test './still-crashes.sh' -o small.3addr")]
pub struct Args {
    /// The program; `-` is standard input
    file: PathBuf,
    /// A shell command that gets a candidate's path as its last argument, and exits with 0 if that
    /// still fails [default: the passes change what it does]
    #[arg(long, value_name = "COMMAND")]
    test: Option<String>,
    /// The passes under suspicion [default: O2]
    #[arg(long, value_name = "LIST", value_parser = pipeline, conflicts_with = "test")]
    passes: Option<Pipeline>,
    /// Arguments to run it on, as `optc run` takes them, besides boundary and random ones
    #[arg(long, value_name = "'ARG...'", allow_hyphen_values = true, conflicts_with = "test")]
    input: Vec<String>,
    /// The file to write
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn main(args: &Args) -> Result<(), Failure> {
    let program = Program::read(&args.file, &args.read)?;
    let small = match &args.test {
        Some(command) => by_command(&program.module, command, &args.file)?,
        None => by_behaviour(&program.module, args)?,
    };
    output::save(&args.output, &small.to_string())
}

fn nothing_to_reduce(why: &str) -> Failure {
    Failure::new(Status::BadInput, format!("there is nothing to reduce: {why}"))
}

fn by_command(module: &Module, command: &str, file: &Path) -> Result<Module, Failure> {
    let folder =
        tempfile::tempdir().map_err(|error| Failure::writing("a temporary folder", &error))?;
    let path = folder.path().join("candidate").with_extension(file.extension().unwrap_or_default());
    let fails = |text: &str| {
        fs::write(&path, text)?;
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("{command} \"$1\""), "sh"]).arg(&path);
        Ok(shell
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .status()?
            .success())
    };
    match fails(&module.to_string()) {
        Ok(true) => Ok(reduce(module, |_, text| fails(text).is_ok_and(|fails| fails))),
        Ok(false) => {
            Err(nothing_to_reduce(&format!("`{command}` does not exit with 0 on this program")))
        }
        Err::<_, std::io::Error>(error) => {
            Err(Failure::new(Status::BadInput, format!("cannot run `{command}`: {error}")))
        }
    }
}

fn by_behaviour(module: &Module, args: &Args) -> Result<Module, Failure> {
    let pipeline = args.passes.clone().unwrap_or_else(|| OptLevel::O2.pipeline());
    let mut search = Search::default();
    let mut options = Options::default();
    search.given = args
        .input
        .iter()
        .map(|line| line.split_whitespace().map(str::to_owned).collect())
        .collect();
    search.names = ["the input", "the result"].map(String::from);
    options.verify_each = true;
    let difference = |module: &Module, result: &Module, search: &Search| {
        let evidence = equivalence(module, result, search).ok()?;
        evidence.counterexample.or(evidence.overrun)
    };
    // What went wrong, and the arguments that show it.
    let fault = |module: &Module, search: &Search| {
        let mut result = module.clone();
        match pipeline.run(&mut result, &options) {
            Ok(_) => difference(module, &result, search).map(|it| (it.to_string(), it.args)),
            Err(error) => Some((error.to_string(), Vec::new())),
        }
    };
    let Some((_, telling)) = fault(module, &search) else {
        return Err(nothing_to_reduce(
            "no input was found on which the passes change what it does",
        ));
    };
    if !telling.is_empty() {
        (search.given, search.random) = (vec![telling], 0);
    }
    let small = reduce(module, |candidate, _| fault(candidate, &search).is_some());
    if let Some((how, _)) = fault(&small, &search) {
        terminal::say(how);
    }
    match first_wrong_rewrite(&small, &pipeline, |result| {
        difference(&small, result, &search).is_some()
    }) {
        Some((number, remark)) => {
            terminal::say(format!(
                "the first rewrite at fault is number {number}:\n{}",
                remark_text(&remark, "result")
            ));
        }
        None => terminal::say("no single optional rewrite is at fault"),
    }
    Ok(small)
}
