//! Reading the program that a command works on.

use std::fs;
use std::io::{self, Read};
use std::mem::ManuallyDrop;
use std::path::Path;

use optc::formats::tree::Year;
use optc::formats::{self, Diagnostic, Format, ReadOptions, Source};
use optc::ir::Module;

use crate::failure::{Failure, Status};
use crate::terminal;

/// The options of every command that reads a program.
#[derive(clap::Args)]
pub struct ReadArgs {
    /// The input's format: 3addr, while, tree, csc, bril or bril-json [default: by its content]
    #[arg(long, value_name = "FORMAT")]
    from: Option<Format>,
    /// The variables whose last values matter [default: the program decides]
    #[arg(long, value_name = "x,y", value_delimiter = ',')]
    live_out: Option<Vec<String>>,
    /// The dialect of tree IR, from 2018 to 2023 [default: by its content]
    #[arg(long, value_name = "YEAR", value_parser = year)]
    tree_year: Option<Year>,
}

fn year(text: &str) -> Result<Year, &'static str> {
    text.parse().ok().and_then(Year::of).ok_or("expected a year from 2018 to 2023")
}

/// A program that has been read and checked.
pub struct Program {
    /// Never dropped: the process is about to end, which frees it faster.
    pub module: ManuallyDrop<Module>,
    pub format: Format,
    source: Source,
}

impl Program {
    /// Reads `path`, or standard input for `-`, and shows the warnings.
    pub fn read(path: &Path, args: &ReadArgs) -> Result<Program, Failure> {
        let (name, bytes) = load(path)?;
        Program::from_bytes(name, bytes, args)
    }

    /// Like [`Program::read`], for what [`load`] gave.
    pub fn from_bytes(name: String, bytes: Vec<u8>, args: &ReadArgs) -> Result<Program, Failure> {
        let source = Source::from_bytes(name, bytes)
            .map_err(|error| Failure::new(Status::BadInput, error))?;
        let mut options = ReadOptions::default();
        options.format = args.from;
        options.tree_year = args.tree_year;
        options.live_out = args.live_out.as_ref().map(|names| {
            names
                .iter()
                .map(|name| name.trim().to_owned())
                .filter(|name| !name.is_empty())
                .collect()
        });
        let parsed = formats::read(&source, &options)
            .map_err(|error| failure(Status::BadInput, &error, &source))?;
        for warning in &parsed.warnings {
            terminal::say(warning.render(&source, terminal::has_colour()));
        }
        Ok(Program { module: ManuallyDrop::new(parsed.module), format: parsed.format, source })
    }

    /// The name of its file.
    pub fn name(&self) -> &str {
        self.source.name()
    }

    /// Its text, as it was read.
    pub fn text(&self) -> &str {
        self.source.text()
    }

    /// A diagnostic as it looks on stderr, with its line of this program.
    pub fn render(&self, diagnostic: &Diagnostic) -> String {
        diagnostic.render(&self.source, terminal::has_colour())
    }

    /// A failure that shows its place in this program.
    pub fn failure(&self, status: Status, error: &Diagnostic) -> Failure {
        failure(status, error, &self.source)
    }
}

fn failure(status: Status, error: &Diagnostic, source: &Source) -> Failure {
    Failure { status, text: Some(error.render(source, terminal::has_colour())) }
}

/// The name and the bytes of `path`, or of standard input for `-`.
pub fn load(path: &Path) -> Result<(String, Vec<u8>), Failure> {
    let (name, bytes) = if path == Path::new("-") {
        ("<stdin>".to_owned(), read_all(io::stdin(), 0))
    } else {
        let read = |file: fs::File| read_all(&file, file.metadata()?.len());
        (path.display().to_string(), fs::File::open(path).and_then(read))
    };
    let bytes = bytes
        .map_err(|error| Failure::new(Status::BadInput, format!("cannot read {name}: {error}")))?;
    Ok((name, bytes))
}

/// Reads all of `from`, which is known to have at least `size` bytes.
fn read_all(from: impl Read, size: u64) -> io::Result<Vec<u8>> {
    /// About ten million instructions.
    const MAX_BYTES: u64 = 256 << 20;
    let mut bytes = Vec::new();
    if size <= MAX_BYTES {
        bytes.reserve_exact(size as usize);
        from.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    }
    if size.max(bytes.len() as u64) > MAX_BYTES {
        return Err(io::Error::other(format!(
            "it is over the size limit of {} MiB",
            MAX_BYTES >> 20
        )));
    }
    Ok(bytes)
}
