//! Finds the declarations that a reader infers from the code, so that a listing can omit them.

use hashbrown::{HashMap, HashSet};
use optc_ir::entity::EntitySet;
use optc_ir::{
    Cell, Const, Effects, FuncId, Function, GlobalId, Module, Op, Operand, Shape, Slot, Type,
};

use crate::style::Notation;

/// The globals that need no declaration. `program` is the entry function, if nothing calls it.
///
/// A scalar that only `program` names is read as one of its variables, which starts and ends as a
/// global does, or as a global again if its address is taken.
pub(super) fn globals(
    module: &Module,
    notation: Notation,
    program: Option<FuncId>,
) -> EntitySet<GlobalId> {
    let mut inferred = EntitySet::new();
    if notation.declares_storage || module.decls.globals.is_empty() {
        return inferred;
    }
    let (mut mentioned, mut shared) = (EntitySet::new(), EntitySet::new());
    for (id, func) in module.bodies() {
        for inst in func.insts() {
            match func.op(inst) {
                Op::GetElement(global) | Op::SetElement(global) => _ = mentioned.insert(global),
                Op::Get(Cell::Global(global))
                | Op::Set(Cell::Global(global))
                | Op::AddressOf(Cell::Global(global))
                    if program != Some(id) || func.form == optc_ir::Form::Ssa =>
                {
                    shared.insert(global);
                }
                _ => {}
            }
        }
    }
    let ambiguous = arrays_named_like_variables(module, notation);
    for (id, global) in &module.decls.globals {
        let is_inferred = match global.shape {
            Shape::Scalar => global.ty == Type::INT && !shared.contains(id),
            Shape::Array if ambiguous.contains(id) => false,
            _ => mentioned.contains(id) || !global.live_out,
        };
        if is_inferred {
            inferred.insert(id);
        }
    }
    inferred
}

/// The arrays that a reader would take for base addresses, since a variable has the same name.
fn arrays_named_like_variables(module: &Module, notation: Notation) -> EntitySet<GlobalId> {
    let arrays = module.decls.globals.iter().filter(|(_, global)| global.shape == Shape::Array);
    let arrays: HashMap<&str, GlobalId> = arrays.map(|(id, it)| (it.name.as_str(), id)).collect();
    let mut ambiguous = EntitySet::new();
    for (_, func) in module.bodies().filter(|_| !arrays.is_empty()) {
        let mut vars: Vec<_> =
            func.layout.iter().flat_map(|&it| &func[it].params).copied().collect();
        let mut indexed = HashSet::new();
        for inst in func.insts() {
            let op = func.op(inst);
            if let Op::GetElement(array) | Op::SetElement(array) = op {
                indexed.insert(array);
            }
            if notation.indexes_addresses || !matches!(op, Op::Input(_)) {
                vars.extend(func.results(inst));
            }
        }
        let slots = func.slots().filter_map(|slot| func[slot].name).map(|name| &func[name]);
        for name in vars.into_iter().filter_map(|var| func.var_name(var)).chain(slots) {
            if let Some(&array) = arrays.get(name)
                && (notation.indexes_addresses || indexed.contains(&array))
            {
                ambiguous.insert(array);
            }
        }
    }
    ambiguous
}

/// The slots whose address is taken, which outside the entry function is declaration enough.
pub(super) fn addressed_slots(func: &Function) -> EntitySet<Slot> {
    let mut inferred = EntitySet::new();
    if func.slots().next().is_some() {
        for inst in func.insts() {
            if let Op::AddressOf(Cell::Slot(slot)) = func.op(inst) {
                inferred.insert(slot);
            }
        }
    }
    inferred
}

/// The external functions that need no declaration, since their calls say all about them.
pub(super) fn externals(module: &Module, notation: Notation) -> EntitySet<FuncId> {
    let mut inferred = EntitySet::new();
    if notation.declares_externals {
        return inferred;
    }
    for (id, decl) in &module.decls.functions {
        let is_usual = matches!(decl.signature.results[..], [] | [Type::INT]);
        if module.body(id).is_none()
            && is_usual
            && !decl.name.eq_ignore_ascii_case("print")
            && decl.effects == Effects::UNKNOWN
        {
            inferred.insert(id);
        }
    }
    if !inferred.is_empty() {
        for (_, func) in module.bodies() {
            for arg in func.insts().flat_map(|inst| func.args(inst)) {
                if let Operand::Const(Const::Func(id)) = *arg {
                    inferred.remove(id);
                }
            }
        }
    }
    inferred
}
