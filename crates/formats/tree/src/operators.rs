//! The operators of tree IR: their spellings, and the operations that they are.

use optc_ir::{Op, Rel};

use crate::BinOp;

/// Every operator, in the order of [`BinOp`].
pub(crate) const OPERATORS: [(BinOp, &str, Op); 19] = [
    (BinOp::Add, "ADD", Op::Add),
    (BinOp::Sub, "SUB", Op::Sub),
    (BinOp::Mul, "MUL", Op::Mul),
    (BinOp::HMul, "HMUL", Op::MulHigh),
    (BinOp::Div, "DIV", Op::Div),
    (BinOp::Mod, "MOD", Op::Rem),
    (BinOp::And, "AND", Op::And),
    (BinOp::Or, "OR", Op::Or),
    (BinOp::Xor, "XOR", Op::Xor),
    (BinOp::LShift, "LSHIFT", Op::Shl),
    (BinOp::RShift, "RSHIFT", Op::Shr),
    (BinOp::ARShift, "ARSHIFT", Op::Sar),
    (BinOp::Eq, "EQ", Op::Flag(Rel::Eq)),
    (BinOp::Neq, "NEQ", Op::Flag(Rel::Ne)),
    (BinOp::Lt, "LT", Op::Flag(Rel::Lt)),
    (BinOp::Gt, "GT", Op::Flag(Rel::Gt)),
    (BinOp::Leq, "LEQ", Op::Flag(Rel::Le)),
    (BinOp::Geq, "GEQ", Op::Flag(Rel::Ge)),
    (BinOp::Ult, "ULT", Op::Flag(Rel::ULt)),
];

impl BinOp {
    pub(crate) fn spelled(word: &str) -> Option<BinOp> {
        OPERATORS.iter().find(|row| row.1 == word).map(|row| row.0)
    }

    pub(crate) fn operation(self) -> Op {
        OPERATORS[self as usize].2
    }
}
