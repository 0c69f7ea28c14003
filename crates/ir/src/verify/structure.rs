//! Checks the layout, the edges, and that every id exists.

use std::mem::replace;

use cranelift_entity::EntityRef;

use super::{Verdict, Verifier};
use crate::{Block, Cell, Const, Form, Inst, Op, Operand, Type};

impl Verifier<'_> {
    pub(super) fn check_structure(&self) -> Verdict {
        let func = self.func;
        if func.layout.is_empty() {
            return self.fail("there is no entry block".into());
        }
        let mut laid_out = vec![false; func.block_bound()];
        for &block in &func.layout {
            match laid_out.get_mut(block.index()).map(|seen| replace(seen, true)) {
                None => {
                    return self.fail(format!("the layout lists {block}, which does not exist"));
                }
                Some(true) => {
                    return self.fail(format!("the layout lists {} twice", self.block_name(block)));
                }
                Some(false) => {}
            }
        }
        let mut placed = vec![false; func.inst_bound()];
        for &block in &func.layout {
            self.check_params(block)?;
            self.check_insts(block, &mut placed)?;
            self.check_edges(block, &laid_out)?;
        }
        Ok(())
    }

    fn check_params(&self, block: Block) -> Verdict {
        let (func, params) = (self.func, &self.func[block].params);
        if !params.is_empty() && func.form != Form::Ssa && block != func.entry() {
            return self
                .fail(format!("{} has parameters outside SSA form", self.block_name(block)));
        }
        match params.iter().find(|param| param.index() >= func.var_bound()) {
            Some(var) => self.fail(format!("the parameter {var} does not exist")),
            None => Ok(()),
        }
    }

    fn check_insts(&self, block: Block, placed: &mut [bool]) -> Verdict {
        let (func, data) = (self.func, &self.func[block]);
        if !data.is_terminated() {
            return self.fail(format!("{} has no terminator", self.block_name(block)));
        }
        for (position, inst) in data.insts().enumerate() {
            let Some(placed) = placed.get_mut(inst.index()) else {
                return self.fail(format!("{inst} does not exist"));
            };
            let (op, is_last) = (func.op(inst), position == data.body.len());
            let problem = match op {
                _ if replace(placed, true) => "stands in two places",
                _ if is_last && !op.is_terminator() => "cannot end a block",
                _ if !is_last && op.is_terminator() => "stands in the middle of a block",
                Op::Input(_) if block != func.entry() => "stands outside the entry block",
                _ if !self.op_exists(op) => "names something that is not declared",
                _ => {
                    self.check_operands(inst, func.args(inst).iter().copied())?;
                    self.check_operands(inst, func.results(inst).iter().map(|&var| var.into()))?;
                    continue;
                }
            };
            return self.fail_unquoted(inst, problem.into());
        }
        Ok(())
    }

    fn check_edges(&self, block: Block, laid_out: &[bool]) -> Verdict {
        let (inst, edges) = (self.func[block].terminator(), &self.func[block].edges);
        if self.func.op(inst).edge_count() != Some(edges.len()) {
            return self.fail_unquoted(inst, format!("cannot have {} edges", edges.len()));
        }
        for edge in edges {
            if laid_out.get(edge.target.index()) != Some(&true) {
                let problem = format!("leads to {}, which is not in the layout", edge.target);
                return self.fail_unquoted(inst, problem);
            }
            if edge.target == self.func.entry() {
                return self.fail_unquoted(inst, "leads to the entry block".into());
            }
            self.check_operands(inst, edge.args.iter().copied())?;
        }
        Ok(())
    }

    fn check_operands(&self, inst: Inst, mut operands: impl Iterator<Item = Operand>) -> Verdict {
        match operands.find(|&operand| !self.operand_exists(operand)) {
            Some(wild) => {
                self.fail_unquoted(inst, format!("mentions {wild:?}, which does not exist"))
            }
            None => Ok(()),
        }
    }

    fn operand_exists(&self, operand: Operand) -> bool {
        match operand {
            Operand::Var(var) => var.index() < self.func.var_bound(),
            Operand::Const(Const::Text(id)) => self.decls.texts.is_valid(id),
            Operand::Const(Const::Func(id)) => self.decls.functions.is_valid(id),
            Operand::Const(Const::Data(id)) => self.decls.data.is_valid(id),
            Operand::Const(Const::Null(ty)) => ty.is_pointer() || ty == Type::TEXT,
            Operand::Const(_) => true,
        }
    }

    fn op_exists(&self, op: Op) -> bool {
        match op {
            Op::Input(id) => self.decls.inputs.is_valid(id),
            Op::Call(id) => self.decls.functions.is_valid(id),
            Op::GetElement(id) | Op::SetElement(id) => self.decls.globals.is_valid(id),
            Op::Get(cell) | Op::Set(cell) | Op::AddressOf(cell) => match cell {
                Cell::Global(id) => self.decls.globals.is_valid(id),
                Cell::Slot(slot) => slot.index() < self.func.slots().size_hint().0,
            },
            _ => true,
        }
    }
}
