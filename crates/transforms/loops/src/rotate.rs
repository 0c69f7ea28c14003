//! `rotate`: turns a loop that tests at the top into one that tests at the bottom.
//!
//! ```text
//! L:  if i >= n goto done            if i >= n goto done
//!     x := *p                =>  L:  x := *p
//!     ...                            ...
//!     goto L                         if i < n goto L
//! ```
//!
//! The entries get their own copy of the header, so the same instructions run in the same order.
//! The body then starts the loop and runs at least once, which lets a load or a division leave it.
//! And whatever leaves it no longer runs when the loop makes no trip. Where branches fall through,
//! the copy of the test takes the place of the `goto`, so every loop of a small function is rotated.
//! Elsewhere one is rotated only to free an invariant, or when the first test folds.

use optc_analysis::{Defs, ExitTest, Induction, LoopBodies};
use optc_ir::entity::EntitySet;
use optc_ir::{Block, Form, Function, Op};
use optc_pass::{Change, Context, FunctionPass, PassInfo};
use optc_rewrite::{duplicate_block, restore_ssa, retarget};

use crate::{is_too_large_to_grow, tidy_loops};

/// The most instructions in a header that is copied.
const MAX_HEADER_SIZE: usize = 8;

/// Loop rotation.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rotate;

impl FunctionPass for Rotate {
    fn info(&self) -> PassInfo {
        PassInfo::new("rotate", "move a loop's test to its bottom").on(Form::Ssa)
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        let Some(bodies) = tidy_loops(func, cx) else { return Change::None };

        // Choose the loops.
        let is_small = !is_too_large_to_grow(func);
        let mut chosen = Vec::new();
        let mut is_chosen = EntitySet::new();
        for header in bodies.last_first() {
            let Some(gain) = gain(func, cx, &bodies, header, is_small, &is_chosen) else {
                continue;
            };
            let loc = func.inst_loc(func[header].terminator());
            let why = || format!("the loop now tests at its bottom, {gain}");
            if func[header].body.len() > MAX_HEADER_SIZE {
                cx.miss(loc, || {
                    format!(
                        "the loop is not rotated: its test takes over {MAX_HEADER_SIZE} instructions"
                    )
                });
            } else if cx.rewrite_growing(func, added_weight(func, cx, &bodies, header), loc, why) {
                chosen.push(header);
                is_chosen.insert(header);
            }
        }

        // Give each one's entry edges a copy of its header.
        let mut placed = Vec::new();
        for &header in &chosen {
            let first_test = duplicate_block(func, header);
            bodies.entries(header).for_each(|edge| retarget(func, edge, first_test));
            placed.push((header, first_test));
        }
        func.place_before(&placed);
        if placed.is_empty() { Change::None } else { restore_ssa(func, cx) }
    }
}

/// The header's copy, less what the jump back to it had already.
fn added_weight(func: &Function, cx: &Context<'_>, bodies: &LoopBodies, header: Block) -> usize {
    if cx.target.two_way_branches {
        return func.weight_of(&[header]);
    }
    let exits = func[header].edges.iter().filter(|it| !bodies.loops().contains(header, it.target));
    let body: usize = func[header].body.iter().map(|&inst| func.inst_weight(inst)).sum();
    body + exits.map(|edge| edge.args.len()).sum::<usize>()
}

fn gain(
    func: &Function,
    cx: &Context<'_>,
    bodies: &LoopBodies,
    header: Block,
    is_small: bool,
    is_rotated: &EntitySet<Block>,
) -> Option<&'static str> {
    let stays = |&to: &Block| bodies.loops().contains(header, to);
    let mut inside = func[header].successors().filter(stays);
    let (Some(body), None, 2) = (inside.next(), inside.next(), func[header].edges.len()) else {
        return None;
    };
    let tests_at_bottom = |block: Block| !func[block].successors().all(|to| stays(&to));
    // The body becomes the header, and two loops must not share one.
    if (bodies.loops().is_header(body) && !is_rotated.contains(body))
        || bodies.back_edges(header).any(|edge| tests_at_bottom(edge.source))
    {
        return None;
    }
    let is_decided = |test: &ExitTest| test.block == header && test.trips().is_some();
    if is_small && cx.analysis::<Induction>(func).tests(header).iter().any(is_decided) {
        return Some("since its first test is decided");
    }
    if is_small && !cx.target.two_way_branches {
        return Some("which saves a jump on each trip");
    }
    let defs = cx.analysis::<Defs>(func);
    let is_fixed = |&arg: &optc_ir::Operand| bodies.is_invariant(&defs, header, arg);
    let could_leave = |&inst: &optc_ir::Inst| match (func.op(inst), func.traits(inst, cx.decls)) {
        (Op::Store | Op::StoreWord, _) => {
            bodies.is_innermost(header) && is_fixed(&func.args(inst)[0])
        }
        (_, traits) => {
            traits.may_merge && !traits.may_speculate && func.args(inst).iter().all(is_fixed)
        }
    };
    func[body]
        .body
        .iter()
        .any(could_leave)
        .then_some("so that an invariant of its body can leave it")
}
