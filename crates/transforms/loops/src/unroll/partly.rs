//! Unrolling a short loop of many trips a few times over, so that only one copy need test.
//!
//! With `n` trips known and `k` copies taking turns, the test that fails is that of copy `n mod k`.
//! The others always stay.

use optc_ir::{Form, Function};
use optc_pass::{Change, Context, FunctionPass, PassInfo};
use optc_rewrite::restore_ssa;

use super::chain_copies;
use crate::{induction, is_too_large_to_grow, tidy_loops};

/// The most copies of a loop, with the loop itself.
const MAX_TURNS: usize = 4;
/// The most instructions in all of them.
const MAX_UNROLLED_SIZE: usize = 64;

/// Partial unrolling.
#[derive(Clone, Copy, Debug, Default)]
pub struct UnrollPartly;

impl FunctionPass for UnrollPartly {
    fn info(&self) -> PassInfo {
        PassInfo::new("unroll-partly", "test an induction variable only once in a few trips")
            .on(Form::Ssa)
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        let Some(bodies) = tidy_loops(func, cx) else { return Change::None };
        let induction = induction(func, cx);
        let is_too_large = is_too_large_to_grow(func);
        let mut placed = Vec::new();
        for header in bodies.last_first().filter(|&header| bodies.is_innermost(header)) {
            // Choose how many copies take turns.
            let mut counted =
                induction.tests(header).iter().filter_map(|it| Some((it.trips()?, it)));
            let Some((trips, test)) = counted.next() else { continue };
            let blocks = bodies.blocks(header);
            let loc = func.inst_loc(func[test.block].terminator());
            let turns = MAX_TURNS.min(MAX_UNROLLED_SIZE / func.size_of(blocks));
            if trips < 2 * turns.max(2) as u64 {
                continue;
            }
            if is_too_large || turns < 2 {
                cx.miss(loc, || {
                    format!("the loop makes {trips} trips, but there is no room to copy it")
                });
                continue;
            }
            let why =
                || format!("the loop makes at most {trips} trips, so one test in {turns} will do");
            if !cx.rewrite_growing(func, func.weight_of(blocks) * (turns - 1), loc, why) {
                continue;
            }

            // Chain them, and keep only the test that will fail.
            let copies = chain_copies(func, &bodies, header, turns - 1, &mut placed);
            let tests =
                [test.block].into_iter().chain(copies.iter().map(|it| it.copy_of(test.block)));
            for (_, block) in (0..).zip(tests).filter(|&(turn, _)| turn != trips % turns as u64) {
                func.fold_branch(block, test.stays_if);
            }
        }
        func.place_before(&placed);
        if placed.is_empty() { Change::None } else { restore_ssa(func, cx) }
    }
}
