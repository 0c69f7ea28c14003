//! Checks what a module declares.

use hashbrown::HashSet;

use crate::{Linkage, Module};

pub(super) fn check(module: &Module) -> Result<(), String> {
    let decls = &module.decls;
    unique("functions", decls.functions.values().map(|function| &function.name))?;
    unique("globals", decls.globals.values().map(|global| &global.name))?;
    unique("data blocks", decls.data.values().map(|data| &data.name))?;
    unique("inputs", decls.inputs.values().map(|input| &input.name))?;
    unique("live-out variables", decls.outputs.iter().map(|output| &output.name))?;

    for (id, decl) in &decls.functions {
        match (decl.linkage == Linkage::External, module.body(id).is_some()) {
            (true, true) => return Err(format!("external function `{}` has a body", decl.name)),
            (false, false) => return Err(format!("function `{}` has no body", decl.name)),
            _ => {}
        }
    }
    if let Some(entry) = decls.entry.filter(|&entry| module.body(entry).is_none()) {
        return Err(format!("the entry function, {entry}, is not defined"));
    }
    match decls.constructors.iter().find(|&&id| !decls.functions.is_valid(id)) {
        Some(id) => Err(format!("the constructor {id} is not declared")),
        None => Ok(()),
    }
}

fn unique<'a>(kind: &str, mut names: impl Iterator<Item = &'a String>) -> Result<(), String> {
    let mut seen = HashSet::new();
    match names.find(|&name| !seen.insert(name)) {
        Some(name) => Err(format!("two {kind} are named `{name}`")),
        None => Ok(()),
    }
}
