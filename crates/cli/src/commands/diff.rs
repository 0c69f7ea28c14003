//! `optc diff`: shows how the texts of two programs differ.

use std::path::PathBuf;

use optc::report::Diff;

use crate::failure::Failure;
use crate::input::{Program, ReadArgs};
use crate::output;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  optc -O1 program.3addr | optc diff program.3addr -")]
pub struct Args {
    /// The old program; `-` is standard input
    a: PathBuf,
    /// The new program
    b: PathBuf,
    #[command(flatten)]
    read: ReadArgs,
}

pub fn main(args: &Args) -> Result<(), Failure> {
    let (mut a, mut b) = (Program::read(&args.a, &args.read)?, Program::read(&args.b, &args.read)?);
    if a.format != b.format {
        // The native text is the one that can say both.
        (a.module.dialect, b.module.dialect) = (None, None);
    }
    let diff = Diff::of_modules(&a.module, &b.module);
    output::print(&diff.render_for_reading([a.name(), b.name()], output::has_colour()))?;
    if diff.is_empty() { Ok(()) } else { Err(Failure::DIFFERENT) }
}
