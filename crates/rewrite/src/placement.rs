//! Which blocks need a parameter, or phi, for which variable.
//!
//! Assignments to a variable meet at the iterated dominance frontier of their blocks (Cytron et
//! al.). Two facts rule most of those phis out without a liveness analysis:
//!
//! - A variable that every block assigns before reading it carries nothing between blocks.
//! - Call the lowest block that dominates every mention of a variable its *scope*. A path from
//!   outside reaches a use only through the start of the scope. So if the variable is dead there,
//!   it is dead everywhere outside, and only phis strictly inside count. This is what keeps the
//!   induction variable of a loop nested `n` deep from getting `n` parameters.
//!
//! Even pruned SSA form can be quadratic: `n` variables that differ on the `n` edges into one block
//! take `n * n` arguments. So a variable has a few arguments of its own, and those that need more
//! share the function's room to grow. If that is not enough they are all left to `demotion`.

use optc_analysis::{Cfg, Dominators};
use optc_graph::{Groups, PhiPlacer, table};
use optc_ir::entity::packed_option::PackedOption;
use optc_ir::entity::{EntitySet, SecondaryMap};
use optc_ir::{Block, Form, Function, Var};
use optc_pass::Context;

/// How many blocks to search for proof that a variable is dead at the start of its scope.
const MAX_SEARCHED_BLOCKS: usize = 32;

/// The arguments that a variable has of its own, for each block that mentions it.
const ARGUMENTS_PER_MENTION: usize = 4;

/// The arguments that any function may share out, however little room it has.
const BASE_ARGUMENTS: usize = 1_000;

/// An argument is paid for as the copy that it may become.
const COPY_WEIGHT: usize = 3;

/// The steps that the search for all the parameters may take, for each instruction.
const EFFORT_PER_INST: usize = 16;

/// What a walk of the dominator tree has seen of one variable.
#[derive(Clone, Copy, Default)]
struct Mentions {
    first: PackedOption<Block>,
    last: PackedOption<Block>,
    last_assigned: PackedOption<Block>,
    /// Whether some block reads it before assigning it.
    is_upward_exposed: bool,
    assignments: u8,
}

/// The parameters that SSA form needs, and some that will prove unused.
pub(crate) struct Placement {
    /// For each block, the variables that have a phi there.
    pub(crate) phis: Groups<Block, Var>,
    /// The variables that get no parameters, because they would take too many.
    pub(crate) unaffordable: EntitySet<Var>,
    mentions: SecondaryMap<Var, Mentions>,
}

impl Placement {
    pub(crate) fn new(func: &Function, cx: &mut Context<'_>) -> Placement {
        let cfg = &cx.analysis::<Cfg>(func);
        let dominators = &cx.analysis::<Dominators>(func);

        // Find the blocks that assign each variable, and those that read it first.
        let mut mentions = table(func.var_bound(), Mentions::default());
        let mut assigned = Vec::with_capacity(func.var_bound());
        let mut exposed = Vec::with_capacity(func.layout.len());
        let is_restoring = func.form == Form::Ssa;
        for_each_definition(func, |var| {
            let count = &mut mentions[var].assignments;
            *count = count.saturating_add(1);
        });
        for &block in dominators.preorder() {
            let mut mention = |var: Var, assigns: bool| {
                let seen = &mut mentions[var];
                // Whoever restores SSA form has kept each lone assignment above its uses.
                if is_restoring && seen.assignments == 1 {
                    return;
                }
                if seen.last != block.into() {
                    seen.first = seen.first.expand().unwrap_or(block).into();
                    seen.last = block.into();
                    if !assigns {
                        seen.is_upward_exposed = true;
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
        assigned.retain(|&(var, _)| mentions[var].is_upward_exposed);
        let assigned = Groups::new(func.var_bound(), &assigned);
        let exposed = Groups::new(func.var_bound(), &exposed);

        // Place each variable's parameters, and note those that take more than their own share.
        let reserve = EFFORT_PER_INST * (func.inst_bound() + BASE_ARGUMENTS);
        let mut placer = PhiPlacer::new(cfg, dominators, reserve);
        let mut phis = Vec::with_capacity(func.layout.len());
        let mut unaffordable = EntitySet::new();
        let mut costly = Vec::new();
        let mut excess = 0;
        for var in func.vars().filter(|&var| !assigned[var].is_empty()) {
            let Mentions { first, last, .. } = mentions[var];
            let defs = &assigned[var];
            let exposed_uses = &exposed[var];
            // The extremes in preorder have the same common dominator as all the mentions.
            let scope = dominators.common_dominator(first.unwrap(), last.unwrap());
            let local = is_dead_at(scope, defs, exposed_uses, cfg, dominators);
            let min_depth = if local { dominators.depth(scope) + 1 } else { 0 };
            let blocks = optc_graph::Mentions { defs, exposed_uses, defs_kill: true, min_depth };
            let Some(joins) = placer.place(blocks) else {
                unaffordable.insert(var);
                continue;
            };
            phis.extend(joins.iter().map(|&join| (join, var)));
            let arguments: usize = joins.iter().map(|&join| cfg.incoming(join).len()).sum();
            let own_share = ARGUMENTS_PER_MENTION * (defs.len() + exposed_uses.len());
            if arguments > own_share {
                costly.push(var);
                excess += arguments - own_share;
            }
        }

        // Keeping some of the costly variables would spend all the room, and gain little.
        if excess > BASE_ARGUMENTS && excess - BASE_ARGUMENTS > cx.room_to_grow(func) / COPY_WEIGHT
        {
            unaffordable.extend(costly);
            phis.retain(|&(_, var)| !unaffordable.contains(var));
        }
        Placement { phis: Groups::new(func.block_bound(), &phis), unaffordable, mentions }
    }

    /// Whether a block may read `var` without having assigned it, and see one of several versions
    /// or none.
    #[inline]
    pub(crate) fn is_upward_exposed(&self, var: Var) -> bool {
        self.mentions[var].is_upward_exposed
    }

    /// Whether the source assigns `var` more than once.
    pub(crate) fn is_reassigned(&self, var: Var) -> bool {
        self.mentions[var].assignments > 1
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
    let mut next = 0;
    let mut effort = exposed.len();
    while let Some(&block) = live_in.get(next) {
        next += 1;
        effort += cfg.incoming(block).len();
        if block == scope || effort > MAX_SEARCHED_BLOCKS {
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
