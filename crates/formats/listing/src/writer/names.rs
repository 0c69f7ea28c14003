//! Which variables of a function a listing writes, and under which names.

use optc_ir::entity::{EntitySet, SecondaryMap};
use optc_ir::print::{LocalNames, assigned_vars};
use optc_ir::{Cell, Declarations, Form, Function, Op, Slot, Var};

use super::folding;
use super::offsets::{self, Offset};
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
        let (folds, ignored) = folding::find(func);
        naming.unwritten.extend(folds.iter().map(|fold| fold.var).chain(ignored.iter().copied()));
        naming.ignored.extend(ignored);
        let mut offsets = Vec::new();
        if style.notation.indexes_addresses {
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
        naming
    }

    /// Whether the text has a variable for `var`, as it does for all but some temporaries.
    pub(super) fn is_written(&self, var: Var) -> bool {
        !self.unwritten.contains(var)
    }
}
