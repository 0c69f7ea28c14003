//! Putting constants in variables, for targets without literal operands.
//!
//! Each use of a constant needs an assignment in a block that dominates it, and the cost is how
//! often those blocks run. The candidates are the uses and their common dominators, each raised to
//! the least frequent block above it. Going up the dominator tree, a candidate is chosen if it
//! stands for a use, or costs no more than the choices below it, which it then replaces.

use std::sync::Arc;

use hashbrown::HashMap;
use optc_analysis::{Dominators, Frequencies};
use optc_graph::{Groups, table};
use optc_ir::entity::SecondaryMap;
use optc_ir::{Block, Branches, Const, Function, Inst, Op, Operand, Target, Var};
use optc_pass::Context;

use crate::literals::lacks_literal;

/// About how many constants a function has.
const TYPICAL_SITES: usize = 64;

/// An operand that must become a variable.
#[derive(Clone, Copy)]
struct Site {
    value: Const,
    block: Block,
    inst: Inst,
    index: usize,
    /// The number of its constant, and then the place of its block in preorder.
    order: (u32, u32),
}

/// Replaces the constant operands that the target cannot write, and says whether there were any.
pub(crate) fn place(func: &mut Function, cx: &Context<'_>) -> bool {
    let mut sites = find_sites(func, cx.target);
    if sites.is_empty() {
        return false;
    }

    // Raise each use to its cheapest dominator, and sort the uses by constant, in preorder.
    let planner = Planner::new(func, cx);
    for site in &mut sites {
        site.block = planner.cheapest(site.block);
    }
    let mut numbers = HashMap::with_capacity(sites.len().min(TYPICAL_SITES));
    for site in &mut sites {
        let next = numbers.len() as u32;
        let number = *numbers.entry(site.value).or_insert(next);
        site.order = (number, planner.dominators.position(site.block));
    }
    sites.sort_unstable_by_key(|site| site.order);
    let names: HashMap<_, _> = func.constant_names.iter().copied().collect();

    // Choose the blocks that assign each constant.
    let mut assignments = Vec::new();
    for sites in sites.chunk_by(|a, b| a.value == b.value) {
        let value = sites[0].value;
        // Every assignment gives the same value, so they can all share one variable.
        let var = func.new_var(value.ty(), names.get(&value).copied());
        sites.iter().for_each(|site| func.args_mut(site.inst)[site.index] = var.into());
        assignments.extend(planner.choose(sites).into_iter().map(|block| (block, (var, value))));
    }
    insert(func, &Groups::new(func.block_bound(), &assignments));
    true
}

fn find_sites(func: &Function, target: &Target) -> Vec<Site> {
    let mut sites = Vec::new();
    if target.literal_operands && target.negative_literals && target.special_literals {
        return sites;
    }
    sites.reserve(TYPICAL_SITES);
    for &block in &func.layout {
        for inst in func[block].insts() {
            let args = match func.op(inst) {
                Op::Copy | Op::Halt => continue,
                // The `0` or `true` on the right is part of the branch's syntax.
                Op::Branch(_) if target.branches != Branches::Any => &func.args(inst)[..1],
                _ => func.args(inst),
            };
            for (index, &arg) in args.iter().enumerate() {
                if let Operand::Const(value) = arg
                    && (!target.literal_operands || lacks_literal(target, value))
                {
                    sites.push(Site { value, block, inst, index, order: (0, 0) });
                }
            }
        }
    }
    sites
}

struct Planner {
    dominators: Arc<Dominators>,
    frequencies: Arc<Frequencies>,
    /// The least frequent dominator of each block, and the nearest among equals, unless that is
    /// itself.
    cheapest: SecondaryMap<Block, Option<Block>>,
}

impl Planner {
    fn new(func: &Function, cx: &Context<'_>) -> Planner {
        let dominators = cx.analysis::<Dominators>(func);
        let frequencies = cx.analysis::<Frequencies>(func);
        let mut cheapest = table(func.block_bound(), None);
        for &block in dominators.preorder() {
            if let Some(above) =
                dominators.parent(block).map(|parent| cheapest[parent].unwrap_or(parent))
                && frequencies.block(above) < frequencies.block(block)
            {
                cheapest[block] = Some(above);
            }
        }
        Planner { dominators, frequencies, cheapest }
    }

    fn cheapest(&self, block: Block) -> Block {
        self.cheapest[block].unwrap_or(block)
    }

    /// The blocks that should assign a constant, given its sites in preorder. Unreachable sites
    /// come last, and assign it for themselves.
    fn choose(&self, sites: &[Site]) -> Vec<Block> {
        let tree = &self.dominators;
        let mut uses: Vec<_> = sites.iter().map(|site| site.block).collect();
        uses.dedup();
        if uses.len() == 1 {
            return uses;
        }
        let mut chosen = uses.split_off(uses.partition_point(|&block| tree.contains(block)));
        let common = |pair: &[Block]| self.cheapest(tree.common_dominator(pair[0], pair[1]));
        let mut candidates: Vec<_> = uses.iter().map(|&block| (block, true)).collect();
        candidates.extend(uses.windows(2).map(|pair| (common(pair), false)));
        candidates.sort_by_key(|&(block, _)| std::cmp::Reverse(tree.position(block)));
        candidates.dedup_by_key(|&mut (block, _)| block);

        // For each finished subtree: its root, its cost, and where its choices start in `chosen`.
        let mut subtrees: Vec<(Block, f32, usize)> = Vec::new();
        for (block, is_use) in candidates {
            let mut cost = 0.0;
            let mut start = chosen.len();
            while let Some(below) = subtrees.pop_if(|below| tree.dominates(block, below.0)) {
                (cost, start) = (cost + below.1, below.2);
            }
            if is_use || self.frequencies.block(block) <= cost {
                cost = self.frequencies.block(block);
                chosen.truncate(start);
                chosen.push(block);
            }
            subtrees.push((block, cost, start));
        }
        chosen
    }
}

/// Puts each assignment just before the first use in its block, or else at the end.
fn insert(func: &mut Function, assignments: &Groups<Block, (Var, Const)>) {
    let mut waiting = SecondaryMap::<Var, Option<Const>>::new();
    waiting.resize(func.var_bound());
    for block in func.layout.clone().into_iter().filter(|&block| !assignments[block].is_empty()) {
        assignments[block].iter().for_each(|&(var, value)| waiting[var] = Some(value));
        let old = std::mem::take(&mut func[block].body);
        let mut body = Vec::with_capacity(old.len() + assignments[block].len());
        let mut assign = |func: &mut Function, var: Var, user: Inst| {
            let value = waiting.get(var).copied()??;
            waiting[var] = None;
            Some(func.new_inst(Op::Copy, &[var], &[value.into()], func.inst_loc(user)))
        };
        for inst in old {
            for index in 0..func.args(inst).len() {
                body.extend(
                    func.args(inst)[index].as_var().and_then(|var| assign(func, var, inst)),
                );
            }
            body.push(inst);
        }
        let last = func[block].terminator();
        body.extend(assignments[block].iter().filter_map(|&(var, _)| assign(func, var, last)));
        func[block].body = body;
    }
}
