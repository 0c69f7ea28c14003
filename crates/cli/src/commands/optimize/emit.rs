//! The kinds of output.

use std::str::FromStr;

use optc::formats::{self, Format};
use optc::ir::{Module, Target};

use crate::failure::{Failure, Status};
use crate::input::Program;
use crate::terminal;

/// What to write.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Emit {
    Program(Format),
    Llvm,
    Graph,
}

/// The outputs that cannot be read back.
const OTHERS: [(&str, Emit); 2] = [("llvm", Emit::Llvm), ("dot", Emit::Graph)];

impl FromStr for Emit {
    type Err = String;

    fn from_str(text: &str) -> Result<Emit, String> {
        if let Some(&(_, emit)) = OTHERS.iter().find(|(name, _)| *name == text) {
            return Ok(emit);
        }
        let others = OTHERS.map(|(name, _)| name).join(", ");
        match text {
            "while" => Err("WHILE is only read; its programs are written as `3addr`".to_owned()),
            _ => text.parse().map(Emit::Program).map_err(|error| format!("{error}, {others}")),
        }
    }
}

impl Emit {
    /// What `--emit` takes.
    pub fn names() -> impl Iterator<Item = &'static str> {
        let formats = Format::ALL.iter().map(|format| format.name());
        formats.filter(|name| name.parse::<Emit>().is_ok()).chain(OTHERS.map(|(name, _)| name))
    }

    /// Tells the passes what this output can express.
    pub fn prepare(self, module: &mut Module) {
        match self {
            Emit::Program(format) => formats::convert(module, format),
            Emit::Llvm => (module.target, module.dialect) = (Target::NATIVE, None),
            Emit::Graph => {}
        }
    }

    pub fn can_say_ssa(self) -> bool {
        matches!(self, Emit::Graph | Emit::Program(Format::ThreeAddr))
    }

    pub fn extension(self) -> &'static str {
        match self {
            Emit::Program(Format::Bril) => "bril",
            Emit::Program(Format::BrilJson) => "json",
            Emit::Program(Format::Tree) => "ir",
            Emit::Program(_) => "3addr",
            Emit::Llvm => "ll",
            Emit::Graph => "dot",
        }
    }

    /// The text of `module`, which came from `source`.
    pub fn write(self, module: &Module, source: &Program) -> Result<String, Failure> {
        let text = match self {
            Emit::Graph => Ok(optc::report::control_flow_graph(module)),
            Emit::Llvm => formats::write_llvm(module),
            Emit::Program(_) => formats::write(module),
        };
        let text = text.map_err(|error| source.failure(Status::BadInput, &error.into()))?;
        if matches!(self, Emit::Program(_)) {
            for warning in formats::write_warnings(module) {
                terminal::say(source.render(&warning));
            }
        }
        Ok(text)
    }
}
