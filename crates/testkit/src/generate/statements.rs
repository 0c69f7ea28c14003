//! Random statements on variables.

use optc::ir::{Op, Operand, Rel, Type};

use super::body::Body;
use super::{Profile, pick};

const INT: Type = Type::INT;
const BOOL: Type = Type::BOOL;
const FLOAT: Type = Type::FLOAT;

/// Operations, with the types of their operands and their result. A repeat makes one likelier.
/// The bits of a float are missing, since those of a NaN are unspecified.
const OPERATIONS: &[(&[Op], &[Type], Type)] = &[
    (&[Op::Add, Op::Sub, Op::Mul], &[INT, INT], INT),
    (&[Op::Add, Op::Add, Op::Sub, Op::Sub, Op::Mul, Op::Div, Op::Div, Op::Rem], &[INT, INT], INT),
    (&[Op::And, Op::Or, Op::Xor, Op::Shl, Op::Shr, Op::Sar, Op::MulHigh], &[INT, INT], INT),
    (&[Op::Neg, Op::Not], &[INT], INT),
    (&[Op::And, Op::Or, Op::Xor], &[BOOL, BOOL], BOOL),
    (&[Op::Not], &[BOOL], BOOL),
    (&[Op::FAdd, Op::FSub, Op::FMul, Op::FDiv], &[FLOAT, FLOAT], FLOAT),
    (&[Op::FNeg], &[FLOAT], FLOAT),
    (&[Op::IntToFloat, Op::BitsToFloat], &[INT], FLOAT),
    (&[Op::CharToInt], &[Type::CHAR], INT),
];

impl Body<'_> {
    pub fn statement(&mut self) {
        let ty = pick(self.rng, self.profile.types());
        let (x, y) = (self.var(ty), self.var(ty));
        match self.rng.u8(..40) {
            0..5 => _ = self.b.copy(x, y),
            5..8 => {
                let value = self.constant(ty);
                self.b.copy(x, value);
            }
            8..10 => {
                let saved = self.b.value(ty, Op::Copy, &[x.into()]);
                self.b.copy(x, y);
                self.b.copy(y, saved);
            }
            10..14 => self.print(),
            14..20 => self.repeat_expression(),
            20..24 if self.profile != Profile::While3Addr => {
                let (rel, args) = self.comparison();
                let is_flag = self.profile == Profile::Native && self.rng.bool();
                let (ty, op) =
                    if is_flag { (INT, Op::Flag(rel)) } else { (BOOL, Op::Compare(rel)) };
                self.compute(ty, op, args.into());
            }
            24 if ty == Type::CHAR => {
                let args = self.operands(&[INT]);
                self.compute(ty, Op::IntToChar, args);
            }
            25 if self.profile == Profile::Native && self.one_in(3) => {
                let (rel, args) = self.comparison();
                self.b.emit(Op::Assert(rel), &[], &args);
            }
            _ => self.operation(),
        }
    }

    pub fn print(&mut self) {
        if self.is_quiet {
            return;
        }
        let count = if self.profile == Profile::While3Addr { 1 } else { self.rng.usize(1..4) };
        let args: Vec<_> = (0..count).map(|_| pick(self.rng, &self.vars).into()).collect();
        self.b.emit(Op::Print, &[], &args);
    }

    /// A relation that the target has, and operands for it.
    pub fn comparison(&mut self) -> (Rel, [Operand; 2]) {
        let target = &self.module.target;
        let has_all_types = self.profile.types().contains(&FLOAT);
        let is_known =
            |&rel: &Rel| target.has_op(Op::Compare(rel)) && (has_all_types || !rel.is_float());
        let known: Vec<_> = Rel::ALL.into_iter().filter(is_known).collect();
        let rel = pick(self.rng, &known);
        let ty = match rel {
            _ if rel.is_float() => FLOAT,
            _ if has_all_types && !rel.is_unsigned() && self.one_in(8) => Type::CHAR,
            _ => INT,
        };
        (rel, [self.operand(ty), self.operand(ty)])
    }

    fn operation(&mut self) {
        loop {
            let (ops, operands, result) = pick(self.rng, OPERATIONS);
            let op = pick(self.rng, ops);
            let is_bitwise = result == INT && matches!(op, Op::And | Op::Or | Op::Not);
            let has_types =
                operands.iter().chain([&result]).all(|ty| self.profile.types().contains(ty));
            if has_types
                && self.module.target.has_op(op)
                && !(is_bitwise && self.profile == Profile::Bril)
            {
                let args = self.operands(operands);
                return self.compute(result, op, args);
            }
        }
    }

    fn repeat_expression(&mut self) {
        let Some(newest) = self.expressions.len().checked_sub(1) else { return };
        let chosen = self.rng.usize(newest.saturating_sub(3)..=newest);
        let (ty, op, mut args) = self.expressions[chosen].clone();
        if self.one_in(4) {
            args.reverse();
        }
        self.compute(ty, op, args);
    }

    fn compute(&mut self, ty: Type, op: Op, args: Vec<Operand>) {
        let result = self.var(ty);
        self.b.assign(result, op, &args);
        // A temporary may be unassigned at the place of a repeat.
        if args.iter().filter_map(|arg| arg.as_var()).all(|var| self.vars.contains(&var)) {
            self.expressions.push((ty, op, args));
        }
    }
}
