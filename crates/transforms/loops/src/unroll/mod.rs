//! `unroll` and `unroll-partly`: run copies of a loop's body one after another.
//!
//! A chain of copies, in which the back edges of each lead to the next, does just what the loop
//! does. The gain is in the tests that can then go: when the number of trips is known, so is the
//! outcome of the exit test in each copy, and so is the induction variable, which makes much else
//! fold.

mod estimate;
mod partly;

pub use partly::UnrollPartly;

use optc_analysis::{ExitTest, LoopBodies};
use optc_ir::entity::EntitySet;
use optc_ir::{Block, Form, Function};
use optc_pass::{Change, Context, FunctionPass, PassInfo};
use optc_rewrite::{Region, duplicate_blocks, restore_ssa};

use crate::{induction, is_too_large_to_grow, tidy_loops};

/// The most trips that are unrolled.
const MAX_TRIPS: u64 = 32;
/// The most instructions that are copied for one loop.
const MAX_COPIED: usize = 1_500;
/// The most weight that is copied for one loop, since a few instructions can have many operands.
const MAX_WEIGHT_COPIED: usize = 8 * MAX_COPIED;
/// The most instructions that may remain after folding.
const MAX_REMAINING: usize = 300;

/// Complete unrolling of the loops with a few trips.
#[derive(Clone, Copy, Debug, Default)]
pub struct Unroll;

impl FunctionPass for Unroll {
    fn info(&self) -> PassInfo {
        PassInfo::new("unroll", "replace a loop of a few trips by copies of its body").on(Form::Ssa)
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        let Some(bodies) = tidy_loops(func, cx) else { return Change::None };
        let induction = induction(func, cx);
        let may_grow = !is_too_large_to_grow(func);
        let mut placed = Vec::new();
        // A loop around an unrolled one has new blocks, and waits for the next run.
        let mut holds_unrolled = EntitySet::new();
        for header in bodies.last_first() {
            let counted = induction.tests(header).iter().filter_map(|it| Some((it.trips()?, it)));
            if !holds_unrolled.contains(header)
                && let Some((trips, test)) = counted.min_by_key(|it| it.0)
                && approve(func, cx, &bodies, header, trips, may_grow)
            {
                unroll(func, &bodies, header, test, trips as usize, &mut placed);
                holds_unrolled.insert(header);
            }
            if holds_unrolled.contains(header)
                && let Some(outer) = bodies.loops().nesting().parent(header)
            {
                holds_unrolled.insert(outer);
            }
        }
        func.place_before(&placed);
        if holds_unrolled.is_empty() { Change::None } else { restore_ssa(func, cx) }
    }
}

/// Whether the loop is to be unrolled.
fn approve(
    func: &Function,
    cx: &mut Context<'_>,
    bodies: &LoopBodies,
    header: Block,
    trips: u64,
    may_grow: bool,
) -> bool {
    let blocks = bodies.blocks(header);
    let loc = func.inst_loc(func[header].terminator());
    let too_long = || format!("the loop makes {trips} trips, but its copies would be too long");
    if trips > MAX_TRIPS || blocks.len() > MAX_COPIED {
        cx.miss(loc, too_long);
        return false;
    }
    let size = func.size_of(blocks);
    let weight = func.weight_of(blocks);
    let can_copy =
        size * trips as usize <= MAX_COPIED && weight * trips as usize <= MAX_WEIGHT_COPIED;
    let max_remaining = if may_grow { MAX_REMAINING } else { MAX_REMAINING.min(size) };
    let remaining = can_copy.then(|| estimate::remaining(func, bodies, header, trips)).flatten();
    let Some(remaining) = remaining.filter(|remaining| remaining.size <= max_remaining) else {
        cx.miss(loc, too_long);
        return false;
    };
    let why = || format!("the loop makes at most {trips} trips");
    cx.rewrite_growing(func, remaining.weight.saturating_sub(weight), loc, why)
}

/// The loop itself is the first trip, so that no edge from outside it changes.
fn unroll(
    func: &mut Function,
    bodies: &LoopBodies,
    header: Block,
    test: &ExitTest,
    trips: usize,
    placed: &mut Vec<(Block, Block)>,
) {
    let copies = chain_copies(func, bodies, header, trips, placed);
    let tests = [test.block].into_iter().chain(copies.iter().map(|copy| copy.copy_of(test.block)));
    for (trip, block) in tests.enumerate() {
        func.fold_branch(block, test.stays_if == (trip < trips));
    }
}

/// Makes `count` copies of a loop, which take turns with it.
fn chain_copies(
    func: &mut Function,
    bodies: &LoopBodies,
    header: Block,
    count: usize,
    placed: &mut Vec<(Block, Block)>,
) -> Vec<Region> {
    let blocks = bodies.blocks(header);
    // Copy the loop, and send the back edges of each copy to the next.
    let copies: Vec<_> = (0..count).map(|_| duplicate_blocks(func, blocks)).collect();
    let in_turn =
        |turn: usize, block| turn.checked_sub(1).map_or(block, |it| copies[it].copy_of(block));
    for turn in 0..=count {
        for edge in bodies.back_edges(header) {
            let next = in_turn((turn + 1) % (count + 1), header);
            func[in_turn(turn, edge.source)].edges[edge.index as usize].target = next;
        }
    }
    let after =
        bodies.exits(header).next().map(|it| func[it.source].edges[it.index as usize].target);
    // Before the first exit's target, unless that is itself new.
    let anchor = after.filter(|&it| bodies.is_known(it)).unwrap_or(header);
    placed.extend(
        copies.iter().flat_map(|copy| blocks.iter().map(move |&it| (anchor, copy.copy_of(it)))),
    );
    copies
}
