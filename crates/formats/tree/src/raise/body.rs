//! Builds the statements of one function, in the order of its blocks.

use hashbrown::HashSet;
use optc_ir::entity::SecondaryMap;
use optc_ir::{Block, Cell, Const, FuncId, Function, Inst, Op, Operand, Rel, Slot, Type, Var};
use optc_source::{Names, WriteError};

use super::conventions::{ASSERT, FORMAT, WORD, allocator};
use super::expression::{Comparison, Test, binary, operator};
use super::plan::Plan;
use super::results::Results;
use super::truth::truth_values;
use super::unit::{FRAGMENT_SPELLING, Shared, temp_spelling};
use crate::{BinOp, Expr, Stmt, Year};

/// A result, or why the current instruction cannot be written.
pub(super) type Written<T = ()> = Result<T, &'static str>;

const NO_ARRAYS: &str = "it has no arrays without bounds";

/// A function that is being written.
pub(super) struct Body<'a, 'm> {
    pub(super) shared: &'a mut Shared<'m>,
    pub(super) func: &'a Function,
    id: FuncId,
    names: Names<Var>,
    /// Each parameter's place among the arguments.
    arguments: SecondaryMap<Var, Option<usize>>,
    /// The temporary that holds the address of each slot.
    slots: SecondaryMap<Slot, String>,
    results: Results,
    plan: Plan,
    is_truth: SecondaryMap<Var, bool>,
    /// The value of each variable whose assignment was deferred.
    deferred: SecondaryMap<Var, Option<Expr>>,
    stmts: Vec<Stmt>,
    used_labels: HashSet<String>,
    /// The label after the last statement of a fragment, once a jump needs it.
    end: Option<String>,
}

impl<'a, 'm> Body<'a, 'm> {
    pub(super) fn new(shared: &'a mut Shared<'m>, id: FuncId, func: &'a Function) -> Self {
        let calls_are_values = shared.year < Year::Y2022;
        let results = Results::new(func, shared.decls, calls_are_values);
        let spelling =
            if shared.fragment.is_some() { FRAGMENT_SPELLING } else { temp_spelling(shared.year) };
        let mut names = Names::of_variables(func, spelling, []);
        let mut arguments = SecondaryMap::new();
        for (index, &var) in func.params().iter().enumerate() {
            arguments[var] = Some(index);
        }
        let mut slots = SecondaryMap::new();
        for slot in func.slots() {
            slots[slot] = names.fresh(func[slot].name.map_or("slot", |name| &func[name]));
        }
        Body {
            slots,
            plan: Plan::new(
                func,
                shared.decls,
                &results,
                calls_are_values,
                shared.fragment.is_some(),
            ),
            is_truth: truth_values(func),
            deferred: SecondaryMap::new(),
            stmts: Vec::new(),
            used_labels: HashSet::new(),
            end: None,
            shared,
            func,
            id,
            names,
            arguments,
            results,
        }
    }

    pub(super) fn statements(mut self) -> Result<Vec<Stmt>, WriteError> {
        let (func, decls) = (self.func, self.shared.decls);
        for slot in func.slots() {
            let address = self.call_value(allocator(self.shared.year), Expr::Const(WORD));
            self.stmts.push(Stmt::Move(Expr::temp(&self.slots[slot]), address));
        }
        for (position, &block) in func.layout.iter().enumerate() {
            self.stmts.push(Stmt::Label(self.shared.label(self.id, block)));
            let next = func.layout.get(position + 1).copied();
            for inst in func[block].insts() {
                let written = if func.op(inst).is_terminator() {
                    self.terminator(block, next)
                } else {
                    self.instruction(inst)
                };
                written.map_err(|why| WriteError::instruction(FORMAT, func, inst, decls, why))?;
            }
        }
        self.stmts
            .retain(|it| !matches!(it, Stmt::Label(name) if !self.used_labels.contains(name)));
        self.stmts.extend(self.end.take().map(Stmt::Label));
        if self.shared.fragment.is_none() && !matches!(self.stmts.last(), Some(Stmt::Return(_))) {
            self.unreached_return();
        }
        Ok(self.stmts)
    }

    fn instruction(&mut self, inst: Inst) -> Written {
        let (func, year) = (self.func, self.shared.year);
        match func.op(inst) {
            Op::Nop | Op::Free => {}
            Op::Store | Op::StoreWord => {
                let [address, value] = self.operands(inst)?;
                self.stmts.push(Stmt::Move(Expr::mem(address), value));
            }
            Op::Set(cell) => {
                let [value] = self.operands(inst)?;
                self.stmts.push(Stmt::Move(Expr::mem(self.address(cell)?), value));
            }
            Op::Call(callee) => {
                if self.shared.foreign_entry == Some(callee) {
                    return Err(
                        "the entry function becomes `_Imain_paai`, which only starts a run",
                    );
                }
                let args = self.operand_list(func.args(inst))?;
                self.call(inst, Expr::name(self.shared.function(callee)), args);
            }
            Op::CallIndirect => {
                let mut args = self.operand_list(func.args(inst))?;
                self.call(inst, args.remove(0), args);
            }
            op @ (Op::AllocWords | Op::Alloc) => {
                let [size] = self.operands(inst)?;
                let bytes = if op == Op::Alloc { words(size) } else { size };
                self.call(inst, Expr::name(allocator(year)), vec![bytes]);
            }
            Op::Assert(rel) => {
                let holds = self.comparison(rel, inst)?.value(year);
                self.call_procedure(ASSERT, holds);
            }
            Op::Input(id) if self.shared.fragment.is_some() => {
                let place = self.temp(func.results(inst)[0]);
                self.copy(place, Expr::temp(&self.shared.decls.inputs[id].name));
            }
            Op::Print => self.print_line(func.args(inst))?,
            _ => {
                let value = self.value(inst)?;
                self.assign(inst, 0, value);
            }
        }
        Ok(())
    }

    /// What an instruction without effects computes.
    fn value(&mut self, inst: Inst) -> Written<Expr> {
        let year = self.shared.year;
        let (zero, equal) = (Expr::Const(0), Rel::Eq);
        match self.func.op(inst) {
            Op::Undef => Ok(zero),
            Op::Copy | Op::CharToInt => self.operands(inst).map(|[a]| a),
            Op::Neg => self.operands(inst).map(|[a]| binary(BinOp::Sub, zero, a)),
            Op::Not => self.operands(inst).map(|[a]| Comparison(equal, a, zero).value(year)),
            Op::Compare(rel) | Op::Flag(rel) => Ok(self.comparison(rel, inst)?.value(year)),
            Op::Load | Op::LoadWord => self.operands(inst).map(|[a]| Expr::mem(a)),
            Op::PtrAdd => self.operands(inst).map(|[a, b]| binary(BinOp::Add, a, words(b))),
            Op::Get(cell) => self.address(cell).map(Expr::mem),
            Op::AddressOf(cell) => self.address(cell),
            Op::GetElement(_) | Op::SetElement(_) => Err(NO_ARRAYS),
            Op::Input(_) => Err("it has no input variables; assign this one first"),
            Op::Read => Err("its library cannot read one integer"),
            op => {
                let operator = operator(op).ok_or("it has only integers")?;
                self.operands(inst).map(|[a, b]| binary(operator, a, b))
            }
        }
    }

    fn terminator(&mut self, block: Block, next: Option<Block>) -> Written {
        let (func, data) = (self.func, &self.func[block]);
        let inst = data.terminator();
        if data.edges.iter().any(|edge| !edge.args.is_empty()) {
            return Err("it has no block parameters; leave SSA form first");
        }
        match func.op(inst) {
            Op::Jump => self.jump(data.edges[0].target, next),
            Op::Branch(rel) => {
                let (yes, no) = (data.edges[0].target, data.edges[1].target);
                let is_truth = func.args(inst)[0].as_var().is_some_and(|a| self.is_truth[a]);
                let comparison = self.comparison(rel, inst)?;
                let Test { value, holds_on } = comparison.test(
                    self.has_two_labels() || next != Some(yes),
                    is_truth,
                    self.shared.year,
                );
                let (one, zero) = if holds_on { (yes, no) } else { (no, yes) };
                self.branch(value, one, zero, next);
            }
            Op::Return | Op::Halt if self.is_foreign_entry() => {
                self.print_outcome(inst)?;
                self.stmts.push(Stmt::Return(Vec::new()));
            }
            Op::Halt if self.shared.fragment.is_some() => self.halt(inst, next)?,
            Op::Unreachable if self.shared.fragment.is_some() => {}
            Op::Return => {
                let values = self.operand_list(func.args(inst))?;
                self.stmts.push(Stmt::Return(values));
            }
            Op::Unreachable => self.unreached_return(),
            _ => return Err("only a return from `_Imain_paai` ends a program"),
        }
        Ok(())
    }

    /// A fragment ends by running off its end, with its live-out variables under their names.
    fn halt(&mut self, halt: Inst, next: Option<Block>) -> Written {
        for (port, &operand) in self.shared.decls.outputs.iter().zip(self.func.args(halt)) {
            let value = self.operand(operand)?;
            self.copy(Expr::temp(&port.name), value);
        }
        if next.is_some() {
            let end = self.end.get_or_insert_with(|| self.shared.new_label("end"));
            self.stmts.push(Stmt::Jump(Expr::name(&*end)));
        }
        Ok(())
    }

    fn has_two_labels(&self) -> bool {
        self.shared.fragment.is_some_and(|notation| notation.two_labels)
    }

    fn branch(&mut self, condition: Expr, one: Block, zero: Block, next: Option<Block>) {
        if let Expr::Const(bit) = condition {
            return self.jump(if bit == 0 { zero } else { one }, next);
        }
        let label = self.use_label(one);
        let other = self.has_two_labels().then(|| self.use_label(zero));
        self.stmts.push(Stmt::CJump(condition, label, other));
        if !self.has_two_labels() {
            self.jump(zero, next);
        }
    }

    fn jump(&mut self, target: Block, next: Option<Block>) {
        if next != Some(target) {
            let label = self.use_label(target);
            self.stmts.push(Stmt::Jump(Expr::Name(label)));
        }
    }

    fn use_label(&mut self, block: Block) -> String {
        let label = self.shared.label(self.id, block);
        self.used_labels.insert(label.clone());
        label
    }

    fn unreached_return(&mut self) {
        let results = &self.shared.decls.functions[self.id].signature.results;
        let count = if self.is_foreign_entry() { 0 } else { results.len() };
        self.stmts.push(Stmt::Return(vec![Expr::Const(0); count]));
    }

    fn is_foreign_entry(&self) -> bool {
        self.shared.foreign_entry == Some(self.id)
    }

    fn call(&mut self, inst: Inst, target: Expr, args: Vec<Expr>) {
        let (year, count) = (self.shared.year, self.func.results(inst).len());
        let is_value = year < Year::Y2022 && count > 0 && !self.plan.defers(inst, 0);
        if is_value {
            self.assign(inst, 0, Expr::call(target, args));
        } else {
            self.call_statement(count, target, args);
        }
        for index in usize::from(is_value)..count {
            self.assign(inst, index, Expr::Temp(year.result_temp(index)));
        }
    }

    fn call_statement(&mut self, results: usize, target: Expr, args: Vec<Expr>) {
        self.stmts.push(if self.shared.year >= Year::Y2022 {
            Stmt::CallStmt(results, target, args)
        } else {
            Stmt::Exp(Expr::call(target, args))
        });
    }

    /// Calls a library function that has no result.
    pub(super) fn call_procedure(&mut self, name: &str, arg: Expr) {
        self.call_statement(0, Expr::name(name), vec![arg]);
    }

    /// Calls a library function, and gives the temporary that then holds its result.
    pub(super) fn call_value(&mut self, name: &str, arg: Expr) -> Expr {
        self.call_statement(1, Expr::name(name), vec![arg]);
        Expr::Temp(self.shared.year.result_temp(0))
    }

    /// Gives result number `index` of `inst` its value, now or at its uses.
    fn assign(&mut self, inst: Inst, index: usize, value: Expr) {
        let var = self.func.results(inst)[index];
        if self.plan.defers(inst, index) {
            self.deferred[var] = Some(value);
            return;
        }
        self.deferred[var] = None;
        self.copy(self.temp(var), value);
    }

    fn copy(&mut self, place: Expr, value: Expr) {
        if place != value {
            self.stmts.push(Stmt::Move(place, value));
        }
    }

    fn temp(&self, var: Var) -> Expr {
        Expr::Temp(match (self.arguments[var], self.results.home(var)) {
            (Some(index), _) => self.shared.year.argument_temp(index),
            (_, Some(index)) => self.shared.year.result_temp(index),
            _ => self.names[var].to_owned(),
        })
    }

    pub(super) fn address(&self, cell: Cell) -> Written<Expr> {
        match cell {
            Cell::Global(id) => self.shared.global(id).ok_or(NO_ARRAYS),
            Cell::Slot(slot) => Ok(Expr::temp(&self.slots[slot])),
        }
    }

    fn comparison(&mut self, rel: Rel, inst: Inst) -> Written<Comparison> {
        self.operands(inst).map(|[a, b]| Comparison(rel, a, b))
    }

    fn operands<const N: usize>(&mut self, inst: Inst) -> Written<[Expr; N]> {
        let operands = self.operand_list(self.func.args(inst))?;
        operands.try_into().map_err(|_| "it has the wrong number of operands")
    }

    fn operand_list(&mut self, operands: &[Operand]) -> Written<Vec<Expr>> {
        operands.iter().map(|&operand| self.operand(operand)).collect()
    }

    pub(super) fn operand(&mut self, operand: Operand) -> Written<Expr> {
        let decls = self.shared.decls;
        Ok(match operand {
            Operand::Var(var) if self.func[var].ty != Type::FLOAT => self.variable(var)?,
            Operand::Const(Const::Int(value)) => Expr::Const(value),
            Operand::Const(Const::Bool(value)) => Expr::Const(value.into()),
            Operand::Const(Const::Char(value)) => Expr::Const(u32::from(value).into()),
            Operand::Const(Const::Text(id)) => self.shared.strings(&[&decls.texts[id]]),
            Operand::Const(Const::Null(Type::TEXT)) => self.shared.strings(&[""]),
            Operand::Const(Const::Null(_)) => Expr::Const(0),
            Operand::Const(Const::Func(id)) => Expr::name(self.shared.function(id)),
            Operand::Const(Const::Data(id)) => self.shared.data(id),
            _ => return Err("it has only integers"),
        })
    }

    fn variable(&mut self, var: Var) -> Written<Expr> {
        if self.is_foreign_entry() && self.arguments[var].is_some() {
            return Err("the entry function becomes `_Imain_paai`, which lacks its parameters");
        }
        let deferred = &mut self.deferred[var];
        // Only a leaf can have further uses.
        let is_leaf = matches!(deferred, Some(Expr::Const(_) | Expr::Temp(_) | Expr::Name(_)));
        let value = if is_leaf { deferred.clone() } else { deferred.take() };
        Ok(value.unwrap_or_else(|| self.temp(var)))
    }
}

/// The size in bytes of `count` words.
fn words(count: Expr) -> Expr {
    binary(BinOp::Mul, count, Expr::Const(WORD))
}
