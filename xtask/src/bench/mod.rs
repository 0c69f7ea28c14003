//! Times optc, LLVM's `opt` and Cranelift on the same programs, in one run.

mod process;
mod shapes;

pub use process::measure_here;

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use clap::ValueEnum;
use optc::formats::{self, Format};
use optc::interp::{RunOptions, Verdict, compare};

use process::{Cost, measure};
use shapes::Shape;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

#[derive(clap::Args)]
pub struct Args {
    /// The shapes to run [default: all]
    shapes: Vec<Shape>,
    /// The instructions in the smaller programs; the larger have ten times as many
    #[arg(long, default_value_t = 100_000)]
    size: usize,
    /// Time only optc
    #[arg(long)]
    alone: bool,
}

struct Bench {
    folder: tempfile::TempDir,
    optc: String,
    llvm: Option<String>,
    cranelift: Option<String>,
    size: usize,
}

pub fn main(args: &Args) -> Result<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let is_installed = |name: &String| Command::new(name).arg("--version").output().is_ok();
    let opts = (14..=30).rev().map(|version| format!("opt-{version}")).chain(["opt".to_owned()]);
    let peer =
        || build(&root.join("xtask/cranelift"), "optc-cranelift-peer", "optc-cranelift-peer");
    let bench = Bench {
        folder: tempfile::tempdir()?,
        optc: build(&root, "optc-cli", "optc")?,
        llvm: opts.filter(|_| !args.alone).find(is_installed),
        cranelift: (!args.alone).then(peer).transpose()?,
        size: args.size,
    };
    println!("optc -O2 at {} instructions, and at ten times that", args.size);
    println!(
        "The peers' columns are their times over optc's: `{} -O2`, and Cranelift against -j 1.",
        bench.llvm.as_deref().unwrap_or("no opt")
    );
    println!(
        "\n{:<16}{:>8}{:>9}{:>8}{:>11}{:>7} |{:>7}{:>7}{:>7}{:>7}{:>14}",
        "program",
        "ms",
        "Minst/s",
        "LLVM",
        "Cranelift",
        "its MB",
        "s",
        "growth",
        "MB",
        "j1/j2",
        "steps left"
    );
    let shapes = if args.shapes.is_empty() { Shape::value_variants() } else { &args.shapes };
    shapes.iter().try_for_each(|&shape| bench.row(shape, Format::Bril))?;
    [Format::ThreeAddr, Format::Tree]
        .into_iter()
        .try_for_each(|format| bench.row(shapes[0], format))?;
    bench.small_jobs(&root)?;
    println!("\nThe phases of {:?}, on one thread:", shapes[0]);
    let input = bench.write(shapes[0], args.size, Format::Bril)?;
    Command::new(&bench.optc)
        .args(["-j1", "--time-passes", &input, "-o", &bench.path("out")])
        .status()?;
    Ok(())
}

/// Builds a binary for release, and gives its path.
fn build(workspace: &Path, package: &str, binary: &str) -> Result<String> {
    let target =
        std::env::var_os("CARGO_TARGET_DIR").map_or(workspace.join("target"), PathBuf::from);
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(workspace).args([
        "build",
        "--quiet",
        "--locked",
        "--release",
        "--package",
        package,
    ]);
    match cargo.arg("--target-dir").arg(&target).status()?.success() {
        true => Ok(target.join("release").join(binary).display().to_string()),
        false => Err(format!("cannot build {package}").into()),
    }
}

impl Bench {
    fn path(&self, name: &str) -> String {
        self.folder.path().join(name).display().to_string()
    }

    fn write(&self, shape: Shape, size: usize, format: Format) -> Result<String> {
        let path = self.path(&format!("input-{size}"));
        fs::write(&path, formats::write(&shapes::program(shape, size, format))?)?;
        Ok(path)
    }

    fn optimize(&self, input: &str, flags: &[&str]) -> Result<Cost> {
        measure(&[&[&self.optc, input, "-o", &self.path("out")], flags].concat())
    }

    /// Checks the latest result, and gives the share of executed instructions that it has left.
    fn steps_left(&self, input: &str, format: Format) -> Result<f64> {
        let [before, after] = [input, &self.path("out")]
            .map(|it| -> Result<_> { Ok(optc::parse(&fs::read_to_string(it)?)?) });
        let args: &[&str] = if format == Format::Tree { &[] } else { &["3", "7"] };
        let both = compare(
            &before?,
            &after?,
            &RunOptions::with_args(args.iter().copied()).with_fuel(1 << 30),
            b"",
        )?;
        match both.verdict {
            Verdict::Same => Ok(both.other.steps as f64 / both.original.steps as f64),
            verdict => Err(format!("the result is wrong: {verdict}").into()),
        }
    }

    fn row(&self, shape: Shape, format: Format) -> Result<()> {
        let input = self.write(shape, self.size, format)?;
        let (small, left) = (self.optimize(&input, &[])?, self.steps_left(&input, format)?);
        let times = |peer: Cost, ours: Cost| {
            format!("{}{:.1}", if peer.overran() { ">" } else { "" }, peer.seconds / ours.seconds)
        };
        let (mut llvm, mut cranelift, mut its_memory) =
            ("-".to_owned(), "-".to_owned(), "-".to_owned());
        if let Some(opt) = self.llvm.as_ref().filter(|_| format == Format::Bril) {
            llvm = times(self.time_llvm(opt, &input)?, small);
        }
        if let Some(peer) = self.cranelift.as_ref().filter(|_| format == Format::Bril) {
            let theirs = measure(&[peer, &input])?;
            (cranelift, its_memory) = (
                times(theirs, self.optimize(&input, &["-j1"])?),
                format!("{:.0}", theirs.megabytes),
            );
        }
        let input = self.write(shape, 10 * self.size, format)?;
        let (large, large_left) =
            (self.optimize(&input, &["-j2"])?, self.steps_left(&input, format)?);
        let speedup = match shape {
            Shape::Module | Shape::Chain => times(self.optimize(&input, &["-j1"])?, large),
            _ => "-".to_owned(),
        };
        println!(
            "{:<16}{:>8.0}{:>9.2}{llvm:>8}{cranelift:>11}{its_memory:>7} |{:>7.2}{:>7.1}{:>7.0}{speedup:>7}{left:>8.3}{large_left:>6.3}",
            format!("{shape:?} {format}").to_lowercase(),
            small.seconds * 1e3,
            self.size as f64 / small.seconds / 1e6,
            large.seconds,
            large.seconds / small.seconds,
            large.megabytes,
        );
        Ok(())
    }

    /// LLVM is given SSA form for nothing.
    fn time_llvm(&self, opt: &str, input: &str) -> Result<Cost> {
        let (plain, ssa) = (self.path("plain.ll"), self.path("ssa.ll"));
        Command::new(&self.optc).args(["-O0", "--emit", "llvm", input, "-o", &plain]).status()?;
        let promotion = measure(&[opt, "-passes=mem2reg", "-S", &plain, "-o", &ssa])?;
        if promotion.overran() {
            Ok(promotion)
        } else {
            measure(&[opt, "-passes=default<O2>", "-S", &ssa])
        }
    }

    fn small_jobs(&self, root: &Path) -> Result<()> {
        let listing = root.join("fixtures/examples/countdown.3addr").display().to_string();
        let start =
            measure(&[&self.optc, &listing])?.seconds / measure(&["cat", &listing])?.seconds;
        println!("\nA short listing takes {start:.1} times as long as `cat`.");
        let spin = self.path("spin");
        fs::write(&spin, "L: x := x * 3\nx := x + n\nn := n - 1\nif n > 0 goto L\nprint x\n")?;
        let seconds = measure(&[&self.optc, "run", &spin, "n=25000000"])?.seconds;
        println!("`optc run` executes {:.0} million instructions a second.", 100.0 / seconds);
        Ok(())
    }
}
