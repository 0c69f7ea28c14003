//! `pre` and `hoist`: compute an expression earlier into a temporary, and read that later.
//!
//! ```text
//!     if c goto L                    if c goto M
//!     x := a + b                     t := a + b
//! L:  y := a + b        =>           x := t
//!                                    goto L
//!                                M:  t := a + b
//!                                L:  y := t
//! ```
//!
//! The analyses insert only where every path computes the expression anyway, and replace only
//! where every path has assigned the temporary since an operand last changed. The expressions have
//! no effects and cannot trap, so their order does not matter.

use hashbrown::HashMap;
use optc_analysis::{Hoistings, Insertion, LazyMotions, Motion, Motions};
use optc_ir::{Block, Form, Function, Inst, Op};
use optc_pass::{Change, Context, FunctionPass, PassInfo};
use optc_rewrite::restore_ssa;

/// Partial redundancy elimination, by lazy code motion.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pre;

impl FunctionPass for Pre {
    fn info(&self) -> PassInfo {
        PassInfo::new("pre", "compute on the other paths too what some have computed, and reuse it")
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        apply(func, &cx.analysis::<LazyMotions>(func), cx, "is computed already on some paths")
    }
}

/// Hoisting of very busy expressions.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hoist;

impl FunctionPass for Hoist {
    fn info(&self) -> PassInfo {
        PassInfo::new("hoist", "compute before a branch what both its arms compute")
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        apply(func, &cx.analysis::<Hoistings>(func), cx, "is very busy at an earlier branch")
    }
}

fn apply<const HOIST: bool>(
    func: &mut Function,
    found: &Motions<HOIST>,
    cx: &mut Context<'_>,
    fact: &str,
) -> Change {
    if found.is_partial {
        cx.miss(func.loc, || "the function is too large to follow all its expressions".into());
    }

    // Give each expression its temporary, and then put the new code in place.
    let mut edits = Edits::default();
    let mut changed = false;
    for motion in &found.motions {
        let model = motion.deletes[0];
        let why = || format!("`{}` {fact}", func.quote_value(model, cx.decls));
        let added =
            func.inst_weight(model) * motion.inserts.len().saturating_sub(motion.deletes.len());
        if cx.rewrite_growing(func, added, func.inst_loc(model), why) {
            edits.add(func, motion);
            changed = true;
        }
    }
    if !changed {
        return Change::None;
    }
    edits.finish(func);
    if func.form == Form::Ssa { restore_ssa(func, cx) } else { Change::ControlFlow }
}

#[derive(Default)]
struct Edits {
    /// The block that has been put on each edge.
    splits: HashMap<(Block, u32), Block>,
    placed: Vec<(Block, Block)>,
    /// The new computation to put before each old one, and the blocks of those.
    saves: HashMap<Inst, Inst>,
    saving: Vec<Block>,
}

impl Edits {
    fn add(&mut self, func: &mut Function, motion: &Motion) {
        let model = func.clone_inst(motion.deletes[0]);
        let temporary = func.new_var(func[func.results(model)[0]].ty, None);
        func.set_results(model, &[temporary]);

        // Compute it where it is missing.
        for &place in &motion.inserts {
            let block = match place {
                Insertion::AtEnd(block) => block,
                Insertion::OnEdge(edge) => {
                    *self.splits.entry((edge.source, edge.index)).or_insert_with(|| {
                        let middle = func.split_edge(edge.source, edge.index as usize);
                        self.placed.push((func[middle].edges[0].target, middle));
                        middle
                    })
                }
            };
            let inst = func.clone_inst(model);
            func[block].body.push(inst);
        }

        // Keep it where it is computed already, and read it in place of the old computations.
        for &(block, old) in &motion.saves {
            let new = func.clone_inst(old);
            func.set_results(new, &[temporary]);
            self.saves.insert(old, new);
            self.saving.push(block);
        }
        for &old in motion.deletes.iter().chain(motion.saves.iter().map(|(_, inst)| inst)) {
            func.replace(old, Op::Copy, &[temporary.into()]);
        }
    }

    fn finish(mut self, func: &mut Function) {
        self.saving.sort_unstable();
        self.saving.dedup();
        for block in self.saving {
            let with_save = |inst: &Inst| self.saves.get(inst).copied().into_iter().chain([*inst]);
            func[block].body = func[block].body.iter().flat_map(with_save).collect();
        }
        func.place_before(&self.placed);
    }
}
