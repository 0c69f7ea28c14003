//! Checks the types of an expression and emits its operations, in the order of evaluation.

use optc_ir::{Block, Op, Operand, Rel, Type, Var};
use optc_source::Result;
use smallvec::SmallVec;

use super::code::Lowering;
use crate::syntax::{Expression, Node};
use crate::token::Span;

/// The value of a subexpression, and the token that made it.
type Value = (Operand, Span);

#[derive(Default)]
struct Stack {
    values: SmallVec<[Value; 4]>,
    /// For each unfinished `and` and `or`, its result and where to go on, if it can skip its right side.
    shortcuts: Vec<Option<(Var, Block)>>,
}

impl Stack {
    fn pop(&mut self) -> Value {
        self.values.pop().expect("the parser gives each operator its operands")
    }
}

impl Lowering<'_> {
    pub(super) fn any_expression(&mut self, expression: &Expression) -> Result<Operand> {
        Ok(self.evaluate(expression.clone())?.pop().0)
    }

    pub(super) fn expression(&mut self, expression: &Expression, ty: Type) -> Result<Operand> {
        let value = self.evaluate(expression.clone())?.pop();
        self.typed(value, ty)
    }

    /// A relation and two operands that are in it exactly when `condition` holds.
    pub(super) fn condition(&mut self, condition: &Expression) -> Result<(Rel, [Operand; 2])> {
        let last = condition.end - 1;
        let Node::Binary(op @ Op::Compare(rel)) = self.names.program.nodes[last].0 else {
            return Ok((Rel::Eq, [self.expression(condition, Type::BOOL)?, Operand::TRUE]));
        };
        let mut stack = self.evaluate(condition.start..last)?;
        Ok((rel, self.operands(op, &mut stack)?))
    }

    fn evaluate(&mut self, nodes: Expression) -> Result<Stack> {
        let mut stack = Stack::default();
        for &(node, span) in &self.names.program.nodes[nodes] {
            let value = match node {
                Node::Variable(name) => self.read(name),
                Node::Constant(value) => value.into(),
                Node::Unary(op) => {
                    let ty = if op == Op::Not { Type::BOOL } else { Type::INT };
                    let operand = self.typed(stack.pop(), ty)?;
                    self.compute(ty, op, &[operand])
                }
                Node::Guard { op, skips } => {
                    let left = self.typed(stack.pop(), Type::BOOL)?;
                    stack.shortcuts.push(skips.then(|| self.shortcut(op, left)));
                    left
                }
                Node::Binary(op) => self.binary(op, &mut stack)?,
            };
            stack.values.push((value, span));
        }
        Ok(stack)
    }

    /// Branches past the code that follows if `left` decides the result of `op`.
    fn shortcut(&mut self, op: Op, left: Operand) -> (Var, Block) {
        let result = self.b.temp(Type::BOOL);
        self.deliver(result, left);
        let (right, join) = (self.b.unnamed_block(), self.b.unnamed_block());
        let undecided = if op == Op::And { Operand::TRUE } else { Operand::FALSE };
        self.b.branch(Rel::Eq, result, undecided, right, join);
        self.b.start(right);
        (result, join)
    }

    fn binary(&mut self, op: Op, stack: &mut Stack) -> Result<Operand> {
        let operands = self.operands(op, stack)?;
        let is_logical = matches!(op, Op::And | Op::Or);
        if is_logical && let Some(Some((result, join))) = stack.shortcuts.pop() {
            self.deliver(result, operands[1]);
            self.b.jump(join);
            self.b.start(join);
            return Ok(result.into());
        }
        let ty = if is_logical || matches!(op, Op::Compare(_)) { Type::BOOL } else { Type::INT };
        Ok(self.compute(ty, op, &operands))
    }

    fn operands(&mut self, op: Op, stack: &mut Stack) -> Result<[Operand; 2]> {
        let (right, left) = (stack.pop(), stack.pop());
        let ty = match op {
            Op::And | Op::Or => Type::BOOL,
            Op::Compare(Rel::Eq | Rel::Ne) => self.b.func().type_of(left.0),
            _ => Type::INT,
        };
        Ok([self.typed(left, ty)?, self.typed(right, ty)?])
    }

    fn typed(&mut self, (operand, span): Value, ty: Type) -> Result<Operand> {
        let message = match ty {
            _ if self.b.func().type_of(operand) == ty => return Ok(operand),
            Type::BOOL => "expected a condition such as `x > 0`, found a number",
            _ => "expected a number, found a condition",
        };
        Err(self.source.error(span.range(), message))
    }

    /// Emits an operation whose result is a new temporary.
    pub(super) fn compute(&mut self, ty: Type, op: Op, operands: &[Operand]) -> Operand {
        let result = self.b.temp(ty);
        self.latest = Some(self.b.assign(result, op, operands));
        result.into()
    }

    /// Puts `value` in `var`: without a copy, if it has only just been computed.
    pub(super) fn deliver(&mut self, var: Var, value: Operand) {
        let func = self.b.func();
        match self.latest.take().filter(|&inst| func.result(inst) == value.as_var()) {
            Some(inst) => func.set_results(inst, &[var]),
            None => _ = self.b.copy(var, value),
        }
    }
}
