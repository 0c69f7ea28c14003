//! Times optc, LLVM's `opt` and Cranelift on the same programs, in one run.

mod process;
mod shapes;

pub use process::measure_here;

use std::error::Error;
use std::fs;
use std::path::Path;
use std::process::Command;

use clap::ValueEnum;
use optc::formats::{self, Format};
use optc::interp::{RunOptions, Verdict, compare};

use crate::tools::{self, build};
use process::{Cost, measure, run};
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
    let root = tools::root();
    let peer =
        || build(&root.join("xtask/cranelift"), "optc-cranelift-peer", "optc-cranelift-peer");
    let bench = Bench {
        folder: tempfile::tempdir()?,
        optc: build(&root, "optc-cli", "optc")?,
        llvm: tools::llvm_opt().filter(|_| !args.alone),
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

/// How many times as long `slow` takes as `fast`, if both were run.
fn ratio(slow: Option<Cost>, fast: Option<Cost>) -> String {
    slow.zip(fast).map_or("-".into(), |(slow, fast)| {
        format!("{}{:.1}", if slow.overran() { ">" } else { "" }, slow.seconds / fast.seconds)
    })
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

    /// Checks a result, and gives the share of executed instructions that it has left.
    fn steps_left(input: &str, output: &str, format: Format) -> Result<f64> {
        let [before, after] =
            [input, output].map(|it| -> Result<_> { Ok(optc::parse(&fs::read_to_string(it)?)?) });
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
        let small_in = self.write(shape, self.size, format)?;
        let large_in = self.write(shape, 10 * self.size, format)?;
        let [small_out, large_out] = ["small", "large"].map(|name| self.path(name));
        let opt = self.llvm.as_deref().filter(|_| format == Format::Bril);
        let peer = self.cranelift.as_deref().filter(|_| format == Format::Bril);
        let ssa = opt.map(|opt| self.llvm_input(opt, &small_in)).transpose()?.unwrap_or_default();
        let has_functions = matches!(shape, Shape::Module | Shape::Chain);
        let large_j1 = [&*self.optc, "-j1", &large_in, "-o", &large_out];
        let [small, llvm, small_j1, cranelift, large, large_j1] = measure([
            &[&self.optc, &small_in, "-o", &small_out],
            &opt.map_or(vec![], |opt| vec![opt, "-passes=default<O2>", "-S", &ssa]),
            &peer.map_or(vec![], |_| vec![&*self.optc, "-j1", &small_in, "-o", &small_out]),
            &peer.map_or(vec![], |peer| vec![peer, &small_in]),
            &[&self.optc, "-j2", &large_in, "-o", &large_out],
            if has_functions { &large_j1 } else { &[] },
        ])?;
        let its_memory = cranelift.map_or("-".into(), |it| format!("{:.0}", it.megabytes));
        let (llvm, cranelift) = (ratio(llvm, small), ratio(cranelift, small_j1));
        let speedup = ratio(large_j1, large);
        let (small, large) = small.zip(large).expect("optc always runs");
        let left = Self::steps_left(&small_in, &small_out, format)?;
        let large_left = Self::steps_left(&large_in, &large_out, format)?;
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

    /// LLVM is given SSA form for nothing, unless even that takes it too long.
    fn llvm_input(&self, opt: &str, input: &str) -> Result<String> {
        let (plain, ssa) = (self.path("plain.ll"), self.path("ssa.ll"));
        run(&[&self.optc, "-O0", "--emit", "llvm", input, "-o", &plain])?;
        let promotion = run(&[opt, "-passes=mem2reg", "-S", &plain, "-o", &ssa])?;
        Ok(if promotion.overran() { plain } else { ssa })
    }

    fn small_jobs(&self, root: &Path) -> Result<()> {
        let listing = root.join("fixtures/examples/countdown.3addr").display().to_string();
        let [ours, cat] = measure([&[&self.optc, &listing], &["cat", &listing]])?;
        println!("\nA short listing takes {} times as long as `cat`.", ratio(ours, cat));
        let spin = self.path("spin");
        fs::write(&spin, "L: x := x * 3\nx := x + n\nn := n - 1\nif n > 0 goto L\nprint x\n")?;
        let [spun] = measure([&[&self.optc, "run", &spin, "n=25000000"]])?;
        let seconds = spun.expect("optc always runs").seconds;
        println!("`optc run` executes {:.0} million instructions a second.", 100.0 / seconds);
        Ok(())
    }
}
