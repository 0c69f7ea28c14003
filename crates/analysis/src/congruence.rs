//! Telling quickly whether two instructions compute the same from the same operands.

use optc_ir::entity::EntityRef;
use optc_ir::{Cell, Const, Function, Inst, Op, Operand};

/// Arbitrary, well-mixed bits: the fractions of pi and of the golden ratio.
const SEED: u64 = 0x243f_6a88_85a3_08d3;
const MULTIPLIER: u128 = 0x9e37_79b9_7f4a_7c15;

/// A hash of what `inst` computes, which is the same for [congruent](are_congruent) instructions.
#[inline]
pub fn fingerprint(func: &Function, inst: Inst) -> u64 {
    let mix = |word: u64| {
        let product = u128::from(word ^ SEED) * MULTIPLIER;
        (product >> 64) as u64 ^ product as u64
    };
    let word = |arg: &Operand| match *arg {
        Operand::Var(var) => (var.index() as u64) << 32,
        Operand::Const(Const::Int(number)) => number as u64,
        Operand::Const(Const::Float(number)) => number.get().to_bits(),
        Operand::Const(Const::Char(character)) => character.into(),
        Operand::Const(Const::Data(id)) => id.index() as u64,
        Operand::Const(Const::Text(id)) => id.index() as u64,
        Operand::Const(Const::Func(id)) => id.index() as u64,
        Operand::Const(_) => 0,
    };
    let (op, args) = (func.op(inst), func.args(inst));
    let subject = match op {
        Op::Call(id) => id.index(),
        Op::GetElement(id) | Op::Get(Cell::Global(id)) => id.index(),
        Op::AddressOf(Cell::Global(id)) => id.index(),
        Op::Get(Cell::Slot(id)) | Op::AddressOf(Cell::Slot(id)) => id.index(),
        _ => 0,
    };
    // The name stands for the operation, and a sum ignores the order of two operands.
    let name = op.info().name.as_bytes();
    let start = u64::from_le_bytes([name[0], name[1], name.len() as u8, 0, 0, 0, 0, 0])
        ^ (subject as u64) << 24;
    match args {
        [a, b] => mix(start.wrapping_add(mix(word(a))).wrapping_add(mix(word(b)))),
        _ => args.iter().fold(mix(start), |hash, arg| mix(hash ^ word(arg))),
    }
}

/// Whether two instructions have one operation and operands, as `a < b` and `b > a` do.
#[inline]
pub fn are_congruent(func: &Function, a: Inst, b: Inst) -> bool {
    match (func.args(a), func.args(b)) {
        (ours, theirs) if func.op(a) == func.op(b) && ours == theirs => true,
        ([x, y], [v, w]) => (x, y) == (w, v) && func.op(a).swapped() == Some(func.op(b)),
        _ => false,
    }
}
