//! `dead-stores`: deletes the stores whose values nothing can read.
//!
//! A store is dead if every path from it overwrites or frees its cell, or ends the call that owns
//! it, before anything may read it. Memory is not observable after a trap, so a trap on the way
//! does not matter. The search follows no edge that closes a cycle, beyond which the variables of
//! an address may have other values.
//!
//! An allocation that nothing reads goes altogether, with its stores and its `free`.

use optc_analysis::{Alias, Cfg, Location, Locations, PointsTo};
use optc_ir::entity::EntitySet;
use optc_ir::{Block, Declarations, Form, Function, Inst, Op};
use optc_pass::{Change, Context, FunctionPass, PassInfo};

use crate::is_store;

/// How many instructions the search from one store may look at.
const MAX_SEARCHED: usize = 48;

/// Dead-store elimination.
#[derive(Clone, Copy, Debug, Default)]
pub struct DeadStores;

impl FunctionPass for DeadStores {
    fn info(&self) -> PassInfo {
        PassInfo::new("dead-stores", "delete the stores and allocations that nothing reads")
            .on(Form::Ssa)
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        let writes = |inst| is_store(func.op(inst)) || func.op(inst) == Op::Free;
        if !func.insts().any(writes) {
            return Change::None;
        }
        let points_to = cx.analysis::<PointsTo>(func);
        let locations = cx.analysis::<Locations>(func);
        let search =
            Search { func, decls: cx.decls, cfg: &cx.analysis(func), locations: &locations };

        // Search forward from each store, unless nothing ever reads its allocation.
        let mut dead = EntitySet::new();
        let mut unread = Vec::new();
        let mut pending = Vec::new();
        for &block in &func.layout {
            for (index, &inst) in func[block].body.iter().enumerate().filter(|it| writes(*it.1)) {
                let pointee = func.args(inst).first().and_then(|&address| points_to.get(address));
                let is_pointer = matches!(func.op(inst), Op::Store | Op::StoreWord | Op::Free);
                if is_pointer && pointee.is_some_and(|it| !it.may_be_read()) {
                    unread.push(inst);
                } else if func.op(inst) != Op::Free {
                    let loc = func.inst_loc(inst);
                    let decls = cx.decls;
                    let store = || func.quote_inst(inst, decls);
                    match search.is_dead(block, index, &mut pending) {
                        Some(true) => {
                            if cx
                                .rewrite(loc, || format!("nothing reads what `{}` writes", store()))
                            {
                                dead.insert(inst);
                            }
                        }
                        Some(false) => {}
                        None => cx.miss(loc, || {
                            format!(
                                "`{}` stays: it is followed for {MAX_SEARCHED} instructions",
                                store()
                            )
                        }),
                    }
                }
            }
        }
        // A region without its `free` would leak, so all these go together or not at all.
        if let Some(&first) = unread.first()
            && cx.rewrite(func.inst_loc(first), || "nothing ever reads this allocation".into())
        {
            dead.extend(unread);
            let is_unread =
                |var: optc_ir::Var| points_to.get(var.into()).is_some_and(|it| !it.may_be_read());
            dead.extend(func.insts().filter(|&inst| func.result(inst).is_some_and(is_unread)));
            func.retain_params(|param| !is_unread(param));
        }
        if dead.is_empty() {
            return Change::None;
        }
        for block in func.layout.clone() {
            func[block].body.retain(|&inst| !dead.contains(inst));
        }
        Change::Instructions
    }
}

struct Search<'a> {
    func: &'a Function,
    decls: &'a Declarations,
    cfg: &'a Cfg,
    locations: &'a Locations,
}

/// What an instruction means for a stored value.
enum Fate {
    Lost,
    Seen,
    Kept,
}

impl Search<'_> {
    /// There is no answer if the search runs out of effort.
    fn is_dead(
        &self,
        block: Block,
        index: usize,
        pending: &mut Vec<(Block, usize)>,
    ) -> Option<bool> {
        let store = self.func[block].body[index];
        let location = self.locations.of(self.func, store);
        let mut effort = MAX_SEARCHED;
        pending.clear();
        pending.push((block, index + 1));
        'paths: while let Some((block, start)) = pending.pop() {
            let data = &self.func[block];
            for inst in data.body[start..].iter().copied().chain([data.terminator()]) {
                effort -= 1;
                match self.fate(store, location, inst) {
                    Fate::Seen => return Some(false),
                    _ if effort == 0 => return None,
                    Fate::Lost => continue 'paths,
                    Fate::Kept => {}
                }
            }
            if data.successors().any(|to| self.cfg.search().is_retreating(block, to)) {
                return Some(false);
            }
            pending.extend(data.successors().map(|to| (to, 0)));
        }
        Some(true)
    }

    fn fate(&self, store: Inst, location: Location, inst: Inst) -> Fate {
        let alias = || location.alias(self.locations.of(self.func, inst));
        match self.func.op(inst) {
            Op::Return | Op::Halt if location.is_local() => Fate::Lost,
            Op::Free if self.func.op(store) == Op::Store => {
                let is_its_start = self.func.args(inst)[0].as_var() == location.base_var();
                if is_its_start { Fate::Lost } else { Fate::Kept }
            }
            op if is_store(op) && alias() == Alias::Must => Fate::Lost,
            _ if self.func.traits(inst, self.decls).reads && alias() != Alias::No => Fate::Seen,
            _ => Fate::Kept,
        }
    }
}
