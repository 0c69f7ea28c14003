//! Builds one function from its statements.

use hashbrown::HashMap;
use optc_ir::{
    Block, Cell, Const, Declarations, Function, FunctionBuilder, InputId, Inst, LabelRole, Op,
    Operand, Type, Var,
};
use optc_source::{Diagnostic, Result, Source, read_before_assigned};

use super::names::{Names, parameters};
use crate::syntax::{Action, Expression, Procedure, Site, Statement, Word};

/// Where a variable lives.
#[derive(Clone, Copy)]
enum Place {
    Var(Var),
    Global(Cell),
}

#[derive(Clone, Copy)]
struct Loop {
    test: Block,
    exit: Block,
}

/// A statement whose end is still to come.
enum Open {
    /// A conditional, and the block that follows its current part.
    If(Block),
    Loop,
}

pub(super) struct Lowering<'a> {
    pub(super) source: &'a Source,
    pub(super) names: &'a Names<'a>,
    decls: &'a mut Declarations,
    pub(super) b: FunctionBuilder,
    variables: HashMap<&'a str, Var>,
    loops: Vec<Loop>,
    /// The instruction just emitted, if it is all that defines its temporary.
    pub(super) latest: Option<Inst>,
}

impl<'a> Lowering<'a> {
    pub(super) fn new(
        source: &'a Source,
        names: &'a Names<'a>,
        decls: &'a mut Declarations,
    ) -> Lowering<'a> {
        let (b, variables) = (FunctionBuilder::new(), HashMap::new());
        Lowering { source, names, decls, b, variables, loops: Vec::new(), latest: None }
    }

    pub(super) fn procedure(mut self, procedure: &Procedure<'a>) -> Result<Function> {
        self.b.func().loc = Some(procedure.entry.loc);
        for parameter in &procedure.parameters {
            let (name, ty) = (parameter.name, self.names.type_of(parameter.name));
            let var =
                if parameter.is_result { self.b.var(name, ty) } else { self.b.param(name, ty) };
            self.variables.insert(name, var);
        }
        self.enter(procedure.entry, LabelRole::Entry);
        self.b.emit(Op::Nop, &[], &[]);
        self.statements(&procedure.body)?;
        self.enter(procedure.exit, LabelRole::Exit);
        let results: Vec<_> =
            parameters(&procedure.parameters, true).map(|it| self.read(it)).collect();
        self.b.ret(&results);

        // A result starts with any value. Zero is one, and keeps a read of it defined.
        finish(self.b, |func, var| (Op::Copy, Some(Const::zero(func[var].ty).into())))
    }

    pub(super) fn main(mut self) -> Result<Function> {
        let (names, program) = (self.names, self.names.program);
        let start = program.main.first().and_then(|statement| match statement {
            Statement::Block(site, _) | Statement::If(site, _) | Statement::While(site, _) => {
                Some(site.loc)
            }
            Statement::Else | Statement::End => None,
        });
        self.b.func().loc = start;
        self.statements(&program.main)?;
        self.b.set_label(None);
        let outputs = self.decls.outputs.clone();
        let values: Vec<_> = outputs.iter().map(|port| self.output(&port.name)).collect();
        let halt = self.b.terminate(Op::Halt, &values, []);
        self.b.func().set_implicit(halt, true);

        let inputs = &mut self.decls.inputs;
        let declared = parameters(program.ports.as_deref().unwrap_or_default(), false);
        let declared: HashMap<&str, InputId> =
            declared.map(|name| (name, inputs.push(names.port(name)))).collect();
        finish(self.b, |func, var| {
            let name = func.var_name(var).unwrap_or_default();
            let id = declared.get(name).copied().unwrap_or_else(|| inputs.push(names.port(name)));
            (Op::Input(id), None)
        })
    }

    /// The last value of a live-out variable, which the program need not mention.
    fn output(&mut self, name: &str) -> Operand {
        self.variables.get(name).copied().unwrap_or_else(|| self.b.var(name, Type::INT)).into()
    }

    /// Makes the instructions that follow part of the block at `site`.
    fn enter(&mut self, site: Site, role: LabelRole) {
        self.b.set_loc(Some(site.loc));
        self.b
            .set_label_as(itoa::Buffer::new().format(self.names.program.labels[site.label]), role);
    }

    fn statements(&mut self, statements: &[Statement<'a>]) -> Result<()> {
        let mut open = Vec::new();
        for statement in statements {
            match statement {
                Statement::Block(site, action) => self.block(*site, action)?,
                Statement::If(site, test) => open.push(Open::If(self.test(*site, test)?)),
                Statement::While(site, condition) => {
                    let test = self.b.unnamed_block();
                    self.b.start(test);
                    let exit = self.test(*site, condition)?;
                    self.loops.push(Loop { test, exit });
                    open.push(Open::Loop);
                }
                Statement::Else => {
                    let Some(Open::If(next)) = open.last_mut() else { unreachable!("in an `if`") };
                    let join = self.b.unnamed_block();
                    self.leave_for(join);
                    self.b.start(std::mem::replace(next, join));
                }
                Statement::End => match open.pop() {
                    Some(Open::If(next)) => self.b.start(next),
                    Some(Open::Loop) => {
                        let Loop { test, exit } = self.loops.pop().expect("a loop is open");
                        self.leave_for(test);
                        self.b.start(exit);
                    }
                    None => unreachable!("the parser balances ends"),
                },
            }
        }
        Ok(())
    }

    /// Goes on where `condition` holds, and gives the block for where it does not.
    fn test(&mut self, site: Site, condition: &Expression) -> Result<Block> {
        self.enter(site, LabelRole::Statement);
        let (rel, [left, right]) = self.condition(condition)?;
        let (then, otherwise) = (self.b.unnamed_block(), self.b.unnamed_block());
        self.b.branch(rel, left, right, then, otherwise);
        self.b.start(then);
        Ok(otherwise)
    }

    /// A jump between blocks of the source, which belongs to neither.
    fn leave_for(&mut self, target: Block) {
        if self.b.is_open() {
            self.b.set_label(None);
            self.b.jump(target);
        }
    }

    fn block(&mut self, site: Site, action: &Action<'a>) -> Result<()> {
        self.enter(site, LabelRole::Statement);
        match action {
            Action::Skip => _ = self.b.emit(Op::Nop, &[], &[]),
            Action::Assign { target, value, .. } => {
                let value = self.expression(value, self.names.type_of(target))?;
                self.assign(target, value);
            }
            Action::Read(target) if self.names.type_of(target.text) != Type::INT => {
                return Err(self.source.error(target.span.range(), "only a number can be read"));
            }
            Action::Read(target) => {
                let value = self.compute(Type::INT, Op::Read, &[]);
                self.assign(target.text, value);
            }
            Action::Print(list) => {
                let values = list.iter().map(|it| self.any_expression(it));
                let values = values.collect::<Result<Vec<_>>>()?;
                self.b.emit(Op::Print, &[], &values);
            }
            Action::PrintText(text) => {
                let text = Const::Text(self.decls.texts.push((*text).to_owned()));
                self.b.emit(Op::Print, &[], &[text.into()]);
            }
            Action::Assert(condition) => {
                let (rel, operands) = self.condition(condition)?;
                self.b.emit(Op::Assert(rel), &[], &operands);
            }
            Action::Call(callee, arguments) => self.call(site, *callee, arguments)?,
            Action::Break | Action::Continue => {
                let Loop { test, exit } = *self.loops.last().expect("the parser saw a loop");
                self.b.jump(if matches!(action, Action::Break) { exit } else { test });
            }
        }
        Ok(())
    }

    fn call(&mut self, site: Site, callee: Word<'a>, arguments: &[Expression]) -> Result<()> {
        let (source, names, name) = (self.source, self.names, callee.text);
        let error = |message: String| source.error(callee.span.range(), message);
        let unknown = || error(format!("there is no procedure `{name}` to call"));
        let &(id, procedure) = names.procedures.get(name).ok_or_else(unknown)?;
        let (wanted, given) = (procedure.parameters.len(), arguments.len());
        if wanted != given {
            let noun = if wanted == 1 { "argument" } else { "arguments" };
            return Err(error(format!("`{name}` takes {wanted} {noun}, but got {given}")));
        }
        let (mut values, mut results, mut targets) = (Vec::new(), Vec::new(), Vec::new());
        for (argument, parameter) in arguments.iter().zip(&procedure.parameters) {
            let ty = names.type_of(parameter.name);
            if !parameter.is_result {
                values.push(self.expression(argument, ty)?);
                continue;
            }
            let target = names.program.as_variable(argument).filter(|it| names.type_of(it) == ty);
            targets.push(target.ok_or_else(|| {
                let message =
                    format!("expected a variable of type {ty} for the result `{}`", parameter.name);
                source.error(names.program.nodes[argument.start].1.range(), message)
            })?);
            results.push(self.b.temp(ty));
        }
        self.b.emit(Op::Call(id), &results, &values);

        self.enter(Site { label: site.label + 1, ..site }, LabelRole::Resume);
        if results.is_empty() {
            self.b.emit(Op::Nop, &[], &[]);
        }
        targets.into_iter().zip(results).for_each(|(target, it)| self.assign(target, it.into()));
        Ok(())
    }

    fn place(&mut self, name: &'a str) -> Place {
        if let Some(&var) = self.variables.get(name) {
            return Place::Var(var);
        }
        if let Some(&id) = self.names.globals.get(name) {
            return Place::Global(Cell::Global(id));
        }
        let var = self.b.var(name, self.names.type_of(name));
        self.variables.insert(name, var);
        Place::Var(var)
    }

    pub(super) fn read(&mut self, name: &'a str) -> Operand {
        match self.place(name) {
            Place::Var(var) => var.into(),
            Place::Global(cell) => self.compute(self.names.type_of(name), Op::Get(cell), &[]),
        }
    }

    fn assign(&mut self, name: &'a str, value: Operand) {
        match self.place(name) {
            Place::Var(var) => self.deliver(var, value),
            Place::Global(cell) => _ = self.b.emit(Op::Set(cell), &[], &[value]),
        }
    }
}

/// Ends the building. Each variable that may be read unassigned gets a first value, from the
/// operation and operand that `first_value` gives.
fn finish(
    builder: FunctionBuilder,
    mut first_value: impl FnMut(&Function, Var) -> (Op, Option<Operand>),
) -> Result<Function> {
    let mut func = builder.finish().map_err(|e| Diagnostic::error(e.message).at(e.loc))?;
    let mut insts = Vec::new();
    for var in read_before_assigned(&func) {
        let (op, operand) = first_value(&func, var);
        let inst = func.new_inst(op, &[var], operand.as_slice(), func.loc);
        func.set_implicit(inst, true);
        insts.push(inst);
    }
    let entry = func.entry();
    func[entry].body.splice(0..0, insts);
    Ok(func)
}
