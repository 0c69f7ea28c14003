//! `sink`: moves a computation down to where it is needed, off the paths that never use it.
//!
//! In SSA form its operands keep their values, so it gives the same result in any block that it
//! dominates; and it has no effect to keep in order. It goes to the last block that dominates all
//! its uses, or to the nearest above that which is in no further loop.

use optc_analysis::{Dominators, Frequencies, Loops};
use optc_graph::Groups;
use optc_ir::entity::EntityRef;
use optc_ir::{Block, Form, Function, Operand};
use optc_pass::{Change, Context, FunctionPass, PassInfo};

/// Partial dead-code elimination.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sink;

impl FunctionPass for Sink {
    fn info(&self) -> PassInfo {
        PassInfo::new("sink", "move a computation to the paths that use it").on(Form::Ssa)
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        let loops = cx.analysis::<Loops>(func);
        // A cycle that is no loop could hold the destination unnoticed.
        if func.layout.len() == 1 || !loops.is_reducible() {
            return Change::None;
        }
        let (tree, runs) = (cx.analysis::<Dominators>(func), cx.analysis::<Frequencies>(func));
        let mut needed_in = vec![None::<Block>; func.var_bound()];
        let need = |needed_in: &mut [Option<Block>], args: &[Operand], block| {
            for var in args.iter().filter_map(|arg| arg.as_var()) {
                let known = &mut needed_in[var.index()];
                *known = Some(known.map_or(block, |other| tree.common_dominator(block, other)));
            }
        };
        let mut moves = Vec::new();
        // Going backward meets every use before its definition.
        for &block in tree.preorder().iter().rev() {
            func[block].edges.iter().for_each(|edge| need(&mut needed_in, &edge.args, block));
            need(&mut needed_in, func.args(func[block].terminator()), block);
            let earlier_moves = moves.len();
            for &inst in func[block].body.iter().rev() {
                let users = func.result(inst).and_then(|result| needed_in[result.index()]);
                let mut home = users.unwrap_or(block);
                if home != block {
                    home = outside_further_loops(&loops, &tree, block, home);
                    let traits = func.traits(inst, cx.decls);
                    let why =
                        || format!("only some paths need `{}`", func.display_value(inst, cx.decls));
                    let moves_there = traits.is_expression()
                        && traits.may_delete
                        && runs.block(home) < runs.block(block)
                        && cx.rewrite(func.inst_loc(inst), why);
                    if moves_there { moves.push((home, inst)) } else { home = block }
                }
                need(&mut needed_in, func.args(inst), home);
            }
            let mut leaving = moves[earlier_moves..].iter().rev().map(|it| it.1).peekable();
            func[block].body.retain(|inst| leaving.next_if_eq(inst).is_none());
        }
        moves.reverse();
        let arrivals = Groups::new(func.block_bound(), &moves);
        for &block in tree.preorder().iter().filter(|&&block| !arrivals[block].is_empty()) {
            func[block].body.splice(..0, arrivals[block].iter().copied());
        }
        Change::Instructions.when(!moves.is_empty())
    }
}

/// The lowest dominator of `to` that is in no loop that `from` is not in.
fn outside_further_loops(loops: &Loops, tree: &Dominators, from: Block, mut to: Block) -> Block {
    let is_further = |header| !loops.contains(header, from);
    // Loops that follow one another need a step each.
    for _ in 0..4 {
        let Some(inner) = loops.innermost(to).filter(|&it| is_further(it)) else { return to };
        to = tree.parent(loops.nesting().highest(inner, is_further)).unwrap_or(from);
    }
    from
}
