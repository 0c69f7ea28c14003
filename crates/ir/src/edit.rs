//! Edits of a function that many passes need.

use cranelift_entity::SecondaryMap;

use crate::{Block, Edge, Function, Inst, Op, Operand, Var};
use optc_graph::table;

impl Function {
    /// Ends `block` with `terminator` and `edges`, in place of any that it had.
    pub fn terminate(
        &mut self,
        block: Block,
        terminator: Inst,
        edges: impl IntoIterator<Item = Edge>,
    ) {
        self[block].terminator = terminator.into();
        self[block].edges = edges.into_iter().collect();
    }

    /// Ends `block` with an implicit jump along `edge`, in place of any terminator that it had.
    pub fn set_jump(&mut self, block: Block, edge: impl Into<Edge>) {
        let loc = self[block].terminator.expand().and_then(|old| self.inst_loc(old));
        let jump = self.new_inst(Op::Jump, &[], &[], loc);
        self.set_implicit(jump, true);
        self.terminate(block, jump, [edge.into()]);
    }

    /// Replaces the branch that ends `block` by a jump along the edge that `condition` selects.
    pub fn fold_branch(&mut self, block: Block, condition: bool) {
        let taken = self[block].edges.swap_remove(usize::from(!condition));
        self.set_jump(block, taken);
    }

    /// Puts a new block on an edge of `block`. The caller gives it a place in the layout.
    pub fn split_edge(&mut self, block: Block, edge: usize) -> Block {
        let middle = self.new_block();
        let onward = std::mem::replace(&mut self[block].edges[edge], middle.into());
        self.set_jump(middle, onward);
        middle
    }

    /// Keeps the instructions in the body of `block` that `keep` accepts, asking in order.
    /// While it is being asked, that body looks empty.
    #[inline]
    pub fn retain(&mut self, block: Block, mut keep: impl FnMut(&mut Function, Inst) -> bool) {
        let mut body = std::mem::take(&mut self[block].body);
        body.retain(|&inst| keep(self, inst));
        self[block].body = body;
    }

    /// Shows `see` every operand in the function, edge arguments included.
    #[inline]
    pub fn for_each_operand(&self, mut see: impl FnMut(Operand)) {
        for data in self.layout.iter().map(|&block| &self[block]) {
            for inst in data.insts() {
                self.args(inst).iter().copied().for_each(&mut see);
            }
            data.edges.iter().for_each(|edge| edge.args.iter().copied().for_each(&mut see));
        }
    }

    /// Applies `map` to every operand in the function, edge arguments included.
    pub fn map_operands(&mut self, mut map: impl FnMut(Operand) -> Operand) {
        for position in 0..self.layout.len() {
            let block = self.layout[position];
            for index in 0..self[block].body.len() {
                let inst = self[block].body[index];
                self.args_mut(inst).iter_mut().for_each(|arg| *arg = map(*arg));
            }
            self.map_exit_operands(block, &mut map);
        }
    }

    /// Applies `map` to the operands of the terminator of `block` and of its edges.
    #[inline]
    pub fn map_exit_operands(&mut self, block: Block, mut map: impl FnMut(Operand) -> Operand) {
        let terminator = self[block].terminator();
        self.args_mut(terminator).iter_mut().for_each(|arg| *arg = map(*arg));
        for edge in &mut self[block].edges {
            edge.args.iter_mut().for_each(|arg| *arg = map(*arg));
        }
    }

    /// Drops the parameters that `keep` refuses, with their arguments, and says whether there were
    /// any. The entry block keeps all of its own.
    pub fn retain_params(&mut self, keep: impl Fn(Var) -> bool) -> bool {
        let inner = &self.layout[1..];
        if inner.iter().all(|&block| self[block].params.iter().all(|&param| keep(param))) {
            return false;
        }
        for position in 0..self.layout.len() {
            let block = self.layout[position];
            for index in 0..self[block].edges.len() {
                let target = self[block].edges[index].target;
                if !self[target].params.iter().all(|&param| keep(param)) {
                    let mut args = std::mem::take(&mut self[block].edges[index].args);
                    let mut params = self[target].params.iter();
                    args.retain(|_| params.next().is_some_and(|&param| keep(param)));
                    self[block].edges[index].args = args;
                }
            }
        }
        for position in 1..self.layout.len() {
            let block = self.layout[position];
            self[block].params.retain(|&param| keep(param));
        }
        true
    }

    /// Drops the slots that no instruction mentions. The rest get new ids, in their old order.
    #[doc(hidden)]
    pub fn remove_unused_slots(&mut self) {
        if self.slots.is_empty() {
            return;
        }
        self.forget_deleted_sources();
        let insts: Vec<_> = self.insts().collect();
        let mut renumbered = SecondaryMap::new();
        for &inst in &insts {
            if let Some(&mut slot) = self.op(inst).slot_mut() {
                renumbered[slot] = Some(slot);
            }
        }
        let demoted = std::mem::take(&mut self.demoted);
        for (old, data) in std::mem::take(&mut self.slots) {
            if let Some(new) = &mut renumbered[old] {
                *new = self.slots.push(data);
                if demoted.contains(old) {
                    self.demoted.insert(*new);
                }
            }
        }
        for inst in insts {
            let mut op = self.op(inst);
            if let Some(slot) = op.slot_mut() {
                *slot = renumbered[*slot].expect("a slot that is mentioned is kept");
                self.set_op(inst, op);
            }
        }
    }

    /// Puts new blocks in the layout, each just before the block that it is paired with.
    pub fn place_before(&mut self, pairs: &[(Block, Block)]) {
        if pairs.is_empty() {
            return;
        }
        let before = optc_graph::Groups::new(self.block_bound(), pairs);
        let with_others = |&block| before[block].iter().copied().chain([block]);
        self.layout = self.layout.iter().flat_map(with_others).collect();
    }

    /// Drops the blocks that no path from the entry reaches, and says whether there were any.
    pub fn remove_unreachable_blocks(&mut self) -> bool {
        let mut reached = table(self.block_bound(), false);
        let mut is_ahead = reached.clone();
        for &block in &self.layout {
            is_ahead[block] = true;
        }
        reached[self.entry()] = true;
        // A sweep in layout order suits the cache. Only the blocks that it will not meet are chased.
        let mut pending = Vec::new();
        for &block in &self.layout {
            is_ahead[block] = false;
            if reached[block] {
                pending.push(block);
            }
            while let Some(from) = pending.pop() {
                for to in self[from].successors() {
                    if !std::mem::replace(&mut reached[to], true) && !is_ahead[to] {
                        pending.push(to);
                    }
                }
            }
        }
        let before = self.layout.len();
        self.layout.retain(|&block| reached[block]);
        self.layout.len() < before
    }
}
