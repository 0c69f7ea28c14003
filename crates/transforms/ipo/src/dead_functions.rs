//! `dead-functions`: deletes the internal functions that no run can reach.
//!
//! A function runs only if the outside world starts it or a running function calls it, and the call
//! graph counts every function whose address is taken as started from outside.

use optc_ir::Module;
use optc_pass::{ModuleContext, ModulePass, PassInfo};

/// Deletes functions that nothing calls.
#[derive(Clone, Copy, Debug, Default)]
pub struct DeadFunctions;

impl ModulePass for DeadFunctions {
    fn info(&self) -> PassInfo {
        PassInfo::new("dead-functions", "delete the internal functions that nothing calls")
    }

    fn run(&self, module: &mut Module, cx: &mut ModuleContext) {
        let calls = cx.call_graph(module);
        let Some((first, body)) = module.bodies().find(|&(id, _)| !calls.is_reachable(id)) else {
            return;
        };
        // Dead functions may call each other, so they go together or not at all.
        let why = || {
            let dead = module.decls.functions.iter().filter(|&(id, _)| !calls.is_reachable(id));
            let names: Vec<_> = dead.map(|(_, decl)| format!("`{}`", decl.name)).collect();
            format!("no run calls {}", names.join(" or "))
        };
        if cx.rewrite(&module.decls.functions[first].name, body.loc, why) {
            module.retain_functions(|id| calls.is_reachable(id));
            cx.declarations_changed();
        }
    }
}
