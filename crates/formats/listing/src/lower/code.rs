//! Builds one function from its statements.

mod names;
mod params;
mod steps;

use hashbrown::HashMap;
use optc_ir::print::RELATIONS;
use optc_ir::{
    Block, Cell, Const, Declarations, Edge, Form, FuncId, Function, FunctionBuilder, InputId, Inst,
    Op, Operand, Rel, Type, Var,
};
use optc_source::{Diagnostic, Result, Source};
use smallvec::{SmallVec, smallvec};

use super::scope::{Entry, Place, Scope};
use crate::syntax::{Address, Atom, Body, Jump, Kind, Program, Run, Statement, Storage, Sym, Test};

type Operands = SmallVec<[Operand; 2]>;

/// What follows a statement.
#[derive(Clone, Copy)]
enum Next {
    Label(Sym),
    Instruction(usize),
}

pub(super) struct Lowering<'a> {
    source: &'a Source,
    program: &'a Program<'a>,
    decls: &'a mut Declarations,
    scope: &'a mut Scope,
    entry: Option<&'a Entry>,
    b: FunctionBuilder,
    first_number: Option<u32>,
    /// The block that starts at each instruction, and one past the last, if it is jumped to.
    starts: Vec<Option<Block>>,
    /// The inputs that nobody declared.
    new_inputs: HashMap<String, InputId>,
    params: params::Params,
    steps: steps::Steps,
    /// The current statement.
    span: Run,
}

impl<'a> Lowering<'a> {
    pub(super) fn new(
        source: &'a Source,
        program: &'a Program<'a>,
        decls: &'a mut Declarations,
        scope: &'a mut Scope,
        entry: Option<&'a Entry>,
    ) -> Lowering<'a> {
        Lowering {
            source,
            program,
            decls,
            scope,
            entry,
            b: FunctionBuilder::new(),
            first_number: None,
            starts: Vec::new(),
            new_inputs: HashMap::new(),
            params: params::Params::default(),
            steps: steps::Steps::new(program),
            span: Run::default(),
        }
    }

    pub(super) fn function(mut self, id: FuncId, body: &Body) -> Result<Function> {
        let func = self.b.func();
        func.reserve(body.statements.len());
        (func.loc, func.form) = (body.loc, if body.is_ssa { Form::Ssa } else { Form::Mutable });
        self.b.set_loc(body.loc);
        self.locals(body);
        self.blocks(body)?;

        let mut position = 0;
        for (index, statement) in body.statements.iter().enumerate().filter(|(_, it)| !it.is_step) {
            self.span = statement.span;
            if let Kind::Label(name) = statement.kind {
                self.no_params()?;
                self.label(name, statement);
                continue;
            }
            if let Some(block) = self.starts[position] {
                self.no_params()?;
                self.b.start(block);
            }
            position += 1;
            self.b.set_loc(Some(statement.loc));
            let number = statement.number.unwrap_or(position as u32);
            self.b.set_label(Some(itoa::Buffer::new().format(number)));
            let next = match body.statements.get(index + 1).map(|next| next.kind) {
                Some(Kind::Label(name)) => Next::Label(name),
                _ => Next::Instruction(position),
            };
            self.steps(&body.statements[..=index], next)?;
            self.instruction(statement, next)?;
            self.note_assignments(statement);
            if !self.b.is_open() {
                self.no_params()?;
            }
        }
        self.no_params()?;
        if let Some(block) = self.starts[position] {
            self.b.start(block);
        }
        self.end(id)?;

        let builder = std::mem::take(&mut self.b);
        let mut func = builder.finish().map_err(|e| Diagnostic::error(e.message).at(e.loc))?;
        if self.entry.is_some() {
            self.add_inputs(&mut func);
        }
        Ok(func)
    }

    fn locals(&mut self, body: &Body) {
        for local in &body.locals {
            if local.storage == Storage::Slot {
                self.place(local.name);
            } else if local.storage == Storage::Param {
                let var = self.b.param(&self.program.symbols[local.name], local.ty);
                if self.scope.of(local.name).storage == Some(Storage::Param) {
                    self.scope.of(local.name).place = Some(Place::Var(var));
                } else if let Place::Cell(cell) = self.place(local.name) {
                    self.b.emit(Op::Set(cell), &[], &[var.into()]);
                }
            }
        }
    }

    /// Makes a block for each label and for each number that is jumped to.
    fn blocks(&mut self, body: &Body) -> Result<()> {
        let program = self.program;
        self.first_number = body.statements.iter().find_map(|statement| statement.number);
        let instructions = body.statements.iter().filter(|it| !it.is_label() && !it.is_step);
        self.starts = vec![None; instructions.count() + 1];
        for jump in body.statements.iter().flat_map(|statement| program.jumps(statement)) {
            match jump.to {
                Address::Label(name) => self.scope.of(name).is_target = true,
                Address::Number(number) => {
                    let position = self.position(number, jump)?;
                    self.starts[position].get_or_insert_with(|| self.b.unnamed_block());
                }
            }
        }
        for (index, statement) in body.statements.iter().enumerate() {
            let Kind::Label(name) = statement.kind else { continue };
            let names_entry = index == 0
                && !self.scope.of(name).is_target
                && program.results(statement).is_empty();
            let func = self.b.func();
            let block = if names_entry { func.entry() } else { func.new_block() };
            func[block].name = Some(func.new_name(&program.symbols[name]));
            if self.scope.of(name).block.replace(block).is_some() {
                return Err(self.error_at(statement.span, "the label", name, "is defined twice"));
            }
        }
        Ok(())
    }

    fn position(&self, number: u32, jump: &Jump) -> Result<usize> {
        let position = self.first_number.and_then(|first| number.checked_sub(first));
        position.map(|at| at as usize).filter(|&at| at < self.starts.len()).ok_or_else(|| {
            let expected = self.first_number.map_or_else(
                || "a label, since the lines have no numbers".to_owned(),
                |first| format!("{first} to {}", first as usize + self.starts.len() - 1),
            );
            let message = format!("there is no instruction {number}: expected {expected}");
            self.source.error(jump.span.range(), message)
        })
    }

    fn block_of(&mut self, label: Sym) -> Block {
        self.scope.of(label).block.expect("every label has a block")
    }

    fn label(&mut self, name: Sym, statement: &Statement) {
        let block = self.block_of(name);
        if block != self.b.func().entry() {
            self.b.start(block);
        }
        for &param in self.program.results(statement) {
            if let Place::Var(var) = self.place(param) {
                self.b.func()[block].params.push(var);
            }
        }
    }

    fn instruction(&mut self, statement: &Statement, next: Next) -> Result<()> {
        let (results, jumps) = (self.program.results(statement), self.program.jumps(statement));
        if let (Kind::Op(Op::Copy), &[result], &[Atom::Name(name)]) =
            (statement.kind, results, self.program.args(statement))
            && let (Place::Cell(cell), Place::Var(var)) = (self.place(name), self.place(result))
        {
            self.save_params(results);
            self.b.assign(var, Op::Get(cell), &[]);
            return Ok(());
        }
        if let Kind::Connect(connective) = statement.kind {
            return self.connect(connective, statement);
        }
        let mut args = self.operands(statement.args)?;
        self.count_truths(statement.kind, results, &mut args);
        self.promote_integers(statement.kind, results, &mut args);
        let ty = args.first().map_or(Type::INT, |&arg| self.b.func().type_of(arg));
        let op = match statement.kind {
            Kind::Label(_) => unreachable!("a label is no instruction"),
            Kind::Connect(_) => unreachable!("a connective is lowered above"),
            Kind::GetMemory | Kind::SetMemory => unreachable!("the memory has been chosen"),
            Kind::If(test) => return self.branch(test, args, ty, jumps, next),
            Kind::Halt => return self.halt(results, &args).map(drop),
            Kind::Op(Op::Return) if args.is_empty() && self.ends_with_outputs() => {
                return self.halt(&[], &[]).map(drop);
            }
            Kind::Op(op) if op.is_terminator() => {
                let edge = jumps.first().map(|jump| self.edge(jump)).transpose()?;
                self.b.terminate(op, &args, edge);
                return Ok(());
            }
            Kind::Op(Op::Flag(rel)) if self.type_of(results[0]) == Type::BOOL => {
                Op::Compare(relation_on(ty, rel))
            }
            Kind::Op(op) => operation_on(ty, op),
            Kind::Call { name, quoted } => match self.program.builtin(name, quoted) {
                Some(Op::AllocWords) if args.is_empty() => {
                    self.emit(Op::AllocWords, results, &[Operand::int(8)]);
                    return Ok(());
                }
                Some(op) => op,
                None => Op::Call(self.function_named(name)?),
            },
            Kind::Param { .. } => {
                self.push_param(args[0]);
                return Ok(());
            }
            Kind::CallWithParams { name, count } => {
                let callee = self.function_named(name)?;
                args = self.pop_params(Some(callee), count)?;
                Op::Call(callee)
            }
            Kind::PrintParams { count } => {
                args = self.pop_params(None, count)?;
                Op::Print
            }
            Kind::Input(name) => Op::Input(self.input(&self.program.symbols[name], Type::INT)),
            Kind::AddressOf(name) => self.address_of(name)?,
            Kind::GetElement(name, shape) => Op::GetElement(self.array(name, shape)?),
            Kind::SetElement(name, shape) => Op::SetElement(self.array(name, shape)?),
        };
        if let Op::Call(callee) = op
            && self.scope.untyped_externals.contains(callee)
        {
            self.scope.untyped_externals.remove(callee);
            let types = args.iter().map(|&arg| self.b.func().type_of(arg));
            self.decls.functions[callee].signature.params = types.collect();
        }
        self.emit(op, results, &args);
        Ok(())
    }

    /// Makes 1 or 0 of a truth constant that is compared with or assigned to an integer.
    fn count_truths(&mut self, kind: Kind, results: &[Sym], args: &mut [Operand]) {
        for at in 0..args.len().min(2) {
            let Operand::Const(Const::Bool(truth)) = args[at] else { continue };
            let other = match kind {
                Kind::Op(Op::Copy) => self.type_of(results[0]),
                Kind::If(_) | Kind::Op(Op::Flag(_) | Op::Assert(_)) if args.len() == 2 => {
                    self.b.func().type_of(args[1 - at])
                }
                _ => continue,
            };
            if other == Type::INT {
                args[at] = Operand::int(truth.into());
            }
        }
    }

    /// Converts the integers that are computed with, compared with or assigned to floats.
    fn promote_integers(&mut self, kind: Kind, results: &[Sym], args: &mut [Operand]) {
        let has_float = args.iter().any(|&arg| self.b.func().type_of(arg) == Type::FLOAT);
        let is_float_array = |name| {
            let array = self.program.meanings[name].global;
            array.is_some_and(|id| self.decls.globals[id].ty == Type::FLOAT)
        };
        let first = match kind {
            Kind::Op(Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Flag(_) | Op::Assert(_))
            | Kind::If(_)
                if has_float =>
            {
                0
            }
            Kind::SetElement(name, _) if is_float_array(name) => 1,
            Kind::Op(Op::Copy) if self.type_of(results[0]) == Type::FLOAT => 0,
            _ => return,
        };
        for arg in &mut args[first..] {
            if let Some(n) = arg.as_int() {
                *arg = Const::float(n as f64).into();
            } else if self.b.func().type_of(*arg) == Type::INT {
                *arg = self.b.value(Type::FLOAT, Op::IntToFloat, &[*arg]).into();
            }
        }
    }

    /// Emits an instruction. A result that lives in a cell goes there through a temporary.
    fn emit(&mut self, op: Op, results: &[Sym], args: &[Operand]) {
        self.save_params(results);
        let mut vars: SmallVec<[Var; 2]> = SmallVec::new();
        let mut stores: SmallVec<[(Cell, Var); 1]> = SmallVec::new();
        for &name in results {
            match self.place(name) {
                Place::Var(var) => vars.push(var),
                Place::Cell(cell) if op == Op::Copy => {
                    self.b.emit(Op::Set(cell), &[], args);
                    return;
                }
                Place::Cell(cell) => {
                    let ty = self.type_of(name);
                    let temp = self.b.temp(ty);
                    vars.push(temp);
                    stores.push((cell, temp));
                }
            }
        }
        if let (Op::Call(callee), []) = (op, results) {
            let ignored = &self.decls.functions[callee].signature.results;
            vars.extend(ignored.iter().map(|&ty| self.b.temp(ty)));
        }
        self.b.emit(op, &vars, args);
        for (cell, temp) in stores {
            self.b.emit(Op::Set(cell), &[], &[temp.into()]);
        }
    }

    fn branch(
        &mut self,
        test: Test,
        args: Operands,
        ty: Type,
        jumps: &[Jump],
        next: Next,
    ) -> Result<()> {
        let (rel, args): (Rel, Operands) = match (test, ty) {
            (Test::Holds(rel) | Test::Fails(rel), _) => (rel, args),
            (Test::IsTrue, Type::BOOL) => (Rel::Eq, smallvec![args[0], Operand::TRUE]),
            (Test::IsFalse, Type::BOOL) => (Rel::Ne, smallvec![args[0], Operand::TRUE]),
            (Test::IsTrue, _) => (Rel::Ne, smallvec![args[0], Const::zero(ty).into()]),
            (Test::IsFalse, _) => (Rel::Eq, smallvec![args[0], Const::zero(ty).into()]),
        };
        let then = self.edge(&jumps[0])?;
        let otherwise = match (jumps.get(1), next) {
            (Some(jump), _) => self.edge(jump)?,
            (None, Next::Label(name)) => self.block_of(name).into(),
            (None, Next::Instruction(position)) => {
                (*self.starts[position].get_or_insert_with(|| self.b.unnamed_block())).into()
            }
        };
        let rel = relation_on(ty, rel);
        let (rel, edges) = match (test, rel.negated()) {
            (Test::Fails(_), Some(opposite)) => (opposite, [then, otherwise]),
            (Test::Fails(_), None) => (rel, [otherwise, then]),
            _ => (rel, [then, otherwise]),
        };
        self.b.terminate(Op::Branch(rel), &args, edges);
        Ok(())
    }

    fn edge(&mut self, jump: &Jump) -> Result<Edge> {
        let target = match jump.to {
            Address::Label(name) => {
                let block = self.scope.of(name).block;
                block.ok_or_else(|| {
                    self.error_at(jump.span, "the label", name, "is not defined here")
                })?
            }
            Address::Number(number) => {
                self.starts[self.position(number, jump)?].expect("every target has a block")
            }
        };
        Ok(Edge { target, args: self.operands(jump.args)?.into_vec() })
    }

    /// Whether leaving this function ends the run, with live-out variables to show.
    fn ends_with_outputs(&self) -> bool {
        self.entry.is_some_and(|entry| !entry.is_called && !entry.outputs.is_empty())
    }

    /// Halts with `values` for `names`, and for each other output the variable of its name.
    fn halt(&mut self, names: &[Sym], values: &[Operand]) -> Result<Inst> {
        if let (None, [name, ..]) = (self.entry, names) {
            return Err(self.error("the variable", *name, "is live-out only in `main`"));
        }
        let given: HashMap<_, _> = names.iter().map(|name| name.as_u32()).zip(values).collect();
        let mut args = Vec::new();
        for (index, &name) in self.entry.into_iter().flat_map(|entry| &entry.outputs).enumerate() {
            let value = given.get(&name.as_u32()).map_or_else(|| self.read(name), |&&value| value);
            self.decls.outputs[index].ty = self.b.func().type_of(value);
            args.push(value);
        }
        Ok(self.b.terminate(Op::Halt, &args, []))
    }

    /// Adds what going past the last line means.
    fn end(&mut self, id: FuncId) -> Result<()> {
        if self.b.is_open() {
            self.b.set_label(None);
            let inst = if self.entry.is_some_and(|entry| !entry.is_called) {
                self.halt(&[], &[])?
            } else if self.decls.functions[id].signature.results.is_empty() {
                self.b.ret(&[])
            } else {
                self.b.terminate(Op::Unreachable, &[], [])
            };
            self.b.func().set_implicit(inst, true);
        }
        Ok(())
    }

    fn add_inputs(&mut self, func: &mut Function) {
        let mut insts = Vec::new();
        for var in optc_source::read_before_assigned(func) {
            let id = self.input(func.var_name(var).unwrap_or_default(), func[var].ty);
            let inst = func.new_inst(Op::Input(id), &[var], &[], func.loc);
            func.set_implicit(inst, true);
            insts.push(inst);
        }
        let entry = func.entry();
        func[entry].body.splice(0..0, insts);
    }
}

/// The operation that is written like `op`, for a first operand of type `ty`.
fn operation_on(ty: Type, op: Op) -> Op {
    match (op, ty) {
        (Op::Add, Type::FLOAT) => Op::FAdd,
        (Op::Sub, Type::FLOAT) => Op::FSub,
        (Op::Mul, Type::FLOAT) => Op::FMul,
        (Op::Div, Type::FLOAT) => Op::FDiv,
        (Op::Neg, Type::FLOAT) => Op::FNeg,
        (Op::IntToFloat, Type::FLOAT) => Op::Copy,
        (Op::Add, _) if ty.is_pointer() => Op::PtrAdd,
        (Op::LoadWord, _) if ty.is_pointer() => Op::Load,
        (Op::StoreWord, _) if ty.is_pointer() => Op::Store,
        (Op::Flag(rel), _) => Op::Flag(relation_on(ty, rel)),
        (Op::Assert(rel), _) => Op::Assert(relation_on(ty, rel)),
        _ => op,
    }
}

fn relation_on(ty: Type, rel: Rel) -> Rel {
    let on_floats = RELATIONS.iter().find(|row| row.1 == rel).and_then(|row| row.2);
    on_floats.filter(|_| ty == Type::FLOAT).unwrap_or(rel)
}
