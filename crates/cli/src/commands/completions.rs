//! `optc completions`: prints a script that completes commands and options.

use clap::CommandFactory;
use clap_complete::Shell;

use crate::failure::Failure;
use crate::{Cli, output};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(optc completions bash)")]
pub struct Args {
    /// The shell that will read the script
    shell: Shell,
}

pub fn main(args: &Args) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "optc", &mut script);
    output::print(&script)
}
