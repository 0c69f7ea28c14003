//! Written instructions, which may refer to others that do not have their numbers yet.

use std::fmt;
use std::rc::Rc;

use hashbrown::HashMap;
use optc_ir::{Block, FuncId, Var};
use smallvec::SmallVec;

use crate::syntax::Opcode;

/// Something that gets the number of an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Anchor {
    Function(FuncId),
    Block(FuncId, Block),
    /// The one instruction that computes a variable.
    Definition(FuncId, Var),
}

/// An operand.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Arg {
    Constant(i64),
    Register(usize),
    Anchored(Anchor),
    GlobalPointer,
    FramePointer,
    /// `name#offset`.
    Named(Rc<str>, i64),
}

#[derive(Default)]
pub(super) struct Code {
    lines: Vec<(Opcode, SmallVec<[Arg; 2]>)>,
    anchors: HashMap<Anchor, usize>,
}

impl Code {
    /// Appends an instruction, and gives its number.
    pub(super) fn emit(&mut self, opcode: Opcode, args: impl IntoIterator<Item = Arg>) -> usize {
        self.lines.push((opcode, args.into_iter().collect()));
        self.lines.len()
    }

    pub(super) fn next_number(&self) -> usize {
        self.lines.len() + 1
    }

    pub(super) fn anchor(&mut self, anchor: Anchor, number: usize) {
        self.anchors.insert(anchor, number);
    }

    /// Gives the `enter` with this number its operand.
    pub(super) fn set_frame_size(&mut self, enter: usize, bytes: i64) {
        self.lines[enter - 1].1.push(Arg::Constant(bytes));
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for ((opcode, args), number) in self.lines.iter().zip(1usize..) {
            let name = opcode.name().expect("only instructions of csc are selected");
            write!(f, "    instr {number}: {name}")?;
            for arg in args {
                match arg {
                    Arg::Constant(value) => write!(f, " {value}"),
                    Arg::Register(number) => write!(f, " ({number})"),
                    Arg::Anchored(anchor @ Anchor::Definition(..)) => {
                        write!(f, " ({})", self.anchors[anchor])
                    }
                    Arg::Anchored(anchor) => write!(f, " [{}]", self.anchors[anchor]),
                    Arg::GlobalPointer => f.write_str(" GP"),
                    Arg::FramePointer => f.write_str(" FP"),
                    Arg::Named(name, offset) => write!(f, " {name}#{offset}"),
                }?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}
