//! `duplicate-tails`: replaces a jump to a few instructions that end in a branch or a return by a
//! copy of them.
//!
//! On mutable variables a copy does just what its original does, so each run loses only the jump.
//! It comes after `layout`, when the jumps that remain are those that would be written.

use optc_ir::{Block, Branches, Form, Function, Op, Target};
use optc_pass::{Change, Context, FunctionPass, PassInfo};

/// The most instructions that are copied for one jump, besides the branch or return.
const MAX_COPIED: usize = 3;

/// The most blocks that those may be spread over.
const MAX_BLOCKS: usize = 3;

/// Tail duplication.
#[derive(Clone, Copy, Debug, Default)]
pub struct DuplicateTails;

impl FunctionPass for DuplicateTails {
    fn info(&self) -> PassInfo {
        PassInfo::new("duplicate-tails", "copy a short block instead of jumping to it")
            .on(Form::Mutable)
            .keeping_legal()
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        let mut changed = false;
        for position in 0..func.layout.len() {
            let block = func.layout[position];
            let next = func.layout.get(position + 1).copied();
            let why = || "the few instructions that this jump leads to are copied here".into();

            // Find the blocks that the jump leads through, up to a branch or a return.
            let Some(tail) = tail(func, cx.target, block, next) else { continue };
            let loc = func.inst_loc(func[block].terminator());
            if tail.iter().map(|&it| func[it].body.len()).sum::<usize>() > MAX_COPIED {
                cx.miss(loc, || {
                    format!("the jump stays: it leads to more than {MAX_COPIED} instructions")
                });
            } else if cx.rewrite_growing(func, func.weight_of(&tail), loc, why) {
                // Append their instructions, and end as the last of them does.
                let last = *tail.last().expect("a tail has a block");
                let insts: Vec<_> = tail.iter().flat_map(|&it| &func[it].body).copied().collect();
                let copies: Vec<_> = insts.into_iter().map(|inst| func.clone_inst(inst)).collect();
                func[block].body.extend(copies);
                let terminator = func.clone_inst(func[last].terminator());
                func.terminate(block, terminator, func[last].edges.clone());
                changed = true;
            }
        }
        if changed {
            func.remove_unreachable_blocks();
        }
        Change::ControlFlow.when(changed)
    }
}

/// The blocks to copy for the jump that ends `block`, if that saves the jump.
fn tail(func: &Function, target: &Target, block: Block, next: Option<Block>) -> Option<Vec<Block>> {
    let onward = |block: Block| match &func[block].edges[..] {
        [edge] => Some(edge.target),
        _ => None,
    };
    let first = onward(block).filter(|&first| Some(first) != next)?;
    let chain = std::iter::successors(Some(first), |&block| onward(block));
    let tail: Vec<_> = chain.take(MAX_BLOCKS).collect();
    let last = *tail.last()?;
    let falls_along = |index: usize| Some(func[last].edges[index].target) == next;
    let terminator = func[last].terminator();
    let saves_a_jump = match func.op(terminator) {
        Op::Branch(_) if target.two_way_branches || falls_along(1) => true,
        Op::Branch(rel) => {
            falls_along(0) && target.branches == Branches::Any && rel.negated().is_some()
        }
        // A bare return may be free, at the end of the text.
        Op::Return => !func.args(terminator).is_empty(),
        _ => false,
    };
    saves_a_jump.then_some(tail)
}
