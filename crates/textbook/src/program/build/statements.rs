//! Turns the instructions within a block into expressions and statements.

use optc_ir::{Const, Inst, LabelRole, Loc, Op, Operand, Rel, Var};
use smallvec::{SmallVec, smallvec};

use super::{Builder, Cursor, Target};
use crate::program::{Call, Expr, ExprData, Place, Point, PointData, Statement, Variable};

impl Builder<'_> {
    /// Adds a point where the cursor is.
    pub(super) fn push(
        &mut self,
        label: Option<String>,
        statement: Statement,
        text: String,
        loc: Option<Loc>,
    ) -> Point {
        let (proc, inst) = (self.proc, self.first.take());
        let point = self.program.points.push(PointData { proc, label, text, loc, inst, statement });
        self.lead_to(Target::Point(point));
        self.cursor = Cursor::After(point);
        point
    }

    /// Adds the row that ends with `inst`.
    pub(super) fn row(&mut self, inst: Inst, statement: Statement, text: String) -> Point {
        let first = *self.first.get_or_insert(inst);
        let (label, loc) = (self.label(inst), self.func.inst_loc(inst));
        self.push(Some(label), statement, text, loc.or(self.func.inst_loc(first)))
    }

    pub(super) fn assign(&mut self, inst: Inst, place: Place, value: Expr) {
        let text = self.program.assignment_text(place, value);
        self.row(inst, Statement::Assign(place, value), text);
    }

    pub(super) fn intern(&mut self, data: ExprData) -> Expr {
        self.program.exprs.intern(data)
    }

    pub(super) fn operand(&mut self, operand: Operand) -> Expr {
        match operand {
            Operand::Var(var) => self.values[var].unwrap_or_else(|| {
                let variable = self.variable(var);
                self.intern(ExprData::Variable(variable))
            }),
            Operand::Const(value) => {
                let expr = self.intern(ExprData::Const(value));
                let text = || self.func.display_operand(operand, &self.module.decls).to_string();
                self.program.spelling.leaves.entry(expr).or_insert_with(text);
                expr
            }
        }
    }

    pub(super) fn operands(&mut self, inst: Inst) -> SmallVec<[Expr; 2]> {
        self.func.args(inst).iter().map(|&arg| self.operand(arg)).collect()
    }

    /// What a branch or an assertion tests.
    pub(super) fn condition(&mut self, inst: Inst, rel: Rel) -> Expr {
        let &[left, Operand::Const(Const::Bool(truth))] = self.func.args(inst) else {
            let operands = self.operands(inst);
            let is_bare = self.func.args(inst)[1] == Operand::int(0);
            let data = match (rel, self.as_condition(operands[0]).filter(|_| is_bare)) {
                (Rel::Ne, Some(condition)) => return condition,
                (Rel::Eq, Some(condition)) => ExprData::Apply(Op::Not, smallvec![condition]),
                _ => ExprData::Apply(Op::Compare(rel), operands),
            };
            return self.intern(data);
        };
        let left = self.operand(left);
        if truth == (rel == Rel::Eq) {
            return left;
        }
        self.intern(ExprData::Apply(Op::Not, smallvec![left]))
    }

    pub(super) fn role(&self, inst: Inst) -> Option<LabelRole> {
        self.func.label(inst).map(|label| label.role)
    }

    /// Takes in `inst`, and those at the front of `rest` that belong to it.
    pub(super) fn instruction(&mut self, inst: Inst, rest: &mut &[Inst]) {
        self.first.get_or_insert(inst);
        match (self.func.op(inst), self.func.result(inst)) {
            (Op::Input(_), Some(var)) if self.func.is_implicit(inst) => {
                let variable = self.variable(var);
                self.program.variables[variable].is_input = true;
                self.first = None;
            }
            (Op::Nop, _) => self.nop(inst),
            (Op::Call(_) | Op::CallIndirect, _) => self.call(inst, rest),
            (Op::Assert(rel), _) => {
                let condition = self.condition(inst, rel);
                let text = format!("assert {}", self.program.expr_text(condition));
                self.row(inst, Statement::Assert(condition), text);
            }
            (_, Some(var)) => {
                let value = self.value(inst);
                if self.folding.temporaries.contains(var) {
                    self.values[var] = Some(value);
                } else {
                    let place = Place::Variable(self.variable(var));
                    self.assign(inst, place, value);
                }
            }
            (op, None) => self.effect(inst, op),
        }
    }

    fn nop(&mut self, inst: Inst) {
        let is_first = self.program.points.last().is_some_and(|(point, _)| point == self.start)
            && matches!(self.cursor, Cursor::After(_));
        if is_first && self.role(inst) == Some(LabelRole::Entry) {
            let label = Some(self.label(inst));
            let start = &mut self.program.points[self.start];
            (start.label, start.inst) = (label, self.first.take());
            start.loc = self.func.inst_loc(inst).or(start.loc);
        } else {
            let text = if self.program.spelling.is_structured { "skip" } else { "nop" };
            self.row(inst, Statement::Skip, text.to_owned());
        }
    }

    fn value(&mut self, inst: Inst) -> Expr {
        let (op, operands) = (self.func.op(inst), self.operands(inst));
        let data = match op {
            Op::Copy => return operands[0],
            Op::Get(cell) => ExprData::Variable(self.cell(cell)),
            Op::GetElement(array) => ExprData::Element(self.global(array), operands[0]),
            Op::AddressOf(cell) => {
                let variable = self.cell(cell);
                self.program.variables[variable].is_address_taken = true;
                ExprData::AddressOf(variable)
            }
            _ => self.on_conditions(inst, &operands).unwrap_or(ExprData::Apply(op, operands)),
        };
        let expr = self.intern(data);
        if let Op::Input(_) = op {
            let text = self.func.display_value(inst, &self.module.decls).to_string();
            self.program.spelling.leaves.insert(expr, text);
        }
        expr
    }

    fn effect(&mut self, inst: Inst, op: Op) {
        let operands = self.operands(inst);
        let place = match op {
            Op::Set(cell) => Place::Variable(self.cell(cell)),
            Op::SetElement(array) => Place::Element(self.global(array), operands[0]),
            Op::Store | Op::StoreWord => Place::Deref(operands[0]),
            _ => {
                let text = self.program.command_text(op, &operands);
                self.row(inst, Statement::Effect(operands.into_vec()), text);
                return;
            }
        };
        self.assign(inst, place, operands[operands.len() - 1]);
    }

    fn call(&mut self, inst: Inst, rest: &mut &[Inst]) {
        let args = self.operands(inst).into_vec();
        let (results, resumption) = self.call_results(inst, rest);
        let (callee, name) = match self.func.op(inst) {
            Op::Call(id) => (self.procs[id], Some(self.module.decls.functions[id].name.as_str())),
            _ => (None, None),
        };
        let text = self.program.call_text(name, &args, &results);
        let resume = Point::from_u32(self.program.points.next_key().as_u32() + 1);
        let statement =
            Statement::Call(Call { callee, is_indirect: name.is_none(), args, results, resume });
        let call = self.row(inst, statement, text.clone());
        self.first = resumption.or(Some(inst));
        let label = resumption.map(|inst| self.label(inst));
        self.push(label, Statement::Resume(call), text, self.func.inst_loc(inst));
    }

    /// Where the results of a call end up, and the instruction that labels its resumption. Takes
    /// from `rest` the instructions that only deliver them.
    fn call_results(
        &mut self,
        call: Inst,
        rest: &mut &[Inst],
    ) -> (Vec<Option<Variable>>, Option<Inst>) {
        let (func, mut results, mut resumption) = (self.func, Vec::new(), None);
        let is_direct = func.results(call).iter().any(|&var| func[var].name.is_some());
        for &var in func.results(call) {
            let is_temporary = func[var].name.is_none();
            let delivery = rest.first().filter(|_| is_temporary && self.counts.of(var) == (1, 1));
            if let Some(&next) = delivery
                && let Some(variable) = self.delivered(next, var, is_direct)
            {
                results.push(Some(variable));
                resumption.get_or_insert(next);
                *rest = &rest[1..];
            } else {
                let is_dropped = is_temporary && self.counts.of(var).1 == 0;
                results.push((!is_dropped).then(|| self.variable(var)));
            }
        }
        let is_resumption = |inst: &Inst| self.role(*inst) == Some(LabelRole::Resume);
        let nop = rest.first().filter(|next| func.op(**next) == Op::Nop && is_resumption(next));
        if let (None, Some(&nop)) = (resumption, nop) {
            resumption = Some(nop);
            *rest = &rest[1..];
        }
        (results, resumption.filter(is_resumption))
    }

    /// The variable to which `inst` moves `result`. A copy does not count if the call also assigns
    /// variables directly, since that might change which assignment is the last.
    fn delivered(&mut self, inst: Inst, result: Var, is_direct: bool) -> Option<Variable> {
        if self.func.args(inst) != [result.into()] {
            return None;
        }
        let cell = match (self.func.op(inst), self.func.result(inst)) {
            (Op::Copy, Some(var)) if !is_direct && self.func[var].name.is_some() => {
                return Some(self.variable(var));
            }
            (Op::Set(cell), _) => cell,
            _ => return None,
        };
        Some(self.cell(cell))
    }
}
