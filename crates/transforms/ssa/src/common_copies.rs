//! Assigning a constant once before a branch, where leaving SSA form has assigned it on both edges.
//!
//! ```text
//!     if c goto A                s := 0
//!     s := 0             =>      if c goto A
//!     ...                        ...
//! A:  s := 0                 A:
//! ```
//!
//! SSA form folds `s := 0` into the arguments of every edge that it reaches, so a guarded loop would
//! get it twice. If both successors have no other predecessor, and assign the constant before they
//! mention the variable otherwise, then it may as well be assigned before a branch that does not
//! read it.

use hashbrown::{HashMap, HashSet};
use optc_graph::table;
use optc_ir::{Block, Const, Function, Inst, Op, Operand, Var};

/// Hoists the common constants of each of `branches`, in a function on mutable variables.
pub(crate) fn hoist_common_constants(func: &mut Function, branches: &[Block]) {
    if branches.is_empty() {
        return;
    }
    let mut predecessors = table(func.block_bound(), 0);
    for &block in &func.layout {
        func[block].successors().for_each(|target| predecessors[target] += 1);
    }
    for &block in branches {
        let [first, second] = [0, 1].map(|index| func[block].edges[index].target);
        if predecessors[first] > 1 || predecessors[second] > 1 {
            continue;
        }
        let in_second: HashMap<_, _> = leading_constants(func, second).into_iter().collect();
        let mut hoisted = HashSet::new();
        for (assignment @ (var, _), copy) in leading_constants(func, first) {
            if let Some(&other) = in_second.get(&assignment)
                && !func.used_vars(func[block].terminator()).any(|read| read == var)
            {
                func[block].body.push(copy);
                hoisted.extend([copy, other]);
            }
        }
        for successor in [first, second] {
            func[successor].body.retain(|inst| !hoisted.contains(inst));
        }
    }
}

/// The copies of a constant that are the first mention of their variable in `block`.
fn leading_constants(func: &Function, block: Block) -> Vec<((Var, Const), Inst)> {
    let mut mentioned = HashSet::new();
    let mut found = Vec::new();
    for &inst in &func[block].body {
        if let (Op::Copy, &[Operand::Const(value)], &[var]) =
            (func.op(inst), func.args(inst), func.results(inst))
            && !mentioned.contains(&var)
        {
            found.push(((var, value), inst));
        }
        mentioned.extend(func.used_vars(inst).chain(func.results(inst).iter().copied()));
    }
    found
}
