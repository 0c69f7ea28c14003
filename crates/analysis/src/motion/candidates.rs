//! The expressions that code motion considers, and what each block does to them.

use hashbrown::HashTable;
use optc_graph::table;
use optc_ir::entity::SecondaryMap;
use optc_ir::{Block, Declarations, Form, Function, Inst, Op, Var};

use crate::{Analyses, Cfg, LiveVariables, Loops, are_congruent, fingerprint};

/// The computations of one expression, in reverse postorder.
pub(super) type Computations = Vec<(Block, Inst)>;

/// The harmless expressions that could be computed twice in one run.
pub(super) fn candidates(
    func: &Function,
    decls: &Declarations,
    analyses: &Analyses,
) -> Vec<Computations> {
    // The first computation of each expression, and its place in `all` once it has one.
    let mut firsts =
        HashTable::<((Block, Inst), Option<u32>)>::with_capacity(func.size_of(&func.layout));
    let mut all: Vec<Computations> = Vec::new();
    // In SSA form, `licm` has seen to the lone computations in loops.
    let loops = (func.form == Form::Mutable).then(|| analyses.get::<Loops>(func, decls));
    for &block in analyses.get::<Cfg>(func, decls).reverse_postorder() {
        for &inst in &func[block].body {
            if !is_movable(func, decls, inst) {
                continue;
            }
            let entry = firsts.entry(
                fingerprint(func, inst),
                |&((_, first), _)| are_congruent(func, first, inst),
                |&((_, first), _)| fingerprint(func, first),
            );
            let (first, number) = entry.or_insert(((block, inst), None)).into_mut();
            let is_first = first.1 == inst;
            if is_first && loops.as_ref().is_none_or(|loops| loops.depth(block) == 0) {
                continue;
            }
            let number = *number.get_or_insert_with(|| {
                all.push(vec![*first]);
                all.len() as u32 - 1
            });
            if !is_first {
                all[number as usize].push((block, inst));
            }
        }
    }

    if func.form == Form::Mutable && !all.is_empty() {
        // A variable that is live at the entry may be unassigned, and must not be read earlier.
        let live = analyses.get::<LiveVariables>(func, decls);
        let (mut cursor, entry) = (live.cursor(decls), func.entry());
        if cursor.enter(func, entry) {
            func[entry].insts().rev().for_each(|inst| cursor.step(func, inst));
        }
        let is_assigned = |var| !cursor.is_live(var) || func.params().contains(&var);
        all.retain(|computations| func.used_vars(computations[0].1).all(is_assigned));
    }
    all
}

#[inline]
fn is_movable(func: &Function, decls: &Declarations, inst: Inst) -> bool {
    let traits = func.traits(inst, decls);
    traits.may_speculate
        && !traits.reads
        && !matches!(func.op(inst), Op::Copy)
        && func.result(inst).is_some()
        && !func.args(inst).is_empty()
}

/// What one block does to up to 64 expressions, each a bit.
#[derive(Clone, Copy, Default)]
pub(super) struct Local {
    /// It assigns an operand.
    pub(super) kills: u64,
    /// It computes the expression before it assigns any operand.
    pub(super) uses: u64,
    /// It computes the expression after it last assigns one.
    pub(super) leaves: u64,
}

pub(super) fn locals(func: &Function, batch: &[Computations]) -> SecondaryMap<Block, Local> {
    // The expressions that read each variable, and the one that each instruction computes.
    let mut readers = table(func.var_bound(), 0u64);
    let mut bit_of = table(func.inst_bound(), None);
    for (bit, computations) in (0u8..).zip(batch) {
        func.used_vars(computations[0].1).for_each(|var| readers[var] |= 1 << bit);
        computations.iter().for_each(|&(_, inst)| bit_of[inst] = Some(bit));
    }
    let mut locals = table(func.block_bound(), Local::default());
    for &block in &func.layout {
        let killed_by = |vars: &[Var]| vars.iter().fold(0, |all, &var| all | readers[var]);
        let mut local = Local { kills: killed_by(&func[block].params), ..Local::default() };
        for &inst in &func[block].body {
            let computed = bit_of[inst].map_or(0, |bit| 1 << bit);
            let killed = killed_by(func.results(inst));
            local.uses |= computed & !local.kills;
            local.leaves = (local.leaves | computed) & !killed;
            local.kills |= killed;
        }
        locals[block] = local;
    }
    locals
}
