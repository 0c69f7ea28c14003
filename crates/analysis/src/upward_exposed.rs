//! The upward-exposed variables, which alone can carry a value from one block to another.

use optc_graph::table;
use optc_ir::entity::SecondaryMap;
use optc_ir::{Block, Declarations, Function, Var};

use crate::{Analyses, Analysis, Description, Site};

/// The variables that some block reads before assigning them, numbered densely. No other variable
/// is live between blocks, so no other needs a place in a stored state.
#[derive(Debug)]
pub(crate) struct UpwardExposed {
    numbers: SecondaryMap<Var, Option<u32>>,
    /// The variable with each number.
    pub vars: Vec<Var>,
    var_bound: usize,
}

impl UpwardExposed {
    /// The number of `var`, if it is upward-exposed.
    #[inline]
    pub fn number(&self, var: Var) -> Option<usize> {
        self.numbers[var].map(|number| number as usize)
    }

    #[inline]
    pub fn contains(&self, var: Var) -> bool {
        self.number(var).is_some()
    }

    pub fn count(&self) -> usize {
        self.vars.len()
    }

    pub fn var_bound(&self) -> usize {
        self.var_bound
    }
}

impl Analysis for UpwardExposed {
    fn compute(func: &Function, _: &Declarations, _: &Analyses) -> UpwardExposed {
        let var_bound = func.var_bound();
        let mut numbers = table(var_bound, None);
        let mut vars = Vec::new();
        let mut assigned_in = table(var_bound, None);
        for &block in &func.layout {
            let mut read = |var: Var, assigned_in: &SecondaryMap<Var, Option<Block>>| {
                if assigned_in[var] != Some(block) && numbers[var].is_none() {
                    numbers[var] = Some(vars.len() as u32);
                    vars.push(var);
                }
            };
            for inst in func[block].insts() {
                func.used_vars(inst).for_each(|var| read(var, &assigned_in));
                func.results(inst).iter().for_each(|&var| assigned_in[var] = Some(block));
            }
            passed_vars(func, block).for_each(|var| read(var, &assigned_in));
        }
        UpwardExposed { numbers, vars, var_bound }
    }

    fn describe(&self, _: &Analyses, out: &mut Description<'_>) {
        out.add(Site::Function, "upward_exposed", out.set(&self.vars, |&var| out.operand(var)));
    }
}

/// The variables among the arguments of the edges that leave `block`.
pub(crate) fn passed_vars(func: &Function, block: Block) -> impl Iterator<Item = Var> {
    func[block].edges.iter().flat_map(|edge| &edge.args).filter_map(|arg| arg.as_var())
}
