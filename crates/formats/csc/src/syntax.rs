//! The instructions of csc code, and the table of their spellings and operands.

use optc_ir::{Loc, Op, Rel};

/// The size of every value, in bytes.
pub(crate) const WORD: i64 = 8;
/// How many bytes the globals take above `GP`.
pub(crate) const GLOBAL_BYTES: i64 = 32_768;
/// The offset from `FP` of the last parameter.
pub(crate) const LAST_PARAMETER: i64 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Opcode {
    /// One that gives what this operation does.
    Compute(Op),
    Move,
    Store,
    Jump,
    /// Jumps if its value is in this relation to 0.
    JumpIf(Rel),
    Param,
    Call,
    Enter,
    Return,
    EntryPoint,
    Write,
    EndLine,
    Nop,
}

/// What may stand in one position of an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sort {
    Value,
    Scalar,
    Target,
    Bytes,
}

use Sort::{Bytes, Scalar, Target, Value};

pub(crate) const OPCODES: [(&str, Opcode, &[Sort]); 24] = [
    ("add", Opcode::Compute(Op::Add), &[Value, Value]),
    ("sub", Opcode::Compute(Op::Sub), &[Value, Value]),
    ("mul", Opcode::Compute(Op::Mul), &[Value, Value]),
    ("div", Opcode::Compute(Op::Div), &[Value, Value]),
    ("mod", Opcode::Compute(Op::Rem), &[Value, Value]),
    ("neg", Opcode::Compute(Op::Neg), &[Value]),
    ("cmpeq", Opcode::Compute(Op::Flag(Rel::Eq)), &[Value, Value]),
    ("cmple", Opcode::Compute(Op::Flag(Rel::Le)), &[Value, Value]),
    ("cmplt", Opcode::Compute(Op::Flag(Rel::Lt)), &[Value, Value]),
    ("load", Opcode::Compute(Op::LoadWord), &[Value]),
    ("read", Opcode::Compute(Op::Read), &[]),
    ("move", Opcode::Move, &[Value, Scalar]),
    ("store", Opcode::Store, &[Value, Value]),
    ("br", Opcode::Jump, &[Target]),
    ("blbc", Opcode::JumpIf(Rel::Eq), &[Value, Target]),
    ("blbs", Opcode::JumpIf(Rel::Ne), &[Value, Target]),
    ("param", Opcode::Param, &[Value]),
    ("call", Opcode::Call, &[Target]),
    ("enter", Opcode::Enter, &[Bytes]),
    ("ret", Opcode::Return, &[Bytes]),
    ("entrypc", Opcode::EntryPoint, &[]),
    ("write", Opcode::Write, &[Value]),
    ("wrl", Opcode::EndLine, &[]),
    ("nop", Opcode::Nop, &[]),
];

impl Opcode {
    /// Its spelling, unless it computes what csc has no instruction for.
    pub(crate) fn name(self) -> Option<&'static str> {
        OPCODES.iter().find(|row| row.1 == self).map(|row| row.0)
    }
}

/// An operand. A name is without its `_base` or `_offset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Word<'a> {
    Constant(i64),
    /// `(N)`.
    Register(usize),
    /// `[N]`.
    Target(usize),
    GlobalPointer,
    FramePointer,
    Scalar(&'a str, i64),
    Base(&'a str, i64),
    Field(&'a str, i64),
}

impl Word<'_> {
    /// The number that it stands for, if it is one.
    pub(crate) fn constant(self) -> Option<i64> {
        match self {
            Word::Constant(value) | Word::Base(_, value) | Word::Field(_, value) => Some(value),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub(crate) struct Instruction<'a> {
    pub(crate) number: usize,
    pub(crate) opcode: Opcode,
    pub(crate) loc: Loc,
    /// They are of the sorts that [`OPCODES`] gives.
    pub(crate) operands: Vec<(Word<'a>, Loc)>,
}

impl Instruction<'_> {
    /// The operand of an `enter` or a `ret`.
    pub(crate) fn bytes(&self) -> i64 {
        self.operands[0].0.constant().expect("the parser checks the sorts of operands")
    }
}
