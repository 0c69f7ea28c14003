//! `thread`: sends an edge past a branch whose outcome is known on that edge.
//!
//! ```text
//!     if a < b goto M(1) else goto M(0)
//! M(flag):                                 =>     if a < b goto yes else goto no
//!     if flag = 0 goto no else goto yes
//! ```
//!
//! The edge gets its own copy of the block, which runs the same instructions and then jumps where
//! the branch would have gone. A loop's header is passed only on the way out, since going on into
//! the loop would give it a second entry.

use optc_analysis::{Decisions, Loops};
use optc_ir::{Block, Form, Function};
use optc_pass::{Change, Context, FunctionPass, PassInfo};
use optc_rewrite::{duplicate_block, restore_ssa, retarget};

/// Jump threading.
#[derive(Clone, Copy, Debug)]
pub struct Thread {
    info: PassInfo,
    most_copied: usize,
}

impl Thread {
    /// The pass that copies a few instructions to save a branch.
    pub const ANY: Thread = Thread {
        info: PassInfo::new("thread", "jump past a branch that is decided on one way in"),
        most_copied: usize::MAX,
    };

    /// The pass that copies only a comparison, which then folds.
    pub const FLAGS: Thread = Thread {
        info: PassInfo::new("thread-flags", "the same, only where that copies no code"),
        most_copied: 1,
    };
}

impl FunctionPass for Thread {
    fn info(&self) -> PassInfo {
        self.info.on(Form::Ssa)
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        let (decisions, loops) = (cx.analysis::<Decisions>(func), cx.analysis::<Loops>(func));
        let mut ways: Vec<_> = (decisions.edges.iter())
            .map(|&(edge, outcome)| {
                (func[edge.source].edges[edge.index as usize].target, outcome, edge)
            })
            .collect();
        ways.retain(|&(join, outcome, edge)| {
            let onward = func[join].edges[usize::from(!outcome)].target;
            let loc = func.inst_loc(func[join].terminator());
            let why = || match func.inst_loc(func[edge.source].terminator()) {
                Some(from) => {
                    format!("coming from line {}, this condition is {outcome}", from.line())
                }
                None => format!("on one way here, this condition is {outcome}"),
            };
            func[join].body.len() <= self.most_copied
                && !(loops.is_header(join) && loops.contains(join, onward))
                && cx.rewrite(loc, why)
        });
        if ways.is_empty() {
            return Change::None;
        }
        ways.sort_by_key(|&(join, outcome, _)| (join, outcome));
        let mut placed = Vec::<(Block, Block)>::new();
        for alike in ways.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let (join, outcome, _) = alike[0];
            let twin = duplicate_block(func, join);
            func.fold_branch(twin, outcome);
            alike.iter().for_each(|&(.., edge)| retarget(func, edge, twin));
            placed.push((join, twin));
        }
        func.place_before(&placed);
        restore_ssa(func, cx)
    }
}
