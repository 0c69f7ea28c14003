//! From the instructions of one function to its body.

use optc_ir::{Block, Function, FunctionBuilder, Loc, Op, Operand, Type};
use optc_source::{Diagnostic, Result, read_before_assigned};

use super::Callees;
use super::operands::Operands;
use crate::outline::Routine;
use crate::symbols::{Frame, Symbols};
use crate::syntax::{Instruction, Opcode, Word};

pub(super) fn lower<'a>(
    routine: &'a Routine<'a>,
    callees: &'a Callees,
    symbols: &'a mut Symbols,
) -> Result<(Function, Frame)> {
    let mut builder = FunctionBuilder::new();
    builder.func().loc = Some(routine.enter.loc);
    builder.func().reserve(routine.body.len());
    locate(&mut builder, routine.enter);
    let operands = Operands::new(routine, symbols, &mut builder)?;
    let blocks = jump_targets(routine, &mut builder)?;
    let mut lowering = Lowering {
        builder,
        routine,
        callees,
        operands,
        blocks,
        pushed: Vec::new(),
        copied: 0,
        last_pushed_register: 0,
    };
    for (index, instruction) in routine.body.iter().enumerate() {
        lowering.instruction(index, instruction)?;
    }
    let finished = lowering.builder.finish();
    let mut func = finished.map_err(|error| Diagnostic::error(error.message).at(error.loc))?;

    // An unassigned local holds any value. Zero is one, and keeps a read of it defined.
    let mut zeros = Vec::new();
    for var in read_before_assigned(&func) {
        let zero = func.new_inst(Op::Copy, &[var], &[Operand::int(0)], func.loc);
        func.set_implicit(zero, true);
        zeros.push(zero);
    }
    let entry = func.entry();
    func[entry].body.splice(..0, zeros);
    Ok((func, lowering.operands.frame))
}

fn locate(builder: &mut FunctionBuilder, instruction: &Instruction<'_>) {
    builder.set_loc(Some(instruction.loc));
    builder.set_label(Some(&instruction.number.to_string()));
}

/// The block that starts at each instruction of the body which is jumped to.
fn jump_targets(
    routine: &Routine<'_>,
    builder: &mut FunctionBuilder,
) -> Result<Vec<Option<Block>>> {
    let mut blocks = vec![None; routine.body.len()];
    for jump in routine.body.iter().filter(|it| it.opcode != Opcode::Call) {
        let Some(&(Word::Target(number), loc)) = jump.operands.last() else { continue };
        let Some(index) = routine.index_of(number) else {
            let (first, last) =
                (routine.enter.number + 1, routine.enter.number + routine.body.len());
            let message =
                format!("this jump leaves its function: expected `[{first}]` to `[{last}]`");
            return Err(Diagnostic::error(message).at(loc));
        };
        blocks[index].get_or_insert_with(|| builder.unnamed_block());
    }
    Ok(blocks)
}

struct Lowering<'a> {
    builder: FunctionBuilder,
    routine: &'a Routine<'a>,
    callees: &'a Callees,
    operands: Operands<'a>,
    blocks: Vec<Option<Block>>,
    /// The arguments that wait for their calls, and where each was pushed.
    pushed: Vec<(Operand, Loc)>,
    /// How many of the first of those nothing can change.
    copied: usize,
    /// The highest `(N)` that has been pushed. In a loop it may lie ahead, and so be computed anew.
    last_pushed_register: usize,
}

impl Lowering<'_> {
    fn instruction(&mut self, index: usize, instruction: &Instruction<'_>) -> Result<()> {
        let opcode = instruction.opcode;
        if self.blocks[index].is_some()
            || matches!(opcode, Opcode::Jump | Opcode::JumpIf(_) | Opcode::Return)
        {
            self.expect_no_arguments()?;
        }
        if let Some(block) = self.blocks[index] {
            self.builder.start(block);
        }
        locate(&mut self.builder, instruction);
        let values = self.values(instruction)?;
        let register = self.operands.registers[index];
        match opcode {
            Opcode::Compute(op) => {
                if instruction.number <= self.last_pushed_register {
                    self.copy_arguments();
                }
                let result = register.unwrap_or_else(|| self.builder.temp(Type::INT));
                self.builder.assign(result, op, &values);
            }
            Opcode::Move => {
                self.copy_arguments();
                if let Some(register) = register {
                    self.builder.copy(register, values[0]);
                }
                self.builder.copy(values[1].as_var().expect("a scalar is a variable"), values[0]);
            }
            Opcode::Store => _ = self.builder.emit(Op::StoreWord, &[], &[values[1], values[0]]),
            Opcode::Jump => _ = self.builder.jump(self.target(instruction)),
            Opcode::JumpIf(rel) => {
                self.builder.branch_or_continue(rel, values[0], 0, self.target(instruction));
            }
            Opcode::Param => {
                if let Word::Register(number) = instruction.operands[0].0 {
                    self.last_pushed_register = self.last_pushed_register.max(number);
                }
                self.pushed.push((values[0], instruction.loc));
            }
            Opcode::Call => self.call(instruction)?,
            Opcode::Return => _ = self.builder.ret(&[]),
            Opcode::Write => _ = self.builder.call(self.callees.write, &[], &values),
            Opcode::EndLine => _ = self.builder.call(self.callees.end_line, &[], &[]),
            Opcode::Nop => _ = self.builder.emit(Op::Nop, &[], &[]),
            Opcode::Enter | Opcode::EntryPoint => unreachable!("these start another function"),
        }
        Ok(())
    }

    /// The operands, without the target.
    fn values(&mut self, instruction: &Instruction<'_>) -> Result<Vec<Operand>> {
        if instruction.opcode == Opcode::Compute(Op::Add) {
            return self.operands.summands(instruction, &mut self.builder).map(Vec::from);
        }
        let words =
            instruction.operands.iter().filter(|(word, _)| !matches!(word, Word::Target(_)));
        Ok(words.map(|&(word, _)| self.operands.value(word, &mut self.builder)).collect())
    }

    fn target(&self, jump: &Instruction<'_>) -> Block {
        let index = self.routine.index_of(target_number(jump));
        index.and_then(|index| self.blocks[index]).expect("every target has a block")
    }

    fn call(&mut self, call: &Instruction<'_>) -> Result<()> {
        let number = target_number(call);
        let error = |message| Diagnostic::error(message).at(call.operands[0].1);
        let Some(&(callee, wanted)) = self.callees.defined.get(&number) else {
            return Err(error(format!(
                "instruction {number} is no `enter`, so it cannot be called"
            )));
        };
        let given = self.pushed.len();
        let Some(first) = given.checked_sub(wanted) else {
            return Err(error(format!(
                "expected {wanted} `param` before this call, found {given}"
            )));
        };
        let args: Vec<_> = self.pushed.drain(first..).map(|(value, _)| value).collect();
        self.copied = self.copied.min(first);
        self.builder.call(callee, &[], &args);
        Ok(())
    }

    /// An argument keeps the value that it had when it was pushed.
    fn copy_arguments(&mut self) {
        for (value, _) in &mut self.pushed[self.copied..] {
            if value.as_var().is_some() {
                *value = self.builder.value(Type::INT, Op::Copy, &[*value]).into();
            }
        }
        self.copied = self.pushed.len();
    }

    fn expect_no_arguments(&self) -> Result<()> {
        let Some(&(_, loc)) = self.pushed.first() else { return Ok(()) };
        let error =
            Diagnostic::error("no call takes this argument").at(loc).with_width("instr".len());
        Err(error.with_help("a `param` and its `call` must be in one basic block"))
    }
}

fn target_number(instruction: &Instruction<'_>) -> usize {
    match instruction.operands.last() {
        Some(&(Word::Target(number), _)) => number,
        _ => unreachable!("the parser checks the sorts of operands"),
    }
}
