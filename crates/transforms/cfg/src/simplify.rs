//! `simplify-cfg`: removes control flow that decides nothing.
//!
//! - An edge to a block that only jumps goes straight to that jump's target. A block that jumps to
//!   itself is kept, since running forever is observable.
//! - A branch on constants, or with two identical edges, becomes a jump.
//! - Unreachable blocks go.
//! - A block whose only incoming edge is a jump joins the block that jumps.
//! - A parameter whose arguments are all one value, or the parameter itself, becomes that value.
//!
//! None of these changes which instructions run or in what order, apart from the jumps and branches
//! themselves, which have no effects.

use std::cell::OnceCell;

use optc_analysis::Cfg;
use optc_graph::table;
use optc_ir::entity::SecondaryMap;
use optc_ir::{Block, Branches, Const, Form, Function, Op, Operand, Substitution, Target, fold};
use optc_pass::{Change, Context, FunctionPass, PassInfo};

/// The most arguments that are copied to each of several edges that bypass a block.
const MAX_ARGS: usize = 8;

/// Removes needless jumps, branches, blocks and block parameters.
#[derive(Clone, Copy, Debug, Default)]
pub struct SimplifyCfg;

impl FunctionPass for SimplifyCfg {
    fn info(&self) -> PassInfo {
        PassInfo::new("simplify-cfg", "remove needless jumps, branches and blocks")
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        let params_dropped = func.form == Form::Ssa && drop_trivial_params(func, cx);

        // Bypass empty blocks, and fold the branches that then decide nothing.
        let mut reshaped = false;
        let cfg = cx.analysis::<Cfg>(func);
        let positions = OnceCell::new();
        for &block in cfg.reverse_postorder().iter().rev() {
            // Successors come first, so a whole nest of empty branches collapses in one sweep.
            if skip_empty_targets(func, cx, &cfg, block) {
                reshaped = true;
                keep_order_of_arms(func, cx.target, &cfg, block, &positions);
            }
            reshaped |= fold_needless_branch(func, cx, block);
        }

        // Drop unreachable blocks, and merge each chain of jumps into one block.
        reshaped |= cfg.reverse_postorder().len() < func.layout.len();
        let has_one_predecessor = |to: Block| cfg.incoming(to).len() == 1;
        let starts_chain =
            |&block: &Block| matches!(cfg.successors(block), &[to] if has_one_predecessor(to));
        if reshaped || func.layout.iter().any(starts_chain) {
            func.remove_unreachable_blocks();
            reshaped |= merge_chains(func, cx);
        }
        let jumps_dropped = drop_jumps_to_next(func, cx);
        Change::ControlFlow
            .when(reshaped)
            .max(Change::Instructions.when(params_dropped || jumps_dropped))
    }
}

fn drop_trivial_params(func: &mut Function, cx: &mut Context<'_>) -> bool {
    let cfg = cx.analysis::<Cfg>(func);
    let mut equal = Substitution::new();
    // Going forward settles chains of joins, and going backward settles nests of loops.
    let order = cfg.reverse_postorder();
    for (count, &block) in order.iter().chain(order.iter().rev()).enumerate() {
        if count == order.len() && equal.is_empty() {
            break;
        }
        for (position, &param) in func[block].params.iter().enumerate() {
            if equal.replaces(param) {
                continue;
            }
            let Some(value) = cfg.sole_argument(func, block, position, &mut equal) else {
                continue;
            };
            let show = |operand| func.quote_operand(operand, cx.decls);
            let why =
                || format!("`{}` is `{}` on every incoming edge", show(param.into()), show(value));
            if cx.rewrite(func.inst_loc(func[block].terminator()), why) {
                equal.insert(param, value);
            }
        }
    }
    equal.apply(func);
    !equal.is_empty()
}

/// Whether only the arguments of its one edge can use the parameters of `block`: there is another
/// path to where that edge leads, so `block` dominates nothing else.
fn keeps_params_to_itself(cfg: &Cfg, block: Block) -> bool {
    /// A longer search could take quadratic time.
    const MAX_PREDECESSORS: usize = 8;
    let search = cfg.search();
    let target = cfg.successors(block)[0];
    let mut predecessors = cfg.predecessors(target).take(MAX_PREDECESSORS);
    cfg.successors(block).len() == 1
        && predecessors.any(|from| from != block && !search.is_retreating(from, target))
}

fn skip_empty_targets(func: &mut Function, cx: &mut Context<'_>, cfg: &Cfg, block: Block) -> bool {
    let mut changed = false;
    for index in 0..func[block].edges.len() {
        let target = func[block].edges[index].target;
        let data = &func[target];
        let [onward] = &data.edges[..] else { continue };
        if !data.body.is_empty()
            || onward.target == target
            || !(data.params.is_empty() || keeps_params_to_itself(cfg, target))
        {
            continue;
        }
        let loc = func.inst_loc(data.terminator());
        let is_moved = data.params.is_empty() && cfg.incoming(target).len() == 1;
        if onward.args.len() > MAX_ARGS && !is_moved {
            cx.miss(loc, || {
                format!("a block that only jumps stays: it passes on more than {MAX_ARGS} values")
            });
        } else if cx.rewrite(loc, || "a block that only jumps is bypassed".into()) {
            let mut onward = onward.clone();
            let given = &func[block].edges[index].args;
            for arg in &mut onward.args {
                let position = data.params.iter().position(|&param| *arg == param.into());
                *arg = position.map_or(*arg, |position| given[position]);
            }
            func[block].edges[index] = onward;
            changed = true;
        }
    }
    changed
}

/// A bypassed arm that passes arguments comes back as copies when SSA form is left, and `layout`
/// lets those of the first edge fall into their join. So the arm that came later gets that edge.
fn keep_order_of_arms(
    func: &mut Function,
    target: &Target,
    cfg: &Cfg,
    block: Block,
    positions: &OnceCell<SecondaryMap<Block, usize>>,
) {
    let branch = func[block].terminator();
    let (Op::Branch(rel), [then, otherwise]) = (func.op(branch), &func[block].edges[..]) else {
        return;
    };
    let is_free_to_negate = target.branches == Branches::Any && !target.two_way_branches;
    if (then.args.is_empty() && otherwise.args.is_empty())
        || then == otherwise
        || !is_free_to_negate
    {
        return;
    }
    let positions = positions.get_or_init(|| {
        let mut positions = table(func.block_bound(), 0);
        for (position, &block) in func.layout.iter().enumerate() {
            positions[block] = position;
        }
        positions
    });
    let arms = cfg.successors(block);
    if let Some(negated) = rel.negated()
        && positions[arms[0]] < positions[arms[1]]
    {
        func.set_op(branch, Op::Branch(negated));
        func[block].edges.swap(0, 1);
    }
}

fn fold_needless_branch(func: &mut Function, cx: &mut Context<'_>, block: Block) -> bool {
    let branch = func[block].terminator();
    let (condition, reason) = match (&func[block].edges[..], func.args(branch)) {
        ([then, otherwise], _) if then == otherwise => (true, "both edges lead to the same place"),
        ([_, _], &[Operand::Const(a), Operand::Const(b)]) => match fold(func.op(branch), &[a, b]) {
            Some(Const::Bool(condition)) => (condition, "its condition is constant"),
            _ => return false,
        },
        _ => return false,
    };
    let granted = cx.rewrite(func.inst_loc(branch), || format!("the branch is a jump: {reason}"));
    if granted {
        func.fold_branch(block, condition);
    }
    granted
}

fn merge_chains(func: &mut Function, cx: &mut Context<'_>) -> bool {
    let mut incoming = table(func.block_bound(), 0u32);
    let mut by_jump = table(func.block_bound(), false);
    for &block in &func.layout {
        for target in func[block].successors() {
            incoming[target] += 1;
            by_jump[target] = func[block].edges.len() == 1;
        }
    }
    let follows = |block: Block| incoming[block] == 1 && by_jump[block];
    let mut merged = table(func.block_bound(), false);
    let mut equal = Substitution::new();
    // Starting only from the heads of chains moves each instruction once.
    for block in func.layout.clone().into_iter().filter(|&block| !follows(block)) {
        while let [edge] = &func[block].edges[..]
            && follows(edge.target)
            && cx.rewrite(func.inst_loc(func[block].terminator()), || {
                "the block that only this one leads to is joined to it".into()
            })
        {
            let next = edge.target;
            for (&param, &arg) in func[next].params.iter().zip(&edge.args) {
                equal.insert(param, arg);
            }
            let data = std::mem::take(&mut func[next]);
            func[block].body.extend(&data.body);
            func.terminate(block, data.terminator(), data.edges);
            merged[next] = true;
        }
    }
    let before = func.layout.len();
    func.layout.retain(|&block| !merged[block]);
    equal.apply(func);
    func.layout.len() < before
}

/// Makes a `goto` to the very next instruction implicit, so that it is not written.
fn drop_jumps_to_next(func: &mut Function, cx: &mut Context<'_>) -> bool {
    let mut changed = false;
    for position in 1..func.layout.len() {
        let block = func.layout[position - 1];
        let next = func.layout[position];
        let jump = func[block].terminator();
        if func.op(jump) == Op::Jump
            && !func.is_implicit(jump)
            && func[block].edges[0].target == next
            && cx.rewrite(func.inst_loc(jump), || "the jump leads to the next instruction".into())
        {
            func.set_implicit(jump, true);
            changed = true;
        }
    }
    changed
}
