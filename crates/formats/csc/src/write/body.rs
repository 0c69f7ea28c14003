//! Selects the instructions of one function, in the order of its blocks.

use optc_ir::entity::SecondaryMap;
use optc_ir::{
    Block, Cell, Const, Declarations, FuncId, Function, Inst, Linkage, Module, Op, Operand, Rel,
    Type, Var, WriteError,
};

use super::code::{Anchor, Arg, Code};
use super::globals::Globals;
use super::homes::Homes;
use super::operations::Test;
use crate::FORMAT;
use crate::runtime::{END_LINE, WRITE};
use crate::symbols::{Frame, Symbols};
use crate::syntax::{Opcode, WORD};

/// A result, or why the current instruction cannot be written.
type Written<T = ()> = Result<T, &'static str>;

const ONLY_INTEGERS: &str = "it has only integers";

pub(super) struct Body<'a> {
    decls: &'a Declarations,
    id: FuncId,
    func: &'a Function,
    symbols: &'a Symbols,
    globals: &'a Globals,
    code: &'a mut Code,
    /// The locals of the source, if that was csc code.
    frame: Option<&'a Frame>,
    homes: Homes<'a>,
    /// The instruction that allocates those locals, and its variable.
    allocation: Option<(Inst, Var)>,
    block: Block,
    /// The register in which a block has left the value of each variable.
    latest: SecondaryMap<Var, Option<(Block, usize)>>,
}

impl<'a> Body<'a> {
    pub(super) fn new(
        module: &'a Module,
        id: FuncId,
        func: &'a Function,
        symbols: &'a Symbols,
        globals: &'a Globals,
        code: &'a mut Code,
    ) -> Body<'a> {
        let decls = &module.decls;
        let frame = symbols.frames.get(&decls.functions[id].name);
        let allocates_frame = |&inst: &Inst| {
            func.op(inst) == Op::AllocWords
                && frame.is_some_and(|frame| func.args(inst) == [frame.bytes.into()])
        };
        let block = func.entry();
        let allocation = func.insts().find(allocates_frame);
        let allocation = allocation.map(|inst| (inst, func.results(inst)[0]));
        let homes = Homes::new(func, frame);
        let latest = SecondaryMap::new();
        Body { decls, id, func, symbols, globals, code, frame, homes, allocation, block, latest }
    }

    pub(super) fn write(mut self) -> Result<(), WriteError> {
        let (func, decls) = (self.func, self.decls);
        if self.is_entry() && !func.params().is_empty() {
            let what = format!("the parameters of `{}`", decls.functions[self.id].name);
            return Err(WriteError::new(FORMAT, &what, "its `main` takes no arguments", func.loc));
        }
        let enter = self.code.emit(Opcode::Enter, []);
        self.code.anchor(Anchor::Function(self.id), enter);
        for (position, &block) in func.layout.iter().enumerate() {
            self.block = block;
            self.code.anchor(Anchor::Block(self.id, block), self.code.next_number());
            for inst in func[block].insts() {
                let written = if func.op(inst).is_terminator() {
                    self.terminator(inst, func.layout.get(position + 1).copied())
                } else {
                    self.instruction(inst)
                };
                written.map_err(|why| WriteError::instruction(FORMAT, func, inst, decls, why))?;
            }
        }
        // Only a `ret` shows how many arguments a call takes.
        if func.layout.iter().all(|&block| !func[block].edges.is_empty()) {
            self.ret();
        }
        self.code.set_frame_size(enter, self.homes.frame_bytes);
        Ok(())
    }

    fn instruction(&mut self, inst: Inst) -> Written {
        let func = self.func;
        let value = match func.op(inst) {
            Op::Add if let Some(address) = self.named_address(inst) => {
                self.code.compute(Op::Add, address)
            }
            Op::AllocWords => return self.frame_start(inst),
            Op::Input(_) => return Err("it has no input variables; assign this one first"),
            Op::Alloc | Op::Free | Op::Load | Op::Store | Op::PtrAdd => {
                return Err("it has no heap");
            }
            Op::CallIndirect => return Err("it has no indirect calls"),
            Op::Print => return self.print(func.args(inst)),
            op => {
                let args = self.args(inst)?;
                match self.select(inst, op, args)? {
                    Some(value) => value,
                    None => return Ok(()),
                }
            }
        };
        self.assign(inst, func.results(inst)[0], value);
        Ok(())
    }

    /// Writes `inst`, and gives the register with its result if that is still to be assigned.
    fn select(&mut self, inst: Inst, op: Op, mut args: Vec<Arg>) -> Written<Option<Arg>> {
        let func = self.func;
        match op {
            Op::Nop => _ = self.code.emit(Opcode::Nop, []),
            Op::Copy | Op::Undef => {
                self.move_to(func.results(inst)[0], args.pop().unwrap_or(Arg::Constant(0)))
            }
            Op::StoreWord => _ = self.code.emit(Opcode::Store, args.into_iter().rev()),
            Op::Set(cell) => {
                args.push(self.address(cell));
                self.code.emit(Opcode::Store, args);
            }
            Op::Get(cell) => return Ok(Some(self.load(cell))),
            Op::AddressOf(cell) => return Ok(Some(self.address(cell))),
            Op::Call(callee) => self.call(inst, callee, args)?,
            Op::Assert(rel) => {
                // Dividing by zero is the only way to trap.
                let holds = self.code.flag(rel, args[0].clone(), args[1].clone());
                self.code.compute(Op::Div, [Arg::Constant(1), holds]);
            }
            _ => {
                let on_truth_values =
                    func.args(inst).iter().all(|&it| func.type_of(it) == Type::BOOL);
                let value = self.code.operation(op, &args, on_truth_values);
                return value.map(Some).ok_or("it has no such operation");
            }
        }
        Ok(None)
    }

    /// The operands of an `add` of a constant to `GP` or to the start of the frame.
    fn named_address(&self, add: Inst) -> Option<[Arg; 2]> {
        let (pointer, offset) = match *self.func.args(add) {
            [pointer, Operand::Const(Const::Int(offset))]
            | [Operand::Const(Const::Int(offset)), pointer] => (pointer, offset),
            _ => return None,
        };
        match pointer {
            Operand::Const(Const::Data(id)) if self.symbols.global_area == Some(id) => {
                Some([base(self.symbols.globals.get(&offset), offset), Arg::GlobalPointer])
            }
            Operand::Var(var) if self.allocation?.1 == var && self.homes.is_register(var) => {
                self.in_frame(offset)
            }
            _ => None,
        }
    }

    /// The operands whose sum is `distance` above the start of the frame.
    fn in_frame(&self, distance: i64) -> Option<[Arg; 2]> {
        let frame = self.frame?;
        let offset = distance.wrapping_sub(frame.bytes);
        Some([base(frame.aggregates.get(&offset), offset), Arg::FramePointer])
    }

    /// `enter` has made the frame, so its start is computed only if an instruction needs it.
    fn frame_start(&mut self, inst: Inst) -> Written {
        let func = self.func;
        let allocation = self.allocation.filter(|&(allocation, _)| allocation == inst);
        let ((_, var), address) = allocation.zip(self.in_frame(0)).ok_or("it has no heap")?;
        let needs_start = |user: Inst| {
            func.used_vars(user).any(|used| used == var)
                && (func.op(user) != Op::Add || self.named_address(user).is_none())
        };
        if func.insts().any(needs_start) {
            let start = self.code.compute(Op::Add, address);
            self.assign(inst, var, start);
        }
        Ok(())
    }

    fn call(&mut self, inst: Inst, callee: FuncId, args: Vec<Arg>) -> Written {
        let (decl, results) = (&self.decls.functions[callee], self.func.results(inst));
        if decl.linkage == Linkage::External {
            let opcode = match (decl.name.as_str(), args.len(), results) {
                (WRITE, 1, []) => Opcode::Write,
                (END_LINE, 0, []) => Opcode::EndLine,
                _ => return Err("it has no external functions"),
            };
            self.code.emit(opcode, args);
            return Ok(());
        }
        if self.decls.entry == Some(callee) && self.frame.is_none() {
            return Err("the entry function writes its results, so it only starts a run");
        }
        for arg in args {
            self.code.emit(Opcode::Param, [arg]);
        }
        self.code.emit(Opcode::Call, [Arg::Anchored(Anchor::Function(callee))]);
        for (index, &var) in results.iter().enumerate() {
            let address = self.result_address(index);
            let value = self.code.compute(Op::LoadWord, [address]);
            self.assign(inst, var, value);
        }
        Ok(())
    }

    fn terminator(&mut self, inst: Inst, next: Option<Block>) -> Written {
        let (func, edges) = (self.func, &self.func[self.block].edges);
        if edges.iter().any(|edge| !edge.args.is_empty()) {
            return Err("it has no block parameters; leave SSA form first");
        }
        match func.op(inst) {
            Op::Jump => self.jump(edges[0].target, next),
            Op::Branch(rel) => {
                let Test { value, holds_on_nonzero } = self.test(rel, inst)?;
                let (yes, no) = (edges[0].target, edges[1].target);
                let (taken, other) = if next == Some(yes) { (no, yes) } else { (yes, no) };
                let jumps_on = if holds_on_nonzero == (taken == yes) { Rel::Ne } else { Rel::Eq };
                let target = Arg::Anchored(Anchor::Block(self.id, taken));
                self.code.emit(Opcode::JumpIf(jumps_on), [value, target]);
                self.jump(other, next);
            }
            Op::Return | Op::Halt if self.is_entry() => {
                self.print_outcome(inst)?;
                self.ret();
            }
            Op::Halt => return Err("only a return from `main` ends a program"),
            _ => {
                for (index, value) in self.args(inst)?.into_iter().enumerate() {
                    let address = self.result_address(index);
                    self.code.emit(Opcode::Store, [value, address]);
                }
                self.ret();
            }
        }
        Ok(())
    }

    fn test(&mut self, rel: Rel, branch: Inst) -> Written<Test> {
        let operands = self.func.args(branch);
        let (a, b) = (self.arg(operands[0])?, self.arg(operands[1])?);
        Ok(match rel.negated() {
            Some(opposite) if operands[1] == Operand::TRUE => {
                self.code.test(opposite, a, Arg::Constant(0))
            }
            _ => self.code.test(rel, a, b),
        })
    }

    fn jump(&mut self, target: Block, next: Option<Block>) {
        if next != Some(target) {
            self.code.emit(Opcode::Jump, [Arg::Anchored(Anchor::Block(self.id, target))]);
        }
    }

    fn ret(&mut self) {
        self.code.emit(Opcode::Return, [Arg::Constant(WORD * self.func.params().len() as i64)]);
    }

    fn is_entry(&self) -> bool {
        self.decls.entry == Some(self.id)
    }

    fn print(&mut self, operands: &[Operand]) -> Written {
        for &operand in operands {
            let value = self.arg(operand)?;
            self.write_integer(value, self.func.type_of(operand))?;
        }
        self.code.emit(Opcode::EndLine, []);
        Ok(())
    }

    fn write_integer(&mut self, value: Arg, ty: Type) -> Written {
        if ty != Type::INT {
            return Err("it writes only integers");
        }
        self.code.emit(Opcode::Write, [value]);
        Ok(())
    }

    /// Writes the program's result or its live-out variables by name, and then its live-out
    /// globals, one to a line.
    fn print_outcome(&mut self, exit: Inst) -> Written {
        let (decls, values) = (self.decls, self.func.args(exit));
        let mut order: Vec<_> = (0..values.len()).collect();
        if self.func.op(exit) == Op::Halt {
            order.sort_by_key(|&position| &decls.outputs[position].name);
        }
        for position in order {
            self.print(&[values[position]])?;
        }
        for (id, global) in decls.globals.iter().filter(|(_, global)| global.live_out) {
            let value = self.load(Cell::Global(id));
            self.write_integer(value, global.ty)?;
            self.print(&[])?;
        }
        Ok(())
    }

    fn address(&mut self, cell: Cell) -> Arg {
        let summands = match cell {
            Cell::Global(id) => [self.globals.variable(id), Arg::GlobalPointer],
            Cell::Slot(slot) => [self.homes.slot(slot), Arg::FramePointer],
        };
        self.code.compute(Op::Add, summands)
    }

    fn load(&mut self, cell: Cell) -> Arg {
        let address = self.address(cell);
        self.code.compute(Op::LoadWord, [address])
    }

    fn result_address(&mut self, index: usize) -> Arg {
        self.code.compute(Op::Add, [self.globals.result(index), Arg::GlobalPointer])
    }

    /// Gives `var` the value that `inst` has computed.
    fn assign(&mut self, inst: Inst, var: Var, value: Arg) {
        match value {
            Arg::Register(number) if self.homes.is_register(var) => {
                self.code.anchor(Anchor::Definition(self.id, var), number);
            }
            Arg::Register(number) if !self.homes.outlives_block(inst, var) => {
                self.latest[var] = Some((self.block, number));
            }
            _ => self.move_to(var, value),
        }
    }

    fn move_to(&mut self, var: Var, value: Arg) {
        self.latest[var] = None;
        self.code.emit(Opcode::Move, [value, self.homes.scalar(var)]);
    }

    /// The operands of `inst`. An offset that the source named as a field keeps that name.
    fn args(&mut self, inst: Inst) -> Written<Vec<Arg>> {
        let func = self.func;
        let loc = func.inst_loc(inst).filter(|_| func.op(inst) == Op::Add);
        let field = loc.and_then(|loc| self.symbols.fields.get(&loc));
        let arg = |&operand: &Operand| match field {
            Some((name, offset)) if operand.as_int() == Some(*offset) => {
                Ok(Arg::Named(format!("{name}_offset").into(), *offset))
            }
            _ => self.arg(operand),
        };
        func.args(inst).iter().map(arg).collect()
    }

    fn arg(&mut self, operand: Operand) -> Written<Arg> {
        Ok(match operand {
            _ if !matches!(self.func.type_of(operand), Type::INT | Type::BOOL) => {
                return Err(ONLY_INTEGERS);
            }
            Operand::Var(var) if self.homes.is_register(var) => {
                Arg::Anchored(Anchor::Definition(self.id, var))
            }
            Operand::Var(var) => match self.latest[var] {
                Some((block, number)) if block == self.block => Arg::Register(number),
                _ => self.homes.scalar(var),
            },
            Operand::Const(Const::Int(value)) => Arg::Constant(value),
            Operand::Const(Const::Bool(value)) => Arg::Constant(value.into()),
            Operand::Const(Const::Data(id)) if self.symbols.global_area == Some(id) => {
                Arg::GlobalPointer
            }
            Operand::Const(_) => return Err("it has no addresses of data blocks or functions"),
        })
    }
}

/// The offset of a global or a local, under its name if it has one.
fn base(name: Option<&String>, offset: i64) -> Arg {
    name.map_or(Arg::Constant(offset), |name| Arg::Named(format!("{name}_base").into(), offset))
}
