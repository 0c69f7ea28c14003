//! Passes that see the whole module.

use std::collections::BTreeMap;
use std::sync::Arc;

use optc_analysis::{Analyses, Analysis, CallGraph, Change};
use optc_ir::{FuncId, Loc, Module};

use crate::growth::ModuleRoom;
use crate::ledger::Ledger;
use crate::{PassInfo, RemarkKind};

/// A transformation that looks across functions.
pub trait ModulePass: Send + Sync {
    /// Its name, its summary, and the form that every function is converted to first.
    fn info(&self) -> PassInfo;

    /// Transforms `module`, and tells `cx` of each change.
    fn run(&self, module: &mut Module, cx: &mut ModuleContext);
}

/// The surroundings of a module pass.
#[derive(Debug)]
pub struct ModuleContext {
    /// Sparse, since a pass may drop them all after each function.
    analyses: BTreeMap<FuncId, Analyses>,
    room: ModuleRoom,
    pub(crate) calls: Option<Arc<CallGraph>>,
    pub(crate) changed: bool,
    pub(crate) ledger: Ledger,
}

impl ModuleContext {
    pub(crate) fn new(ledger: Ledger, room: ModuleRoom) -> ModuleContext {
        ModuleContext { analyses: BTreeMap::new(), room, calls: None, changed: false, ledger }
    }

    /// The result of `A` for a function, from the cache if it is there; `None` if it has no body.
    pub fn analysis<A: Analysis>(&mut self, module: &Module, id: FuncId) -> Option<Arc<A>> {
        let func = module.body(id)?;
        Some(self.analyses.entry(id).or_default().get(func, &module.decls))
    }

    /// The module's call graph, which lasts from pass to pass until a change is reported.
    pub fn call_graph(&mut self, module: &Module) -> Arc<CallGraph> {
        self.calls.get_or_insert_with(|| Arc::new(CallGraph::new(module))).clone()
    }

    /// Reports that a function's body changed, which drops its stale results.
    pub fn function_changed(&mut self, id: FuncId, change: Change) {
        self.changed |= change != Change::None;
        self.calls.take_if(|_| change != Change::None);
        if let Some(analyses) = self.analyses.get_mut(&id) {
            analyses.invalidate(change);
        }
    }

    /// Reports that a declaration changed, which drops the results for every function.
    pub fn declarations_changed(&mut self) {
        self.changed = true;
        self.analyses.clear();
        self.calls = None;
    }

    /// Asks leave for one rewrite in the function of this name, as
    /// [`Context::rewrite`](crate::Context::rewrite) does.
    #[must_use]
    pub fn rewrite(
        &mut self,
        function: &str,
        loc: Option<Loc>,
        why: impl FnOnce() -> String,
    ) -> bool {
        let granted = self.ledger.grant();
        if granted {
            self.ledger.remark(RemarkKind::Rewrite, loc, || (function.to_owned(), why()));
        }
        granted
    }

    /// Like [`rewrite`](Self::rewrite), for one that adds code of this
    /// [weight](optc_ir::Function::weight_of) to the function `id`, and makes `freed` needless
    /// elsewhere. If there is no room for it, the reason becomes a missed remark.
    #[must_use]
    pub fn rewrite_growing(
        &mut self,
        module: &Module,
        id: FuncId,
        added: usize,
        freed: usize,
        loc: Option<Loc>,
        why: impl FnOnce() -> String,
    ) -> bool {
        let function = &module.decls.functions[id].name;
        if let Err(no_room) = self.room.draw(module, id, added, freed) {
            self.miss(function, loc, || no_room.remark(why()));
            return false;
        }
        self.rewrite(function, loc, why)
    }

    /// Explains why something in the function of this name was left as it is.
    pub fn miss(&mut self, function: &str, loc: Option<Loc>, why: impl FnOnce() -> String) {
        self.ledger.remark(RemarkKind::Miss, loc, || (function.to_owned(), why()));
    }
}
