//! The variables that carry a value from one block to another.

use optc_ir::entity::EntityRef;
use optc_ir::{Block, Declarations, Function, Var};

use crate::{Analyses, Analysis};

/// The variables that some block reads before assigning them, numbered densely. No other variable
/// is live between blocks, so no other needs a place in a stored state.
#[derive(Debug)]
pub(crate) struct CrossingVars {
    numbers: Vec<Option<u32>>,
    count: usize,
}

impl CrossingVars {
    /// The number of `var`, if it crosses.
    #[inline]
    pub fn number(&self, var: Var) -> Option<usize> {
        self.numbers[var.index()].map(|number| number as usize)
    }

    #[inline]
    pub fn contains(&self, var: Var) -> bool {
        self.number(var).is_some()
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn var_bound(&self) -> usize {
        self.numbers.len()
    }
}

impl Analysis for CrossingVars {
    fn compute(func: &Function, _: &Declarations, _: &Analyses) -> CrossingVars {
        let (mut numbers, mut count) = (vec![None; func.var_bound()], 0);
        let mut assigned_in = vec![None; func.var_bound()];
        for &block in &func.layout {
            let mut read = |var: Var, assigned_in: &[Option<Block>]| {
                if assigned_in[var.index()] != Some(block) && numbers[var.index()].is_none() {
                    numbers[var.index()] = Some(count as u32);
                    count += 1;
                }
            };
            for inst in func[block].insts() {
                func.used_vars(inst).for_each(|var| read(var, &assigned_in));
                func.results(inst).iter().for_each(|var| assigned_in[var.index()] = Some(block));
            }
            passed_vars(func, block).for_each(|var| read(var, &assigned_in));
        }
        CrossingVars { numbers, count }
    }
}

/// The variables among the arguments of the edges that leave `block`.
pub(crate) fn passed_vars(func: &Function, block: Block) -> impl Iterator<Item = Var> {
    func[block].edges.iter().flat_map(|edge| &edge.args).filter_map(|arg| arg.as_var())
}
