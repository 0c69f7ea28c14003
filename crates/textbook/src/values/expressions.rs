//! The value of an expression, and what the outcome of a condition says of its variables.

use optc_analysis::dataflow::Lattice;
use optc_analysis::{Simplified, ValueDomain, simplify};
use optc_ir::entity::EntityRef;
use optc_ir::{Const, Op, Operand, Rel, Var};

use super::{Environment, ValueAnalysis};
use crate::program::{Expr, ExprData};

/// What is left to do in [`ValueAnalysis::assume`], which keeps a stack of states.
enum Task {
    /// Refine the top state by this outcome of a condition.
    Assume(Expr, bool),
    /// Exchange the top two states.
    Swap,
    /// Replace the top two states by their join.
    Join,
}

impl<D: ValueDomain> ValueAnalysis<'_, D> {
    /// The value of `expr` in `state`. It is bottom if the domain can tell that `expr` always traps.
    pub fn value(&self, state: &Environment<D>, expr: Expr) -> D {
        let (mut pending, mut values) = (vec![(expr, false)], Vec::new());
        while let Some((expr, has_operands)) = pending.pop() {
            let node = &self.program.exprs()[expr];
            if has_operands || node.operands().is_empty() {
                let first = values.len() - node.operands().len();
                let mut value = self.node_value(state, node, &values[first..]);
                value.limit(self.max_values);
                values.truncate(first);
                values.push(value);
            } else {
                pending.push((expr, true));
                pending.extend(node.operands().iter().rev().map(|&operand| (operand, false)));
            }
        }
        values.pop().unwrap_or(D::TOP)
    }

    fn node_value(&self, state: &Environment<D>, node: &ExprData, args: &[D]) -> D {
        match (node, args) {
            // These have no spelling without the module, and nothing computes with them.
            (ExprData::Const(Const::Text(_) | Const::Null(_)), _) => D::TOP,
            (ExprData::Const(Const::Func(_) | Const::Data(_)), _) => D::TOP,
            (&ExprData::Const(value), _) => D::of(value),
            (&ExprData::Variable(variable) | &ExprData::Element(variable, _), _) => {
                self.variable(state, variable).clone()
            }
            _ if self.is_nielsons && args.contains(&D::TOP) && !args.contains(&D::BOTTOM) => D::TOP,
            (&ExprData::ShortCircuit(decisive, _), [left, right]) => {
                let [stops, goes_on] = [decisive, !decisive].map(|b| left.may_be(Const::Bool(b)));
                let mut value = if stops { D::of(Const::Bool(decisive)) } else { D::BOTTOM };
                if goes_on {
                    value.join(right);
                }
                value
            }
            (ExprData::Apply(Op::Copy, _), [value]) => value.clone(),
            (ExprData::Apply(op, operands), [first, ..]) if op.info().traits.is_expression() => {
                match self.on_one_variable(*op, operands) {
                    Some(result) if *first != D::BOTTOM => D::of(result),
                    _ => D::apply(*op, args, self.overflow),
                }
            }
            _ => D::TOP,
        }
    }

    /// The result of an operation such as `x - x`, which approximations of `x` cannot show.
    fn on_one_variable(&self, op: Op, operands: &[Expr]) -> Option<Const> {
        let &[a, b] = operands else { return None };
        let variable = self.program.exprs()[a].read_variable().filter(|_| a == b)?;
        match simplify(op, &[Var::new(0).into(); 2], self.program[variable].ty)? {
            Simplified::Value(Operand::Const(result)) => Some(result),
            _ => None,
        }
    }

    /// The part of `state` in which `condition` has this `outcome`, unless there is none.
    pub fn assume(
        &self,
        state: &Environment<D>,
        condition: Expr,
        outcome: bool,
    ) -> Option<Environment<D>> {
        let (mut tasks, mut saved) = (vec![Task::Assume(condition, outcome)], Vec::new());
        let mut top = Some(state.clone());
        while let Some(task) = tasks.pop() {
            match task {
                Task::Swap => std::mem::swap(&mut top, saved.last_mut()?),
                Task::Join => match (&mut top, saved.pop()?) {
                    (Some(ours), Some(theirs)) => _ = ours.join(&theirs),
                    (Some(_), None) => {}
                    (None, theirs) => top = theirs,
                },
                Task::Assume(expr, outcome) => {
                    let node = &self.program.exprs()[expr];
                    let part = |operand| Task::Assume(operand, outcome);
                    match (node, node.operands(), decisive_outcome(node)) {
                        (ExprData::Apply(Op::Not, _), &[a], _) => {
                            tasks.push(Task::Assume(a, !outcome));
                        }
                        (_, &[a, b], Some(decisive)) if decisive == outcome => {
                            saved.push(top.clone());
                            tasks.extend([Task::Join, part(b), Task::Swap, part(a)]);
                        }
                        (_, &[a, b], Some(_)) => tasks.extend([part(b), part(a)]),
                        _ => top = top.and_then(|state| self.assume_atom(state, expr, outcome)),
                    }
                }
            }
        }
        top
    }

    fn assume_atom(
        &self,
        mut state: Environment<D>,
        atom: Expr,
        outcome: bool,
    ) -> Option<Environment<D>> {
        if !self.value(&state, atom).may_be(Const::Bool(outcome)) {
            return None;
        }
        let node = &self.program.exprs()[atom];
        if let (&ExprData::Apply(Op::Compare(rel), _), &[a, b]) = (node, node.operands()) {
            let holding = if outcome { Some(rel) } else { rel.negated() };
            if let Some(rel) = holding.filter(|rel| !rel.is_float()) {
                let [left, right] = [a, b].map(|operand| self.value(&state, operand));
                self.relate(&mut state, a, rel, &right)?;
                self.relate(&mut state, b, rel.swapped(), &left)?;
            }
        } else {
            self.relate(&mut state, atom, Rel::Eq, &D::of(Const::Bool(outcome)))?;
        }
        Some(state)
    }

    /// Records that `expr` is in `rel` to `other`, unless that cannot be.
    fn relate(&self, state: &mut Environment<D>, expr: Expr, rel: Rel, other: &D) -> Option<()> {
        let mut refined = self.value(state, expr).refined(rel, other, self.overflow);
        if refined == D::BOTTOM {
            return None;
        }
        refined.limit(self.max_values);
        if let ExprData::Variable(variable) = self.program.exprs()[expr] {
            *self.cell(state, variable) = refined;
        }
        Some(())
    }
}

/// For "and" and "or", the outcome that either operand settles alone.
fn decisive_outcome(node: &ExprData) -> Option<bool> {
    match *node {
        ExprData::ShortCircuit(decisive, _) => Some(decisive),
        ExprData::Apply(Op::And, _) => Some(false),
        ExprData::Apply(Op::Or, _) => Some(true),
        _ => None,
    }
}
