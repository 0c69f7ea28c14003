//! `sink`: moves a computation down to where it is needed, off the paths that never use it.
//!
//! In SSA form its operands keep their values, so it gives the same result in any block that it
//! dominates; and it has no effect to keep in order. It goes to the last block that dominates all
//! its uses, or to the nearest above that which is in no further loop. With no use, it just goes.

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

        let (tree, runs) = (cx.analysis::<Dominators>(func), cx.analysis::<Frequencies>(func));
        let mut needed_in = vec![None::<Block>; func.var_bound()];
        let need = |needed_in: &mut [Option<Block>], args: &[Operand], block| {
            for var in args.iter().filter_map(|arg| arg.as_var()) {
                let known = &mut needed_in[var.index()];
                let other = known.filter(|&other| other != block);
                *known = Some(other.map_or(block, |other| tree.common_dominator(block, other)));
            }
        };
        let (mut moves, mut leaving, mut changed) = (Vec::new(), Vec::new(), false);
        // Going backward meets every use before its definition.
        for &block in tree.preorder().iter().rev() {
            func[block].edges.iter().for_each(|edge| need(&mut needed_in, &edge.args, block));
            need(&mut needed_in, func.args(func[block].terminator()), block);

            for &inst in func[block].body.iter().rev() {
                let users = func.result(inst).and_then(|result| needed_in[result.index()]);
                let mut home = users.unwrap_or(block);
                if func.result(inst).is_some()
                    && users.is_none()
                    && func.traits(inst, cx.decls).may_delete
                {
                    let why = || format!("no path needs `{}`", func.display_value(inst, cx.decls));
                    if cx.rewrite(func.inst_loc(inst), why) {
                        leaving.push(inst);
                        continue;
                    }
                } else if home != block {
                    home = outside_further_loops(&loops, &tree, block, home);
                    let traits = func.traits(inst, cx.decls);
                    let why =
                        || format!("only some paths need `{}`", func.display_value(inst, cx.decls));
                    // A cycle that is no loop could hold the destination unnoticed.
                    let moves_there = loops.is_reducible()
                        && traits.is_expression()
                        && traits.may_delete
                        && runs.block(home) < runs.block(block)
                        && cx.rewrite(func.inst_loc(inst), why);
                    if moves_there {
                        moves.push((home, inst));
                        leaving.push(inst);
                    } else {
                        home = block;
                    }
                }
                need(&mut needed_in, func.args(inst), home);
            }
            if !leaving.is_empty() {
                func[block].body.retain(|inst| leaving.pop_if(|it| it == inst).is_none());
                changed = true;
            }
        }
        moves.reverse();
        let arrivals = Groups::new(func.block_bound(), &moves);
        for &block in tree.preorder().iter().filter(|&&block| !arrivals[block].is_empty()) {
            func[block].body.splice(..0, arrivals[block].iter().copied());
        }
        Change::Instructions.when(changed)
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
