//! Finds the variables that may be read before they are assigned.
//!
//! From each block that reads a variable without first assigning it, a search goes backwards and
//! stops at assignments. The variable is one of them if the search reaches the start. Past the budget
//! it is taken for one, which is safe: a first value that nothing reads is dead code.

use optc_ir::entity::SecondaryMap;
use optc_ir::{Block, Form, Function, Var};
use smallvec::SmallVec;

/// How many edges the searches may follow in all, for each instruction.
const EFFORT: usize = 16;

/// Those variables, in the order in which the text first mentions them.
pub(crate) fn read_before_assigned(func: &Function) -> Vec<Var> {
    let (mut mentions, predecessors) = survey(func);
    let is_ssa = func.form == Form::Ssa;
    // A stable sort, so that each variable's blocks stay in layout order.
    mentions.sort_by_key(|mention| mention.var);
    let mut budget = EFFORT * func.inst_bound() + 100_000;
    let mut stops: SecondaryMap<Block, Option<Var>> = SecondaryMap::new();
    let (mut inputs, mut pending) = (Vec::new(), Vec::new());
    for group in mentions.chunk_by(|a, b| a.var == b.var) {
        let Mention { var, block, is_read } = group[0];
        let is_defined = is_ssa && group.iter().any(|mention| !mention.is_read);
        if is_defined || (block == func.entry() && !is_read) {
            continue;
        }
        group.iter().for_each(|mention| stops[mention.block] = Some(var));
        pending.clear();
        pending.extend(group.iter().filter(|m| m.is_read).map(|m| m.block));
        // A block that reads and then assigns is a start anyway, so every mention is a stop.
        while let Some(block) = pending.pop() {
            if block == func.entry() || budget < predecessors[block].len() {
                inputs.push(var);
                break;
            }
            budget -= predecessors[block].len();
            let before = predecessors[block].iter().copied();
            pending.extend(before.filter(|&from| stops[from].replace(var) != Some(var)));
        }
    }
    inputs
}

/// A block's first mention of a variable.
#[derive(Clone, Copy)]
struct Mention {
    var: Var,
    block: Block,
    is_read: bool,
}

fn survey(func: &Function) -> (Vec<Mention>, SecondaryMap<Block, SmallVec<[Block; 2]>>) {
    let (mut mentions, mut predecessors) = (Vec::new(), SecondaryMap::<_, SmallVec<_>>::new());
    let mut last_block: SecondaryMap<Var, Option<Block>> = SecondaryMap::new();
    for &block in &func.layout {
        let mut note = |var: Var, is_read: bool| {
            if last_block[var].replace(block) != Some(block) {
                mentions.push(Mention { var, block, is_read });
            }
        };
        func[block].params.iter().for_each(|&var| note(var, false));
        for inst in func[block].insts() {
            func.used_vars(inst).for_each(|var| note(var, true));
            func.results(inst).iter().for_each(|&var| note(var, false));
        }
        for edge in &func[block].edges {
            edge.args.iter().filter_map(|arg| arg.as_var()).for_each(|var| note(var, true));
            predecessors[edge.target].push(block);
        }
    }
    (mentions, predecessors)
}
