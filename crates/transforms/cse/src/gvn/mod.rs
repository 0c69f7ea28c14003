//! `gvn`: global value numbering, which finds that a value is already at hand.
//!
//! In SSA form a variable names one value, so two instructions with the same operation and operands
//! are *congruent*: they compute the same, and one that dominates the other can replace it. Walking
//! the dominator tree and replacing as it goes, the pass sees each instruction with its operands
//! already numbered, and applies the algebraic identities to them on the way.
//!
//! A read of memory has one more operand: the state of memory that it depends on. If that state
//! comes from a write to the very same place, the read is the value written.

mod identities;
mod joins;
mod translation;

use std::sync::Arc;

use hashbrown::HashMap;
use hashbrown::hash_table::{Entry, HashTable};
use optc_analysis::{
    Alias, Cfg, Clobber, Def, Defs, Dominators, MemorySsa, MemoryState, UseCounts, are_congruent,
    fingerprint,
};
use optc_ir::entity::EntityRef;
use optc_ir::{Block, Form, Function, Inst, Operand, Substitution, Var};
use optc_pass::{Change, Context, FunctionPass, PassInfo};

/// 2^64 over the golden ratio, whose multiples spread well in a hash table.
const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;

/// Global value numbering, with algebraic identities and the forwarding of stored values.
#[derive(Clone, Copy, Debug, Default)]
pub struct Gvn;

impl FunctionPass for Gvn {
    fn info(&self) -> PassInfo {
        PassInfo::new(
            "gvn",
            "reuse values that a dominating instruction computed, loaded or stored",
        )
        .on(Form::Ssa)
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        let size = func.layout.iter().map(|&block| func[block].body.len()).sum();
        let reads = |&inst: &Inst| {
            let traits = func.traits(inst, cx.decls);
            traits.reads && traits.may_merge
        };
        let has_reads = func.layout.iter().any(|&block| func[block].body.iter().any(reads));
        let mut numbering = Numbering {
            cfg: cx.analysis(func),
            dominators: cx.analysis(func),
            defs: cx.analysis(func),
            uses: cx.analysis(func),
            memory: has_reads.then(|| cx.analysis(func)),
            known: HashTable::with_capacity(size),
            added_params: HashMap::new(),
            equal: Substitution::new(),
            changed: false,
        };

        // In preorder, each operand is numbered before its uses, except along back edges.
        for &block in numbering.dominators.clone().preorder() {
            numbering.visit_params(func, cx, block);
            func.retain(block, |func, inst| !numbering.replace(func, cx, block, inst));
            func.map_exit_operands(block, |operand| numbering.equal.resolve(operand));
            numbering.simplify_branch(func, cx, block);
        }
        func.retain_params(|param| !numbering.equal.replaces(param));
        Change::Instructions.when(numbering.changed)
    }
}

/// An instruction that later, congruent ones may reuse.
struct Known {
    hash: u64,
    block: Block,
    inst: Inst,
    memory: Option<MemoryState>,
}

struct Numbering {
    cfg: Arc<Cfg>,
    dominators: Arc<Dominators>,
    defs: Arc<Defs>,
    uses: Arc<UseCounts>,
    memory: Option<Arc<MemorySsa>>,
    known: HashTable<Known>,
    /// The definitions that are newer than `defs`.
    added_params: HashMap<Var, Def>,
    equal: Substitution,
    changed: bool,
}

impl Numbering {
    /// Says whether other values now stand for the results of `inst`, so that it can go.
    fn replace(
        &mut self,
        func: &mut Function,
        cx: &mut Context<'_>,
        block: Block,
        inst: Inst,
    ) -> bool {
        func.args_mut(inst).iter_mut().for_each(|arg| *arg = self.equal.resolve(*arg));
        let traits = func.traits(inst, cx.decls);
        if !traits.may_merge {
            return false;
        }

        // A load may be a stored value, and anything else may simplify.
        let mut memory = None;
        if traits.reads {
            let memory_ssa = self.memory.as_ref().expect("the function has reads");
            let Clobber { state, alias, is_cut_short, .. } = memory_ssa.clobber(func, inst);
            if is_cut_short {
                cx.miss(func.inst_loc(inst), || {
                    let read = func.quote_value(inst, cx.decls);
                    format!("`{read}` comes after too many writes to look past them all")
                });
            }
            if let (MemoryState::After(_, store), Alias::Must) = (state, alias) {
                let stored = *func.args(store).last().expect("a store's last operand is its value");
                return self.forward(
                    func,
                    cx,
                    inst,
                    stored,
                    format_args!("which was stored there"),
                );
            }
            memory = Some(state);
        } else if let Some((value, rule)) = self.apply_identities(func, cx, inst) {
            return self.forward(func, cx, inst, value, format_args!("by {rule}"));
        } else if self.fold_on_each_edge(func, cx, block, inst)
            || self.reuse_from_predecessors(func, cx, block, inst)
        {
            return true;
        }

        // Otherwise a congruent instruction may dominate it.
        let Some(leader) = self.find_leader(func, block, inst, memory) else { return false };
        let granted = cx.rewrite(func.inst_loc(inst), || {
            let place =
                func.inst_loc(leader).map_or("earlier".into(), |l| format!("line {}", l.line()));
            format!("`{}` is available from {place}", func.quote_value(inst, cx.decls))
        });
        if granted {
            for (&result, &earlier) in func.results(inst).iter().zip(func.results(leader)) {
                self.equal.insert(result, earlier.into());
            }
        }
        self.changed |= granted;
        granted
    }

    fn forward(
        &mut self,
        func: &Function,
        cx: &mut Context<'_>,
        inst: Inst,
        value: Operand,
        reason: std::fmt::Arguments<'_>,
    ) -> bool {
        let granted = cx.rewrite(func.inst_loc(inst), || {
            let old = func.quote_value(inst, cx.decls);
            format!("`{old}` is `{}`, {reason}", func.quote_operand(value, cx.decls))
        });
        if granted && let Some(result) = func.result(inst) {
            self.equal.insert(result, value);
        }
        self.changed |= granted;
        granted
    }

    /// A dominating instruction that computes the same as `inst`. If there is none, `inst` is
    /// remembered, in place of any congruent one in a subtree that the walk has left for good.
    fn find_leader(
        &mut self,
        func: &Function,
        block: Block,
        inst: Inst,
        memory: Option<MemoryState>,
    ) -> Option<Inst> {
        let state = memory.map_or(0, |state| match state {
            MemoryState::AtStart(block) => block.index(),
            MemoryState::After(_, write) => !write.index(),
        });
        let hash = fingerprint(func, inst) ^ (state as u64).wrapping_mul(GOLDEN_RATIO);
        let is_congruent =
            |known: &Known| known.memory == memory && are_congruent(func, known.inst, inst);
        let new = Known { hash, block, inst, memory };
        match self.known.entry(hash, is_congruent, |known| known.hash) {
            Entry::Occupied(old) if self.dominators.dominates(old.get().block, block) => {
                return Some(old.get().inst);
            }
            entry => entry.insert(new),
        };
        None
    }
}
