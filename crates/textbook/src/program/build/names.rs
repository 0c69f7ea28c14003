//! Gives each variable and each statement of a procedure a name of its own.

use optc_ir::entity::EntityRef;
use optc_ir::{Cell, GlobalId, Inst, Type, UniqueNames, Var};

use super::Builder;
use crate::program::{Storage, Variable, VariableData};

/// Takes `wanted` if it is free, and otherwise the first free one of `wanted.1`, `wanted.2`, ...
pub(super) fn fresh(names: &mut UniqueNames, wanted: &str) -> String {
    let name = names.claim(wanted).unwrap_or_else(|| names.version(wanted, "."));
    names[name].to_owned()
}

impl Builder<'_> {
    /// A label for the next statement, which is all or part of what `inst` stands for.
    pub(super) fn label(&mut self, inst: Inst) -> String {
        if !self.has_labels {
            self.last_label = (self.labels.count() + 1).to_string();
        } else if let Some(label) = self.func.label(inst) {
            self.func[label.name].clone_into(&mut self.last_label);
        }
        fresh(&mut self.labels, &self.last_label)
    }

    pub(super) fn variable(&mut self, var: Var) -> Variable {
        let func = self.func;
        let variable = self.vars[var].unwrap_or_else(|| {
            self.local(func.var_name(var), func[var].ty, Storage::Local(self.proc, var))
        });
        *self.vars[var].insert(variable)
    }

    pub(super) fn global(&self, id: GlobalId) -> Variable {
        self.program.globals[id.index()]
    }

    pub(super) fn cell(&mut self, cell: Cell) -> Variable {
        let slot = match cell {
            Cell::Global(id) => return self.global(id),
            Cell::Slot(slot) => slot,
        };
        let (func, storage) = (self.func, Storage::Slot(self.proc, slot));
        let name = func[slot].name.map(|name| &func[name]);
        let variable = self.slots[slot].unwrap_or_else(|| self.local(name, func[slot].ty, storage));
        *self.slots[slot].insert(variable)
    }

    /// Makes a local variable.
    pub(super) fn local(&mut self, name: Option<&str>, ty: Type, storage: Storage) -> Variable {
        let made_up = || format!("_t{}", self.locals.len() + 1);
        let wanted = name.map_or_else(made_up, str::to_owned);
        let name = fresh(&mut self.variable_names, &wanted);
        let variable = self.program.variables.push(VariableData::new(name.clone(), ty, storage));
        self.locals.insert(name, variable);
        variable
    }
}
