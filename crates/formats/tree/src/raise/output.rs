//! Prints through the library, for programs that come from a format with a `print` instruction.

use optc_ir::{Cell, Inst, Op, Operand, Type};

use super::body::{Body, Written};
use super::conventions::{PRINT, PRINTLN, UNPARSE_INT, WORD};
use super::expression::binary;
use crate::{BinOp, Expr};

impl Body<'_, '_> {
    /// Prints `operands` on one line, separated by blanks.
    pub(super) fn print_line(&mut self, operands: &[Operand]) -> Written {
        let Some((&last, others)) = operands.split_last() else {
            let nothing = self.shared.strings(&[""]);
            return self.print(PRINTLN, nothing, Type::TEXT);
        };
        for &operand in others {
            self.print_operand(PRINT, operand)?;
            let blank = self.shared.strings(&[" "]);
            self.print(PRINT, blank, Type::TEXT)?;
        }
        self.print_operand(PRINTLN, last)
    }

    /// Prints what the entry function's `exit` shows, one value to a line: its result or its
    /// live-out variables in the order of their names, and then the live-out globals.
    pub(super) fn print_outcome(&mut self, exit: Inst) -> Written {
        let (decls, values) = (self.shared.decls, self.func.args(exit));
        let mut order: Vec<_> = (0..values.len()).collect();
        if self.func.op(exit) == Op::Halt {
            order.sort_by_key(|&position| &decls.outputs[position].name);
        } else if values.len() > 1 {
            return Err("the entry function becomes `_Imain_paai`, which has no results");
        }
        for position in order {
            self.print_operand(PRINTLN, values[position])?;
        }
        for (id, global) in decls.globals.iter().filter(|(_, global)| global.live_out) {
            self.print(PRINTLN, Expr::mem(self.address(Cell::Global(id))?), global.ty)?;
        }
        Ok(())
    }

    fn print_operand(&mut self, printer: &str, operand: Operand) -> Written {
        let value = self.operand(operand)?;
        self.print(printer, value, self.func.type_of(operand))
    }

    fn print(&mut self, printer: &str, value: Expr, ty: Type) -> Written {
        let past_length = |block| binary(BinOp::Add, block, Expr::Const(WORD));
        let string = match ty {
            Type::INT => self.call_value(UNPARSE_INT, value),
            Type::TEXT => past_length(value),
            Type::BOOL => {
                let stride = WORD * (1 + "false".len() as i64);
                let first = past_length(self.shared.strings(&["false", "true"]));
                binary(BinOp::Add, first, binary(BinOp::Mul, value, Expr::Const(stride)))
            }
            _ => return Err("it prints only integers, truth values and strings"),
        };
        self.call_procedure(printer, string);
        Ok(())
    }
}
