//! `sink`: moves a computation down to where it is needed, off the paths that never use it.
//!
//! In SSA form its operands keep their values, so it gives the same result in any block that it
//! dominates; and it has no effect to keep in order. It goes to the last block that dominates all
//! its uses, or to the nearest above that which is in no further loop. With no use, it just goes.

use optc_analysis::{Dominators, Frequencies, Loops};
use optc_graph::{Groups, table};
use optc_ir::entity::SecondaryMap;
use optc_ir::{Block, Form, Function, Inst, Operand, Var};
use optc_pass::{Change, Context, FunctionPass, PassInfo};

/// How many loops that follow one another a destination is raised past.
const MAX_LOOPS_IN_A_ROW: usize = 4;

/// Partial dead-code elimination.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sink;

impl FunctionPass for Sink {
    fn info(&self) -> PassInfo {
        PassInfo::new("sink", "move a computation to the paths that use it").on(Form::Ssa)
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        let mut sinker = Sinker {
            loops: &cx.analysis::<Loops>(func),
            dominators: &cx.analysis::<Dominators>(func),
            frequencies: &cx.analysis::<Frequencies>(func),
            needed_in: table(func.var_bound(), None),
        };

        // Choose the destinations. Going backward meets every use before its definition.
        let mut moves = Vec::new();
        let mut leaving = Vec::new();
        let mut changed = false;
        for &block in sinker.dominators.preorder().iter().rev() {
            func[block].edges.iter().for_each(|edge| sinker.need(&edge.args, block));
            sinker.need(func.args(func[block].terminator()), block);
            for &inst in func[block].body.iter().rev() {
                let Some(home) = sinker.destination(func, cx, block, inst) else {
                    leaving.push(inst);
                    continue;
                };
                if home != block {
                    moves.push((home, inst));
                    leaving.push(inst);
                }
                sinker.need(func.args(inst), home);
            }
            if !leaving.is_empty() {
                func[block].body.retain(|inst| leaving.pop_if(|next| next == inst).is_none());
                changed = true;
            }
        }

        // Put the instructions at the start of their new blocks, in their old order.
        moves.reverse();
        let arrivals = Groups::new(func.block_bound(), &moves);
        for &block in sinker.dominators.preorder() {
            if !arrivals[block].is_empty() {
                func[block].body.splice(..0, arrivals[block].iter().copied());
            }
        }
        Change::Instructions.when(changed)
    }
}

struct Sinker<'a> {
    loops: &'a Loops,
    dominators: &'a Dominators,
    frequencies: &'a Frequencies,
    /// The common dominator of each variable's uses so far.
    needed_in: SecondaryMap<Var, Option<Block>>,
}

impl Sinker<'_> {
    fn need(&mut self, args: &[Operand], block: Block) {
        for var in args.iter().filter_map(|arg| arg.as_var()) {
            self.needed_in[var] = Some(match self.needed_in[var] {
                Some(other) if other != block => self.dominators.common_dominator(block, other),
                _ => block,
            });
        }
    }

    /// Where `inst` goes from `block`; `None` if it is deleted.
    fn destination(
        &self,
        func: &Function,
        cx: &mut Context<'_>,
        block: Block,
        inst: Inst,
    ) -> Option<Block> {
        let Some(result) = func.result(inst) else { return Some(block) };
        if self.needed_in[result] == Some(block) {
            return Some(block);
        }
        let traits = func.traits(inst, cx.decls);
        let Some(users) = self.needed_in[result] else {
            let why = || format!("no path needs `{}`", func.quote_value(inst, cx.decls));
            let is_deleted = traits.may_delete && cx.rewrite(func.inst_loc(inst), why);
            return if is_deleted { None } else { Some(block) };
        };
        let home = outside_further_loops(self.loops, self.dominators, block, users);
        let why = || format!("only some paths need `{}`", func.quote_value(inst, cx.decls));
        // A cycle that is no loop could hold the destination unnoticed.
        let moves = self.loops.is_reducible()
            && traits.is_expression()
            && traits.may_delete
            && self.frequencies.block(home) < self.frequencies.block(block)
            && cx.rewrite(func.inst_loc(inst), why);
        Some(if moves { home } else { block })
    }
}

/// The lowest dominator of `to` that is in no loop that `from` is not in.
fn outside_further_loops(loops: &Loops, tree: &Dominators, from: Block, mut to: Block) -> Block {
    let is_further = |header| !loops.contains(header, from);
    for _ in 0..MAX_LOOPS_IN_A_ROW {
        let Some(inner) = loops.innermost(to).filter(|&it| is_further(it)) else { return to };
        to = tree.parent(loops.nesting().highest(inner, is_further)).unwrap_or(from);
    }
    from
}
