//! `licm`: moves computations whose value is the same on every trip out of their loops.
//!
//! In SSA form an instruction is invariant in a loop when its operands are defined outside it, and
//! nothing in the loop writes what it reads. It then gives the same value in the preheader. It may
//! run there if it is harmless and cheap; or if it stands in the header with no effect before it,
//! because then entering the loop would have run it at once, trap and all.
//!
//! Each instruction goes straight to the outermost loop that it can leave, so deep nests cost no
//! more than shallow ones.

use std::sync::Arc;

use optc_analysis::{Dominators, Frequencies, LoopBodies, Loops, MemorySsa, are_congruent};
use optc_graph::table;
use optc_ir::entity::SecondaryMap;
use optc_ir::{Block, Form, Function, Inst, Op, Substitution, Traits, Var};
use optc_pass::{Change, Context, FunctionPass, PassInfo};

use optc_rewrite::preheader;

/// How many of a preheader's last instructions an arriving one is compared with.
const MAX_COMPARED: usize = 8;

/// Loop-invariant code motion.
#[derive(Clone, Copy, Debug, Default)]
pub struct Licm;

impl FunctionPass for Licm {
    fn info(&self) -> PassInfo {
        PassInfo::new("licm", "move loop-invariant computations out of loops").on(Form::Ssa)
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        let loops = cx.analysis::<Loops>(func);
        if loops.nesting().preorder().is_empty() {
            return Change::None;
        }
        let bodies = cx.analysis::<LoopBodies>(func);

        // Find the outermost loop that each instruction can leave, definitions before uses.
        let mut planner = Planner::new(func, cx, &bodies);
        for &block in cx.analysis::<Dominators>(func).preorder() {
            planner.plan_block(func, cx, block);
        }

        // Move them to the preheaders.
        let Planner { mut moves, mut sources, leaves, .. } = planner;
        sources.dedup();
        sources.into_iter().for_each(|block| func[block].body.retain(|&inst| !leaves[inst]));
        let mut placed = Vec::new();
        let mut equal = Substitution::new();
        moves.sort_by_key(|&(header, _)| header);
        for group in moves.chunk_by(|a, b| a.0 == b.0) {
            let before = preheader(func, &bodies, group[0].0, &mut placed);
            group.iter().for_each(|&(_, inst)| append(func, before, inst, &mut equal));
        }
        func.place_before(&placed);
        equal.apply(func);
        let reshaped = Change::ControlFlow.when(!placed.is_empty());
        reshaped.max(Change::Instructions.when(!moves.is_empty()))
    }
}

/// Puts `inst` at the end of `block`, unless a congruent one has just come there.
fn append(func: &mut Function, block: Block, inst: Inst, equal: &mut Substitution) {
    let is_arithmetic = func.op(inst).info().traits.is_expression();
    let mut recent = func[block].body.iter().rev().take(MAX_COMPARED).filter(|_| is_arithmetic);
    if let Some(&earlier) = recent.find(|&&earlier| are_congruent(func, earlier, inst))
        && let (Some(result), Some(value)) = (func.result(inst), func.result(earlier))
    {
        equal.insert(result, value.into());
    } else {
        func[block].body.push(inst);
    }
}

struct Planner<'a> {
    loops: &'a Loops,
    frequencies: Arc<Frequencies>,
    /// How often each loop is entered.
    entered: SecondaryMap<Block, f32>,
    /// The innermost loop that will hold each variable's definition.
    home: SecondaryMap<Var, Option<Block>>,
    /// Each instruction to move, with the loop that it leaves, in an order that keeps definitions
    /// before uses.
    moves: Vec<(Block, Inst)>,
    sources: Vec<Block>,
    leaves: SecondaryMap<Inst, bool>,
}

impl<'a> Planner<'a> {
    fn new(func: &Function, cx: &Context<'_>, bodies: &'a LoopBodies) -> Self {
        let loops = bodies.loops();
        let frequencies = cx.analysis::<Frequencies>(func);
        let mut entered = table(func.block_bound(), 0.0);
        for &header in loops.nesting().preorder() {
            entered[header] = bodies.entries(header).map(|e| frequencies.edge(e)).sum();
        }
        let home = table(func.var_bound(), None);
        let leaves = SecondaryMap::new();
        Planner { loops, frequencies, entered, home, moves: vec![], sources: vec![], leaves }
    }

    fn plan_block(&mut self, func: &Function, cx: &mut Context<'_>, block: Block) {
        let Some(inner) = self.loops.innermost(block) else { return };
        func[block].params.iter().for_each(|&param| self.home[param] = Some(inner));
        let mut runs_first = block == inner;
        for &inst in &func[block].body {
            let traits = func.traits(inst, cx.decls);
            let mut home = Some(inner);
            if let Some(header) = self.loop_to_leave(func, cx, (block, inst), traits, runs_first)
                && cx.rewrite(func.inst_loc(inst), || {
                    let value = func.quote_value(inst, cx.decls);
                    format!("`{value}` moves out of its loop, where nothing changes its operands")
                })
            {
                home = self.loops.nesting().parent(header);
                self.moves.push((header, inst));
                self.sources.push(block);
                self.leaves[inst] = true;
            } else {
                runs_first &= traits.may_delete;
            }
            func.results(inst).iter().for_each(|&result| self.home[result] = home);
        }
    }

    fn loop_to_leave(
        &self,
        func: &Function,
        cx: &mut Context<'_>,
        (block, inst): (Block, Inst),
        traits: Traits,
        runs_first: bool,
    ) -> Option<Block> {
        let nesting = self.loops.nesting();
        let inner = self.loops.innermost(block)?;
        let homes = func.used_vars(inst).filter_map(|var| self.home[var]);
        let fixed_in = |header| homes.clone().all(|home| !nesting.is_ancestor(header, home));
        if !traits.may_merge || !fixed_in(inner) {
            return None;
        }
        if !traits.may_speculate && !runs_first {
            cx.miss(func.inst_loc(inst), || {
                let value = func.quote_value(inst, cx.decls);
                let is_call = matches!(func.op(inst), Op::Call(_));
                let risk = if is_call { "fail or take long" } else { "fail" };
                format!("`{value}` stays in its loop: it could {risk} where the loop would skip it")
            });
            return None;
        }
        let clobber = traits.reads.then(|| cx.analysis::<MemorySsa>(func).clobber(func, inst));
        let written = clobber.map(|clobber| clobber.state);
        let unwritten_in = |header| written.is_none_or(|w| !self.loops.contains(header, w.block()));
        if !unwritten_in(inner) {
            if clobber.is_some_and(|clobber| clobber.is_cut_short) {
                cx.miss(func.inst_loc(inst), || {
                    let value = func.quote_value(inst, cx.decls);
                    format!("`{value}` stays in its loop, which has too many writes to check")
                });
            }
            return None;
        }
        let may_leave = |outer| traits.may_speculate && fixed_in(outer) && unwritten_in(outer);
        let header = nesting.highest(inner, may_leave);
        (self.entered[header] <= self.frequencies.block(block)).then_some(header)
    }
}
