//! Which blocks need a parameter for which variable.
//!
//! Assignments to a variable meet at the iterated dominance frontier of their blocks (Cytron et
//! al.). Two facts rule most of those meetings out without a liveness analysis:
//!
//! - A variable that every block assigns before reading it carries nothing between blocks.
//! - Call the lowest block that dominates every mention of a variable its *scope*. A path from
//!   outside reaches a use only through the start of the scope. So if the variable is dead there,
//!   it is dead everywhere outside, and only meetings strictly inside count. This is what keeps the
//!   counter of a loop nested `n` deep from getting `n` parameters.

use optc_analysis::{Cfg, Dominators};
use optc_graph::{Frontiers, Groups};
use optc_ir::entity::EntityRef;
use optc_ir::entity::packed_option::PackedOption;
use optc_ir::{Block, Form, Function, Var};

/// How many blocks to search for proof that a variable is dead at the start of its scope.
const SEARCH_LIMIT: usize = 32;

/// What a walk of the dominator tree has seen of one variable.
#[derive(Clone, Copy, Default)]
struct Mentions {
    first: PackedOption<Block>,
    last: PackedOption<Block>,
    last_assigned: PackedOption<Block>,
    /// Whether some block reads it before assigning it.
    crosses_blocks: bool,

    assignments: u8,
}

/// The parameters that SSA form needs, and some that will prove unused.
pub(crate) struct Placement {
    /// For each block, the variables whose versions meet there.
    pub(crate) meetings: Groups<Block, Var>,
    mentions: Vec<Mentions>,
}

impl Placement {
    pub(crate) fn new(func: &Function, cfg: &Cfg, dominators: &Dominators) -> Placement {
        let mut mentions = vec![Mentions::default(); func.var_bound()];
        let (mut assigned, mut exposed) =
            (Vec::with_capacity(func.var_bound()), Vec::with_capacity(64));
        let is_restoring = func.form == Form::Ssa;
        for_each_definition(func, |var| {
            let count = &mut mentions[var.index()].assignments;
            *count = count.saturating_add(1);
        });
        for &block in dominators.preorder() {
            let mut mention = |var: Var, assigns: bool| {
                let seen = &mut mentions[var.index()];
                // Whoever restores SSA form has kept each lone assignment above its uses.
                if is_restoring && seen.assignments == 1 {
                    return;
                }
                if seen.last != block.into() {
                    seen.first = seen.first.expand().unwrap_or(block).into();
                    seen.last = block.into();
                    if !assigns {
                        seen.crosses_blocks = true;
                        exposed.push((var, block));
                    }
                }
                if assigns && seen.last_assigned != block.into() {
                    seen.last_assigned = block.into();
                    assigned.push((var, block));
                }
            };
            let data = &func[block];
            data.params.iter().for_each(|&param| mention(param, true));
            for &inst in &data.body {
                func.used_vars(inst).for_each(|var| mention(var, false));
                func.results(inst).iter().for_each(|&var| mention(var, true));
            }
            func.used_vars(data.terminator()).for_each(|var| mention(var, false));
            for edge in &data.edges {
                edge.args.iter().filter_map(|arg| arg.as_var()).for_each(|var| mention(var, false));
            }
        }
        assigned.retain(|(var, _)| mentions[var.index()].crosses_blocks);
        let assigned = Groups::new(func.var_bound(), &assigned);
        let exposed = Groups::new(func.var_bound(), &exposed);

        let mut frontiers = Frontiers::new(cfg, dominators);
        let mut meetings = Vec::with_capacity(func.layout.len());
        for var in func.vars().filter(|&var| !assigned[var].is_empty()) {
            let Mentions { first, last, .. } = mentions[var.index()];
            // The extremes in preorder have the same common dominator as all the mentions.
            let scope = dominators.common_dominator(first.unwrap(), last.unwrap());
            let local = is_dead_at(scope, &assigned[var], &exposed[var], cfg, dominators);
            let min_depth = if local { dominators.depth(scope) + 1 } else { 0 };
            frontiers.iterate(dominators, assigned[var].iter().copied(), min_depth, |join| {
                meetings.push((join, var));
            });
        }
        Placement { meetings: Groups::new(func.block_bound(), &meetings), mentions }
    }

    /// Whether a block may read `var` without having assigned it, and see one of several versions
    /// or none.
    #[inline]
    pub(crate) fn crosses_blocks(&self, var: Var) -> bool {
        self.mentions[var.index()].crosses_blocks
    }

    /// Whether the source assigns `var` more than once.
    pub(crate) fn is_reassigned(&self, var: Var) -> bool {
        self.mentions[var.index()].assignments > 1
    }
}

fn for_each_definition(func: &Function, mut see: impl FnMut(Var)) {
    for data in func.layout.iter().map(|&block| &func[block]) {
        data.params.iter().copied().for_each(&mut see);
        data.body.iter().for_each(|&inst| func.results(inst).iter().copied().for_each(&mut see));
    }
}

/// Whether a variable is surely dead at the start of `scope`. The blocks that assign it and those
/// that read it first are given in preorder.
fn is_dead_at(
    scope: Block,
    assigned: &[Block],
    exposed: &[Block],
    cfg: &Cfg,
    dominators: &Dominators,
) -> bool {
    if assigned[0] == scope || exposed[0] == scope {
        return exposed[0] != scope;
    }
    let position = |&block: &Block| dominators.position(block);
    let assigns = |block| assigned.binary_search_by_key(&position(&block), position).is_ok();
    let mut live_in = exposed.to_vec();
    let (mut next, mut effort) = (0, exposed.len());
    while let Some(&block) = live_in.get(next) {
        next += 1;
        effort += cfg.incoming(block).len();
        if block == scope || effort > SEARCH_LIMIT {
            return false;
        }
        for from in cfg.predecessors(block) {
            if !assigns(from) && !live_in.contains(&from) {
                live_in.push(from);
            }
        }
    }
    true
}
