//! The conditions of a listing, where a truth value is the integer 1 or 0.
//!
//! The analyses know connectives on booleans. So `a < b && c < d` becomes such a connective, within
//! a comparison with `true` that makes an integer of it again and that the text does not show.

use optc_ir::{Const, Inst, Op, Operand, Rel};
use smallvec::smallvec;

use super::Builder;
use crate::program::{Expr, ExprData};

impl Builder<'_> {
    /// The condition for which `value` is 1, if it is a nested test.
    pub(super) fn as_condition(&mut self, value: Expr) -> Option<Expr> {
        if !self.program.spelling.nests() {
            return None;
        }
        if let Some(condition) = self.program.counted_condition(value) {
            return Some(condition);
        }
        let data = match self.program.exprs[value] {
            ExprData::Apply(Op::Flag(rel), ref operands) => {
                ExprData::Apply(Op::Compare(rel), operands.clone())
            }
            _ => return None,
        };
        Some(self.intern(data))
    }

    /// The condition that the integer `value` is not zero.
    pub(super) fn is_not_zero(&mut self, value: Expr) -> Expr {
        self.as_condition(value).unwrap_or_else(|| {
            let zero = self.operand(Operand::int(0));
            self.intern(ExprData::Apply(Op::Compare(Rel::Ne), smallvec![value, zero]))
        })
    }

    /// 1 if `condition` holds, and else 0.
    pub(super) fn counted(&mut self, condition: ExprData) -> ExprData {
        let condition = self.intern(condition);
        self.program.spelling.connectives.insert(condition);
        let operands = smallvec![condition, self.operand(Const::Bool(true).into())];
        ExprData::Apply(Op::Flag(Rel::Eq), operands)
    }

    /// What `inst` makes of the conditions of its `operands`, if it is a connective or negates a test.
    pub(super) fn on_conditions(&mut self, inst: Inst, operands: &[Expr]) -> Option<ExprData> {
        let (func, op) = (self.func, self.func.op(inst));
        let conditions = match op {
            Op::Not => smallvec![self.as_condition(operands[0])?],
            Op::And | Op::Or
                if func.args(inst).iter().all(|&it| self.counts.is_truth(func, it)) =>
            {
                operands.iter().map(|&it| self.is_not_zero(it)).collect()
            }
            _ => return None,
        };
        Some(self.counted(ExprData::Apply(op, conditions)))
    }
}
