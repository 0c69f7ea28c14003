//! How much code there is, for the pass manager's account of growth.
//!
//! Counting instructions is not enough: one `print`, call or jump can have thousands of operands.

use crate::{Block, Function, Inst};

impl Function {
    /// One for `inst`, and one for each of its operands and results. So `x := a + b` weighs 4.
    #[inline]
    pub fn inst_weight(&self, inst: Inst) -> usize {
        1 + self.args(inst).len() + self.results(inst).len()
    }

    /// The weight of the instructions of `blocks`, and one for each parameter and edge argument.
    pub fn weight_of(&self, blocks: &[Block]) -> usize {
        let mut weight = 0;
        for &block in blocks {
            let data = &self[block];
            weight += data.params.len();
            weight += data.insts().map(|inst| self.inst_weight(inst)).sum::<usize>();
            weight += data.edges.iter().map(|edge| edge.args.len()).sum::<usize>();
        }
        weight
    }
}
