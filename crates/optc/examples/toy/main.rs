//! A whole compiler for a toy language: `cargo run --example toy [FILE]`.
//!
//! `parse` reads the source into a tree, `lower` builds a module from that, -O2 optimizes it with
//! the pass in `square` beside its own, and the interpreter runs it. The language's `**` is an
//! operation that optc lacks, so it travels as a call of a pure external function.

mod lower;
mod parse;
mod square;

use std::error::Error;
use std::io::{self, Write};

use optc::interp::{Ending, Host, HostError, RunOptions, World, run_with_host};
use optc::ir::{Const, Module};
use optc::pass::{Options, Pipeline, Remark};

const SAMPLE: &str = include_str!("sample.toy");

fn compile(source: &str) -> Result<(Module, Vec<Remark>), Box<dyn Error>> {
    let mut module = lower::module(&parse::program(source)?)?;
    let pipeline = Pipeline::parse("O2,square,O2", optc::registry().add(square::Square))?;
    let mut options = Options::default();
    options.remarks = true;
    let remarks = pipeline.run(&mut module, &options)?.remarks().to_vec();
    Ok((module, remarks))
}

/// The run-time library: what `**` does.
struct Runtime;

impl Host for Runtime {
    fn call(
        &mut self,
        name: &str,
        args: &[Const],
        _: &mut World<'_, '_>,
    ) -> Result<Option<Vec<Const>>, HostError> {
        let (lower::POWER, &[Const::Int(base), Const::Int(exponent)]) = (name, args) else {
            return Ok(None);
        };
        Ok(Some(vec![Const::Int(base.wrapping_pow(exponent as u32))]))
    }
}

fn run(module: &Module, output: &mut impl Write) -> Result<(), Box<dyn Error>> {
    let outcome = run_with_host(module, &RunOptions::default(), &mut Runtime, io::empty(), output)?;
    match outcome.ending {
        Ending::Finished => Ok(()),
        ending => Err(format!("{}: {ending}", outcome.place).into()),
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let source = std::env::args().nth(1).map_or(Ok(SAMPLE.into()), std::fs::read_to_string)?;
    let (module, remarks) = compile(&source)?;
    for remark in remarks.iter().filter(|remark| remark.pass == "square") {
        eprintln!("line {}: {}", remark.loc.map_or(0, |loc| loc.line()), remark.message);
    }
    eprintln!("{module}");
    run(&module, &mut io::stdout())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn output(source: &str) -> Result<String, Box<dyn Error>> {
        let mut printed = Vec::new();
        run(&compile(source)?.0, &mut printed)?;
        Ok(String::from_utf8(printed)?)
    }

    #[test]
    fn the_sample_runs() {
        assert_eq!(output(SAMPLE).unwrap(), "333833500\n1024\n");
    }

    #[test]
    fn its_own_pass_fires_on_the_line_of_the_source() {
        let (_, remarks) = compile(SAMPLE).unwrap();
        let ours = remarks.iter().find(|remark| remark.pass == "square").unwrap();
        assert_eq!(ours.loc.unwrap().line(), 2);
    }

    #[test]
    fn mistakes_and_traps_name_their_lines() {
        let error = |source| output(source).unwrap_err().to_string();
        assert!(
            error("fn main() {\n print y;\n}").contains("`y` is read but never assigned (line 2)")
        );
        assert!(error("fn main() {\n\n print 1 +;\n}").starts_with("line 3"));
        assert!(error("fn main() {\n x = 0;\n print 1 / x;\n}").contains("line 3"));
    }
}
