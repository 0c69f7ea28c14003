//! `optc check`: reports likely mistakes.

use std::path::PathBuf;

use optc::formats::Diagnostic;
use optc::textbook::{self, Finding};

use crate::failure::{Failure, Status};
use crate::input::{Program, ReadArgs};
use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    /// The program; `-` is standard input
    #[arg(default_value = "-")]
    file: PathBuf,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn main(args: Args) -> Result<(), Failure> {
    let input = Program::read(&args.file, &args.read)?;
    let findings = textbook::check(&textbook::Program::new(&input.module))
        .map_err(|error| Failure::new(Status::BadInput, error))?;
    for finding in &findings {
        terminal::say(input.render(&diagnostic(finding)));
    }
    if findings.iter().any(Finding::is_error) {
        return Err(Failure { status: Status::BadInput, text: None });
    }
    Ok(())
}

fn diagnostic(finding: &Finding) -> Diagnostic {
    let message = finding.message.clone();
    let plain =
        if finding.is_error() { Diagnostic::error(message) } else { Diagnostic::warning(message) };
    finding.cause.iter().fold(plain.at(finding.loc), Diagnostic::with_help)
}
