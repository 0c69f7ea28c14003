//! Finds the variables that can stay in a result temporary (`_RV1`, `_RET1`, ...) for good.
//!
//! Such a variable is assigned only by one call, and no path from there to a use passes another
//! call that gives results. A walk backwards from the uses checks that, within a budget.

use optc_ir::entity::SecondaryMap;
use optc_ir::{Block, Declarations, Function, Inst, Linkage, Op, Var};

use crate::library::routine;

/// How many edges the walk for one variable may follow.
const MAX_EDGES: usize = 128;

#[derive(Clone, Default)]
struct Variable {
    assignments: u32,
    /// Whether some call assigns it to be read from a result temporary.
    is_result: bool,
    /// The blocks that read it before they assign it.
    read_in: Vec<Block>,
    /// Whether a read may follow a call other than the one that assigned it.
    outlives_a_call: bool,
    home: Option<usize>,
}

/// What is known of a function's use of the result temporaries.
pub(super) struct Results {
    variables: SecondaryMap<Var, Variable>,
    overwrites: SecondaryMap<Inst, bool>,
}

impl Results {
    /// Studies `func`. With `calls_are_values`, first results have no need of a temporary.
    pub(super) fn new(func: &Function, decls: &Declarations, calls_are_values: bool) -> Results {
        let mut results = Results {
            variables: SecondaryMap::with_capacity(func.var_bound()),
            overwrites: SecondaryMap::with_capacity(func.inst_bound()),
        };
        func.params().iter().for_each(|&var| results.variables[var].assignments = 1);
        let mut assigned_in = SecondaryMap::with_capacity(func.var_bound());
        let mut last_calls: SecondaryMap<Block, Option<Inst>> =
            SecondaryMap::with_capacity(func.block_bound());
        let mut predecessors: SecondaryMap<Block, Vec<Block>> =
            SecondaryMap::with_capacity(func.block_bound());
        for &block in &func.layout {
            func[block].successors().for_each(|next| predecessors[next].push(block));
            let last_call = &mut last_calls[block];
            for inst in func[block].insts() {
                let op = func.op(inst);
                for var in func.used_vars(inst) {
                    let variable = &mut results.variables[var];
                    variable.outlives_a_call |= prints_several(func, inst);
                    if assigned_in[var] != Some(block) {
                        variable.outlives_a_call |= last_call.is_some();
                        variable.read_in.push(block);
                    }
                }
                for (index, &var) in func.results(inst).iter().enumerate() {
                    assigned_in[var] = Some(block);
                    let variable = &mut results.variables[var];
                    variable.assignments += 1;
                    variable.is_result |= is_call(op) && !(index == 0 && calls_are_values);
                }
                if overwrites(op, decls) {
                    results.overwrites[inst] = true;
                    *last_call = Some(inst);
                }
            }
        }
        for &block in &func.layout {
            let Some(call) = last_calls[block] else { continue };
            for (index, &var) in func.results(call).iter().enumerate() {
                let variable = &mut results.variables[var];
                let is_candidate =
                    variable.is_result && variable.assignments == 1 && !variable.outlives_a_call;
                if is_candidate && survives(block, &variable.read_in, &predecessors, &last_calls) {
                    variable.home = Some(index);
                }
            }
        }
        results
    }

    /// The index of the result temporary that stands for `var` throughout the function.
    pub(super) fn home(&self, var: Var) -> Option<usize> {
        self.variables[var].home
    }

    /// Whether a value of `var` may be read from a result temporary.
    pub(super) fn may_hold(&self, var: Var) -> bool {
        self.variables[var].is_result
    }

    /// Whether a value of `var` may be needed after the end of the block that assigned it.
    pub(super) fn crosses_blocks(&self, var: Var) -> bool {
        !self.variables[var].read_in.is_empty()
    }

    /// Whether `inst` may change a result temporary.
    pub(super) fn are_overwritten_by(&self, inst: Inst) -> bool {
        self.overwrites[inst]
    }
}

fn overwrites(op: Op, decls: &Declarations) -> bool {
    let Op::Call(callee) = op else { return is_call(op) || op == Op::Print };
    let callee = &decls.functions[callee];
    let is_unknown = callee.linkage == Linkage::External && routine(&callee.name).is_none();
    is_unknown || !callee.signature.results.is_empty()
}

/// Whether no call lies between the end of `source` and the start of any of `readers`.
fn survives(
    source: Block,
    readers: &[Block],
    predecessors: &SecondaryMap<Block, Vec<Block>>,
    last_calls: &SecondaryMap<Block, Option<Inst>>,
) -> bool {
    let (mut seen, mut waiting, mut effort) = (Vec::new(), readers.to_vec(), 0);
    while let Some(block) = waiting.pop() {
        for &before in &predecessors[block] {
            effort += 1;
            if effort > MAX_EDGES || (before != source && last_calls[before].is_some()) {
                return false;
            }
            if before != source && !seen.contains(&before) {
                seen.push(before);
                waiting.push(before);
            }
        }
    }
    true
}

/// Whether `op` is written as a call.
pub(super) fn is_call(op: Op) -> bool {
    matches!(op, Op::Call(_) | Op::CallIndirect | Op::AllocWords | Op::Alloc)
}

/// Whether `inst` is written as several calls, which its operands must survive.
pub(super) fn prints_several(func: &Function, inst: Inst) -> bool {
    matches!(func.op(inst), Op::Print | Op::Halt) && func.args(inst).len() > 1
}
