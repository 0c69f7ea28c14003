//! Gives each variable and each statement of a procedure a name of its own.

use hashbrown::HashMap;
use optc_ir::entity::EntityRef;
use optc_ir::{Cell, GlobalId, Inst, Type, Var};

use super::Builder;
use crate::program::{Storage, Variable, VariableData};

/// The names in use, each with the last suffix that was tried on it.
#[derive(Default)]
pub(super) struct Names(HashMap<String, u32>);

impl Names {
    /// `wanted` if it is free, and otherwise the first free one of `wanted.1`, `wanted.2`, ...
    pub(super) fn fresh(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while self.0.contains_key(&name) {
            let suffix = self.0.entry_ref(wanted).or_default();
            *suffix += 1;
            name = format!("{wanted}.{suffix}");
        }
        self.0.insert(name.clone(), 0);
        name
    }
}

impl Builder<'_> {
    /// A label for the next statement, which is all or part of what `inst` stands for.
    pub(super) fn label(&mut self, inst: Inst) -> String {
        if !self.has_labels {
            self.last_label = (self.labels.0.len() + 1).to_string();
        } else if let Some(label) = self.func.label(inst) {
            self.func[label.name].clone_into(&mut self.last_label);
        }
        self.labels.fresh(&self.last_label)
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
        let name = self.variable_names.fresh(&name.map_or_else(made_up, str::to_owned));
        let variable = self.program.variables.push(VariableData::new(name.clone(), ty, storage));
        self.locals.insert(name, variable);
        variable
    }
}
