//! One text for all the modules that differ only in the names of temporaries and labels.
//!
//! The printer numbers what has no name in order of appearance, so it is enough to take those
//! names away.

use std::collections::HashSet;

use optc::ir::{Module, is_temporary_name};

/// The text of `module`. A temporary is a variable named like one, or one that `source` lacks.
pub(crate) fn canonical_text(mut module: Module, source: &Module) -> String {
    let bodies = source.bodies().map(|(_, func)| func);
    let names = bodies.flat_map(|func| func.vars().filter_map(|var| func.var_name(var)));
    let ports = source.decls.inputs.values().chain(&source.decls.outputs);
    let kept: HashSet<&str> =
        names.filter(|name| !is_temporary_name(name)).chain(ports.map(|it| &*it.name)).collect();
    for (_, func) in module.split_mut().2 {
        for var in func.vars() {
            if !func.var_name(var).is_some_and(|name| kept.contains(name)) {
                func[var].name = None;
            }
        }
        func.layout.clone().into_iter().for_each(|block| func[block].name = None);
    }
    optc_listing::plain_text(&module)
}
