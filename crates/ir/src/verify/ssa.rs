//! Checks that definitions are unique and dominate their uses.
//!
//! The walk takes blocks in a preorder of the dominator tree, so a definition that dominates a use
//! is met before it. A use is therefore right exactly if its definition has been met, in a block
//! that dominates the current one.

use cranelift_entity::EntityRef;
use optc_graph::{DepthFirst, Forest, Graph, dominator_tree};

use super::{Verdict, Verifier};
use crate::{Block, Form, Var};

impl Verifier<'_> {
    pub(super) fn check_ssa(&self) -> Verdict {
        let func = self.func;
        if func.form != Form::Ssa {
            return Ok(());
        }
        let edges_of = |&from: &Block| func[from].successors().map(move |to| (from, to));
        let edges: Vec<_> = func.layout.iter().flat_map(edges_of).collect();
        let graph = Graph::new(func.block_bound(), func.entry(), &edges);
        let tree = dominator_tree(&graph, &DepthFirst::new(&graph));
        if let Some(&block) = func.layout.iter().find(|&&block| !tree.contains(block)) {
            // Source code knows a block without a label only by its place.
            let place = func[block].insts().find_map(|inst| func.inst_loc(inst));
            let name = match place.filter(|_| func[block].name.is_none()) {
                Some(place) => format!("the code at line {}", place.line()),
                None => self.block_name(block),
            };
            return self.fail(format!("{name} is unreachable in SSA form"));
        }
        let mut homes = vec![None; func.var_bound()];
        tree.preorder().iter().try_for_each(|&block| self.check_block(block, &tree, &mut homes))
    }

    /// `homes` has the block of each definition met so far.
    fn check_block(
        &self,
        block: Block,
        tree: &Forest<Block>,
        homes: &mut [Option<Block>],
    ) -> Verdict {
        let (func, data) = (self.func, &self.func[block]);
        let redefined = |homes: &mut [Option<Block>], vars: &[Var]| {
            vars.iter().copied().find(|var| homes[var.index()].replace(block).is_some())
        };
        if let Some(var) = redefined(homes, &data.params) {
            let (var, block) = (self.var_name(var), self.block_name(block));
            return self.fail(format!("{block} defines {var} a second time in SSA form"));
        }
        for inst in data.insts() {
            let edges = if inst == data.terminator() { &data.edges[..] } else { &[] };
            let passed = edges.iter().flat_map(|edge| &edge.args).filter_map(|arg| arg.as_var());
            let dominates =
                |var: &Var| homes[var.index()].is_some_and(|home| tree.is_ancestor(home, block));
            if let Some(var) = func.used_vars(inst).chain(passed).find(|var| !dominates(var)) {
                let var = self.var_name(var);
                return self.fail_at(inst, format!("uses {var}, but no definition dominates it"));
            }
            if let Some(var) = redefined(homes, func.results(inst)) {
                let var = self.var_name(var);
                return self.fail_at(inst, format!("defines {var} a second time in SSA form"));
            }
        }
        Ok(())
    }
}
