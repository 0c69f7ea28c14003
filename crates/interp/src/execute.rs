//! The inner loop: the bytecodes that need only their own frame and the regions.
//!
//! Every result comes from [`evaluate`]. It is inlined with a fixed operation and operand types,
//! which leaves just the machine instruction.

use optc_ir::{Const, Op, Rel, evaluate};

use crate::Ending;
use crate::code::{Action, Binary, Bytecode, Reg};
use crate::datum::{Datum, Pointer};
use crate::regions::Regions;
use crate::stop::{Stop, unusable};

/// How far a run has come.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Progress {
    /// The bytecode after the one that began last.
    pub next: usize,
    pub fuel: u64,
}

/// Runs up to the next general instruction, pays for it, and gives its index.
#[inline(always)]
pub(crate) fn run_to_general(
    code: &[Bytecode],
    mut regs: Registers<'_>,
    regions: &mut Regions,
    progress: &mut Progress,
) -> Result<usize, Stop> {
    // A local copy can stay in the processor's registers.
    let mut at = *progress;
    let result = loop {
        let bytecode = &code[at.next];
        at.next += 1;
        let Some(fuel) = at.fuel.checked_sub(u64::from(bytecode.cost)) else {
            break Err(Ending::OutOfFuel.into());
        };
        at.fuel = fuel;
        match perform(&bytecode.action, &mut regs, regions, &mut at.next) {
            Ok(None) => {}
            Ok(Some(general)) => break Ok(general),
            Err(stop) => break Err(stop),
        }
    };
    *progress = at;
    result
}

#[inline(always)]
fn perform(
    action: &Action,
    regs: &mut Registers<'_>,
    regions: &mut Regions,
    next: &mut usize,
) -> Result<Option<usize>, Stop> {
    match *action {
        Action::Assign { result, value } => regs.set(result, value),
        Action::Copy { result, a } => regs.set(result, regs.assigned(a)?),
        Action::Add(at) => regs.on_ints(Op::Add, at)?,
        Action::Sub(at) => regs.on_ints(Op::Sub, at)?,
        Action::Mul(at) => regs.on_ints(Op::Mul, at)?,
        Action::Div(at) => regs.on_ints(Op::Div, at)?,
        Action::Rem(at) => regs.on_ints(Op::Rem, at)?,
        Action::FAdd(at) => regs.on_floats(Op::FAdd, at)?,
        Action::FSub(at) => regs.on_floats(Op::FSub, at)?,
        Action::FMul(at) => regs.on_floats(Op::FMul, at)?,
        Action::FDiv(at) => regs.on_floats(Op::FDiv, at)?,
        Action::CompareInts(rel, at) => regs.on_ints(Op::Compare(rel), at)?,
        Action::Evaluate1 { op, result, a } => regs.set(result, regs.evaluate(op, [a])?),
        Action::Evaluate2(op, at) => regs.set(at.result, regs.evaluate(op, [at.a, at.b])?),
        Action::PtrAdd(at) => {
            let from = regs.pointer(at.a)?;
            let offset = from.offset.wrapping_add(regs.int(at.b)?);
            regs.set(at.result, Datum::pointer(Pointer { offset, ..from }));
        }
        Action::Load { result, a } => regs.set(result, regions.load(regs.pointer(a)?)?),
        Action::Store { a, b } => *regions.cell(regs.pointer(a)?)? = regs.defined(b)?,
        Action::Jump(to) => *next = to as usize,
        Action::BranchOnBool(a, to) => *next = choose(regs.read(a, Datum::as_bool)?, to),
        Action::BranchOnInts(rel, args, to) => *next = choose(regs.ints_hold(rel, args)?, to),
        Action::Branch(rel, args, to) => {
            *next = choose(regs.evaluate(Op::Branch(rel), args)?.as_bool() == Some(true), to);
        }
        Action::General(index) => return Ok(Some(index as usize)),
    }
    Ok(None)
}

#[inline(always)]
fn choose(condition: bool, [then, otherwise]: [u32; 2]) -> usize {
    if condition {
        then as usize
    } else {
        // Keeps this a jump that the processor predicts, rather than a move that it waits for.
        std::hint::cold_path();
        otherwise as usize
    }
}

/// The registers of one call. Each way to read them stops on what it may not use.
pub(crate) struct Registers<'a>(pub &'a mut [Datum]);

impl Registers<'_> {
    #[inline(always)]
    pub fn set(&mut self, reg: Reg, value: Datum) {
        self.0[reg as usize] = value;
    }

    #[inline(always)]
    fn read<T>(&self, reg: Reg, view: impl FnOnce(Datum) -> Option<T>) -> Result<T, Stop> {
        view(self.0[reg as usize]).ok_or_else(|| unusable(reg))
    }

    #[inline(always)]
    pub fn assigned(&self, reg: Reg) -> Result<Datum, Stop> {
        self.read(reg, Datum::assigned)
    }

    #[inline(always)]
    pub fn defined(&self, reg: Reg) -> Result<Datum, Stop> {
        self.read(reg, Datum::defined)
    }

    #[inline(always)]
    pub fn int(&self, reg: Reg) -> Result<i64, Stop> {
        self.read(reg, Datum::as_int)
    }

    #[inline(always)]
    pub fn pointer(&self, reg: Reg) -> Result<Pointer, Stop> {
        self.read(reg, Datum::as_pointer)
    }

    /// The result of any operation that the evaluator knows.
    #[inline(never)]
    pub fn evaluate<const N: usize>(&self, op: Op, args: [Reg; N]) -> Result<Datum, Stop> {
        let mut values = [Const::Int(0); N];
        for (value, reg) in values.iter_mut().zip(args) {
            *value = self.read(reg, Datum::as_const)?;
        }
        Ok(Datum::of(evaluate(op, &values)?))
    }

    #[inline(always)]
    fn on_ints(&mut self, op: Op, at: Binary) -> Result<(), Stop> {
        let args = [Const::Int(self.int(at.a)?), Const::Int(self.int(at.b)?)];
        self.set(at.result, Datum::of(evaluate(op, &args)?));
        Ok(())
    }

    #[inline(always)]
    fn on_floats(&mut self, op: Op, at: Binary) -> Result<(), Stop> {
        let (a, b) = (self.read(at.a, Datum::as_float)?, self.read(at.b, Datum::as_float)?);
        self.set(at.result, Datum::of(evaluate(op, &[Const::float(a), Const::float(b)])?));
        Ok(())
    }

    #[inline(always)]
    fn ints_hold(&self, rel: Rel, [a, b]: [Reg; 2]) -> Result<bool, Stop> {
        let args = [Const::Int(self.int(a)?), Const::Int(self.int(b)?)];
        Ok(matches!(evaluate(Op::Branch(rel), &args)?, Const::Bool(true)))
    }
}
