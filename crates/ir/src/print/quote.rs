//! Code as a remark quotes it. A variable without a name is a temporary that the user never wrote,
//! so it shows as the expression that it holds: `(a + b) * c`.

use std::fmt;

use super::Printer;
use crate::{Declarations, Function, Inst, Op, Operand, Var};

/// How many temporaries deep an expression is spelled out.
const MAX_DEPTH: u8 = 3;

/// A wider call is not spelled out, since each of its operands could be another.
const MAX_OPERANDS: usize = 4;

impl Function {
    /// An instruction in the source's terms, without the targets of a jump or a branch.
    pub fn quote_inst<'a>(&'a self, inst: Inst, decls: &'a Declarations) -> impl fmt::Display + 'a {
        self.fragment(decls, move |printer| {
            printer.quoting_depth = Some(0);
            if self.results(inst).iter().all(|&result| self[result].name.is_none()) {
                printer.value(inst, &[]);
            } else {
                printer.inst(inst, &[]);
            }
        })
    }

    /// What an instruction computes, in the source's terms.
    pub fn quote_value<'a>(
        &'a self,
        inst: Inst,
        decls: &'a Declarations,
    ) -> impl fmt::Display + 'a {
        self.fragment(decls, move |printer| {
            printer.quoting_depth = Some(0);
            printer.value(inst, &[]);
        })
    }

    /// An operand in the source's terms.
    pub fn quote_operand<'a>(
        &'a self,
        operand: Operand,
        decls: &'a Declarations,
    ) -> impl fmt::Display + 'a {
        self.fragment(decls, move |printer| {
            printer.quoting_depth = Some(0);
            match operand.as_var().and_then(|var| self.sole_source(var)) {
                Some(inst) => printer.value(inst, &[]),
                None => printer.operand(operand),
            }
        })
    }
}

impl Printer<'_> {
    /// Writes what the unnamed `var` holds, as an operand inside `depth` others.
    pub(super) fn temporary(&mut self, var: Var, depth: u8) {
        let Some(inst) = self.func.sole_source(var) else { return self.text("(temporary)") };
        if depth == MAX_DEPTH || self.func.args(inst).len() > MAX_OPERANDS {
            return self.text("(...)");
        }
        let is_infix =
            self.func.args(inst).len() == 2 && !matches!(self.func.op(inst), Op::Call(_));
        self.quoting_depth = Some(depth + 1);
        self.text(if is_infix { "(" } else { "" });
        self.value(inst, &[]);
        self.text(if is_infix { ")" } else { "" });
        self.quoting_depth = Some(depth);
    }
}
