//! The compact code that the machine runs.
//!
//! Each function becomes a flat list of bytecodes over numbered registers. A constant operand gets
//! a register of its own, filled when the call starts, so nothing asks what kind an operand is.

use optc_ir::{FuncId, Function, Inst, Op, Rel, Var};

use crate::datum::Datum;

/// The index of a register in a call's frame.
pub(crate) type Reg = u32;

/// A decoded function.
#[derive(Debug)]
pub(crate) struct Routine<'m> {
    pub id: FuncId,
    pub func: &'m Function,
    pub code: Vec<Bytecode>,
    /// The instruction that each bytecode came from.
    pub origins: Vec<Inst>,
    pub generals: Vec<General>,
    /// The registers at the start of a call.
    pub frame: Vec<Datum>,
    /// The variable that each register holds.
    pub vars: Vec<Option<Var>>,
    pub params: Vec<Reg>,
    pub slot_count: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Bytecode {
    pub action: Action,
    /// How many written instructions it stands for: 0 or 1.
    pub cost: u8,
}

/// The registers of `result := a op b`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Binary {
    pub result: Reg,
    pub a: Reg,
    pub b: Reg,
}

/// What a bytecode does. Each frequent operation has a variant, so that one dispatch finds it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Action {
    Assign {
        result: Reg,
        value: Datum,
    },
    Copy {
        result: Reg,
        a: Reg,
    },
    Add(Binary),
    Sub(Binary),
    Mul(Binary),
    Div(Binary),
    Rem(Binary),
    FAdd(Binary),
    FSub(Binary),
    FMul(Binary),
    FDiv(Binary),
    CompareInts(Rel, Binary),
    /// Any other operation on two values that the evaluator knows.
    Evaluate2(Op, Binary),
    /// Any operation on one value that the evaluator knows.
    Evaluate1 {
        op: Op,
        result: Reg,
        a: Reg,
    },
    PtrAdd(Binary),
    Load {
        result: Reg,
        a: Reg,
    },
    Store {
        a: Reg,
        b: Reg,
    },
    /// Goes to a bytecode.
    Jump(u32),
    /// Goes to the first of two bytecodes if the register is true, else to the second.
    BranchOnBool(Reg, [u32; 2]),
    BranchOnInts(Rel, [Reg; 2], [u32; 2]),
    Branch(Rel, [Reg; 2], [u32; 2]),
    /// An index into [`Routine::generals`].
    General(u32),
}

/// An instruction that needs more than its frame and the regions, or has many operands.
/// A [`Op::Jump`] here only passes an edge's arguments.
#[derive(Debug)]
pub(crate) struct General {
    pub op: Op,
    pub args: Box<[Reg]>,
    pub results: Box<[Reg]>,
}
