//! `thread`: sends an edge past a branch whose outcome is known on that edge.
//!
//! ```text
//!     if a < b goto M(1) else goto M(0)
//! M(flag):                                 =>     if a < b goto yes else goto no
//!     if flag = 0 goto no else goto yes
//! ```
//!
//! The edge gets its own copy of the block, which runs the same instructions and then jumps where
//! the branch would have gone. A loop's header is passed only towards an exit, since going on into
//! the loop would give it a second entry.

use std::collections::BTreeMap;

use optc_analysis::{Decisions, Loops};
use optc_ir::entity::EntitySet;
use optc_ir::{Block, Form, Function};
use optc_pass::{Change, Context, FunctionPass, PassInfo};
use optc_rewrite::{duplicate_block, restore_ssa, retarget};

/// The most instructions that are copied to save a branch.
const MAX_COPIED: usize = 6;

/// Jump threading.
#[derive(Clone, Copy, Debug)]
pub struct Thread {
    info: PassInfo,
    copies_code: bool,
}

impl Thread {
    /// The pass that copies a few instructions to save a branch.
    pub const ANY: Thread = Thread {
        info: PassInfo::new("thread", "jump past a branch that is decided on one incoming edge"),
        copies_code: true,
    };

    /// The pass that copies only a comparison, which then folds.
    pub const FLAGS: Thread = Thread {
        info: PassInfo::new("thread-flags", "the same, only where that copies no code"),
        copies_code: false,
    };

    fn can_copy(&self, func: &Function, join: Block) -> bool {
        let is_tested = |var| func.used_vars(func[join].terminator()).any(|used| used == var);
        match func[join].body[..] {
            ref body if self.copies_code => body.len() <= MAX_COPIED,
            [] => true,
            [only] => func.result(only).is_some_and(is_tested),
            _ => false,
        }
    }
}

impl FunctionPass for Thread {
    fn info(&self) -> PassInfo {
        self.info.on(Form::Ssa)
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        let decisions = cx.analysis::<Decisions>(func);
        let loops = cx.analysis::<Loops>(func);

        // Choose the edges.
        let mut threads: Vec<_> = (decisions.edges.iter())
            .map(|&(edge, outcome)| {
                (func[edge.source].edges[edge.index as usize].target, outcome, edge)
            })
            .collect();
        let mut weights = BTreeMap::new();
        // The edges with one outcome share a copy of their join.
        let mut is_copied = [EntitySet::new(), EntitySet::new()];
        threads.retain(|&(join, outcome, edge)| {
            let onward = func[join].edges[usize::from(!outcome)].target;
            let loc = func.inst_loc(func[join].terminator());
            let why = || match func.inst_loc(func[edge.source].terminator()) {
                Some(from) => {
                    format!("coming from line {}, this condition is {outcome}", from.line())
                }
                None => format!("on one incoming edge, this condition is {outcome}"),
            };
            if loops.is_header(join) && loops.contains(join, onward) {
                return false;
            }
            if !self.can_copy(func, join) {
                cx.miss(loc, || format!("{}, but its block is too long to copy", why()));
                return false;
            }
            let is_copied = &mut is_copied[usize::from(outcome)];
            let added = if is_copied.contains(join) {
                0
            } else {
                *weights.entry(join).or_insert_with(|| func.weight_of(&[join]))
            };
            let granted = cx.rewrite_growing(func, added, loc, why);
            if granted {
                is_copied.insert(join);
            }
            granted
        });
        if threads.is_empty() {
            return Change::None;
        }

        // Copy each join once for each outcome, and send its edges there.
        threads.sort_by_key(|&(join, outcome, _)| (join, outcome));
        let mut placed = Vec::<(Block, Block)>::new();
        for alike in threads.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let (join, outcome, _) = alike[0];
            let copy = duplicate_block(func, join);
            func.fold_branch(copy, outcome);
            alike.iter().for_each(|&(.., edge)| retarget(func, edge, copy));
            placed.push((join, copy));
        }
        func.place_before(&placed);
        restore_ssa(func, cx)
    }
}
