//! `unswitch`: tests an invariant condition once, before the loop, and then runs one of two copies.
//!
//! The condition is the same on every trip, so each copy can take its edge without asking. Testing
//! it early is harmless: a branch has no effect, and in SSA form its operands have values.

use optc_analysis::{Defs, LoopBodies};
use optc_ir::{Block, Edge, Form, Function};
use optc_pass::{Change, Context, FunctionPass, PassInfo};
use optc_rewrite::{duplicate_blocks, restore_ssa, retarget};

use crate::{is_too_large_to_grow, tidy_loops};

/// The most instructions in a loop that is copied.
const MAX_LOOP_SIZE: usize = 40;

/// Loop unswitching.
#[derive(Clone, Copy, Debug, Default)]
pub struct Unswitch;

impl FunctionPass for Unswitch {
    fn info(&self) -> PassInfo {
        PassInfo::new("unswitch", "move an invariant branch out of its loop").on(Form::Ssa)
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        let Some(bodies) = tidy_loops(func, cx) else { return Change::None };
        let defs = cx.analysis::<Defs>(func);
        let is_too_large = is_too_large_to_grow(func);
        let mut placed = Vec::new();
        for header in bodies.last_first().filter(|&header| bodies.is_innermost(header)) {
            // Find an invariant branch that every trip meets.
            let is_fixed = |&arg: &optc_ir::Operand| bodies.is_invariant(&defs, header, arg);
            let is_switch = |&&block: &&Block| {
                func[block].edges.len() == 2
                    && func.args(func[block].terminator()).iter().all(is_fixed)
                    && bodies.is_on_every_trip(header, block)
            };
            let Some(&switch) = bodies.blocks(header).iter().find(is_switch) else { continue };
            let blocks = bodies.blocks(header);
            let loc = func.inst_loc(func[switch].terminator());
            let why = || "this condition is the same on every trip of its loop".into();
            if is_too_large || func.size_of(blocks) > MAX_LOOP_SIZE {
                cx.miss(loc, || {
                    "this condition is invariant, but there is no room to copy its loop".into()
                });
            } else if cx.rewrite_growing(func, func.weight_of(blocks), loc, why) {
                unswitch(func, &bodies, header, switch, &mut placed);
            }
        }
        func.place_before(&placed);
        if placed.is_empty() { Change::None } else { restore_ssa(func, cx) }
    }
}

fn unswitch(
    func: &mut Function,
    bodies: &LoopBodies,
    header: Block,
    switch: Block,
    placed: &mut Vec<(Block, Block)>,
) {
    // Test before the loop, and enter the copy if the condition holds.
    let test = func.new_block();
    let copy = duplicate_blocks(func, bodies.blocks(header));
    func[test].params = func[header].params.clone();
    let args: Vec<_> = func[test].params.iter().map(|&param| param.into()).collect();
    let edges = [copy.copy_of(header), header].map(|target| Edge { target, args: args.clone() });
    let branch = func.clone_inst(func[switch].terminator());
    func.terminate(test, branch, edges);
    bodies.entries(header).for_each(|edge| retarget(func, edge, test));

    // Each version now knows its outcome.
    func.fold_branch(copy.copy_of(switch), true);
    func.fold_branch(switch, false);
    placed.push((header, test));
    placed.extend(bodies.blocks(header).iter().map(|&block| (header, copy.copy_of(block))));
}
