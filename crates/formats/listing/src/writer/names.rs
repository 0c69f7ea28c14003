//! Which variables of a function a listing writes, and under which names.

use optc_ir::entity::{EntitySet, SecondaryMap};
use optc_ir::print::{LocalNames, Printer, assigned_vars};
use optc_ir::{Cell, Declarations, Form, Function, Op, Slot, Var};

use super::expression::{Phrasing, is_phrased};
use super::folding;
use super::nesting::Nesting;
use super::offsets::{self, Offset};
use crate::operators::Binding;
use crate::style::Style;

#[derive(Default)]
pub(super) struct Naming {
    pub(super) names: LocalNames,
    /// The temporaries that are folded into their neighbours, or ignored.
    unwritten: EntitySet<Var>,
    /// The temporaries that are written as the address of a cell.
    pub(super) addresses: EntitySet<Var>,
    /// The results of calls that are not written, because nothing reads them.
    pub(super) ignored: EntitySet<Var>,
    /// The slots that need no declaration.
    pub(super) inferred_slots: EntitySet<Slot>,
    /// The addresses that are written as a base and an index.
    pub(super) offsets: SecondaryMap<Var, Option<Offset>>,
    /// The temporaries that are written as what they hold.
    pub(super) nesting: Nesting,
}

impl Naming {
    pub(super) fn new(func: &Function, decls: &Declarations, style: &Style) -> Naming {
        let mut naming = Naming::default();
        if func.form == Form::Ssa {
            let stem = |var| func.var_name(var);
            naming.names =
                LocalNames::except(func, decls, &naming.unwritten, style.temporary, stem);
            return naming;
        }

        // Find the temporaries that need no name.
        let (mut folds, ignored) = folding::find(func);
        let is_rich = style.wording.expressions.are_rich();
        if is_rich {
            // What is fetched is then nested, in its order with the other operands.
            folds.retain(|fold| matches!(func.op(fold.access), Op::Set(_)));
        }
        naming.unwritten.extend(folds.iter().map(|fold| fold.var).chain(ignored.iter().copied()));
        naming.ignored.extend(ignored);
        let mut offsets = Vec::new();
        if is_rich {
            naming.nesting = Nesting::new(func, decls, style, &naming.unwritten);
            naming.unwritten.extend(naming.nesting.temporaries.iter().copied());
        } else if style.notation.indexes_addresses {
            offsets = offsets::find(func, decls, &assigned_vars(func, &naming.unwritten));
            naming.unwritten.extend(offsets.iter().map(|offset| offset.address));
        }

        naming.names =
            LocalNames::except(func, decls, &naming.unwritten, style.temporary, |_| None);

        // Say what is written in their place.
        for offset in offsets {
            naming.names.silent.insert(offset.sum);
            naming.offsets[offset.address] = Some(offset);
        }
        let mut params = EntitySet::new();
        params.extend(func.params().iter().copied());
        for fold in folds {
            naming.names.silent.insert(fold.access);
            naming.names.write_as(fold.var, fold.cell, decls);
            if let Cell::Slot(slot) = fold.cell
                && params.contains(fold.var)
            {
                naming.inferred_slots.insert(slot);
            }
            if matches!(func.op(fold.access), Op::AddressOf(_)) {
                naming.addresses.insert(fold.var);
            }
        }
        if is_rich {
            naming.names.silent.extend(naming.nesting.inner.iter().copied());
            naming.spell_addresses(func, decls, style);
            naming.spell_operands(func, decls, style);
        }
        naming
    }

    /// Writes the input that holds the address of the array `A` as `addr(A)`, unless it changes.
    fn spell_addresses(&mut self, func: &Function, decls: &Declarations, style: &Style) {
        if !style.wording.expressions.has_addr {
            return;
        }
        let assigned = assigned_vars(func, &self.unwritten);
        for &inst in &func[func.entry()].body {
            if let (Op::Input(_), Some(var)) = (func.op(inst), func.result(inst))
                && self.names.silent.contains(inst)
                && !assigned.contains(var)
                && let Some(array) = self.names.var(var).strip_prefix("addr(")
                && let Some(array) = array.strip_suffix(')')
            {
                let mut text = "addr(".to_owned();
                Printer::new(&mut text, func, decls, None).name(array);
                self.names.write_as_text(var, text + ")");
            }
        }
    }

    /// Spells out the nested operands of the statements that others write.
    fn spell_operands(&mut self, func: &Function, decls: &Declarations, style: &Style) {
        for inst in func.insts() {
            let op = func.op(inst);
            if self.names.silent.contains(inst) || is_phrased(op) {
                continue;
            }
            let is_relation = matches!(op, Op::Branch(_) | Op::Assert(_));
            let least = if is_relation { Binding::Relation.tighter() } else { Binding::Or };
            for var in func.used_vars(inst).filter(|&var| self.nesting.node(var.into()).is_some()) {
                let mut text = String::new();
                let mut p = Printer::new(&mut text, func, decls, Some(&self.names));
                p.tokens = style;
                Phrasing { p: &mut p, style, nesting: &self.nesting }.operand(var.into(), least);
                self.names.write_as_text(var, text);
            }
        }
    }

    /// Whether the text has a variable for `var`, as it does for all but some temporaries.
    pub(super) fn is_written(&self, var: Var) -> bool {
        !self.unwritten.contains(var)
    }
}
