//! Phi translation: an operation on the parameters of its block, which every predecessor has just
//! computed on its own arguments.
//!
//! ```text
//!     s.1 := u.1 + v; goto L(u.1)              s.1 := u.1 + v; goto L(u.1, s.1)
//! L(u): t := u + v                      =>  L(u, t):
//!     ...                                      ...
//!     s.2 := u.2 + v; goto L(u.2)              s.2 := u.2 + v; goto L(u.2, s.2)
//! ```
//!
//! On each edge the operation has the value that it has on that edge's arguments. Where a variable
//! holds that on every edge, a phi of those variables is the value. On mutable variables this is a
//! plain available expression, which SSA form hides by renaming its operands.

use optc_analysis::Def;
use optc_graph::EdgeRef;
use optc_ir::{Block, Function, Inst, Operand, Var};
use optc_pass::Context;
use smallvec::SmallVec;

use super::Numbering;

/// A block with more incoming edges is not looked at.
const MAX_EDGES: usize = 12;

/// How many of an edge's first arguments, and of its block's last instructions, are compared.
const MAX_COMPARED: usize = 8;

impl Numbering {
    /// Says whether a parameter of `block` now stands for `inst`, which reads no memory.
    pub(super) fn reuse_from_predecessors(
        &mut self,
        func: &mut Function,
        cx: &mut Context<'_>,
        block: Block,
        inst: Inst,
    ) -> bool {
        let is_param = |var| self.position_in(block, var).is_some();
        let Some(result) = func.result(inst) else { return false };
        if !(2..=MAX_EDGES).contains(&self.cfg.incoming(block).len())
            || !func.used_vars(inst).any(is_param)
        {
            return false;
        }

        // Find the value on each edge.
        let cfg = self.cfg.clone();
        let edges = cfg.incoming(block);
        let held = edges.iter().map(|&edge| self.held_on(func, edge, block, inst));
        let Some(values) = held.collect::<Option<SmallVec<[Operand; 2]>>>() else { return false };

        // Take the parameter that has those arguments, or add one.
        let mut positions = 0..func[block].params.len().min(MAX_COMPARED);
        let existing = positions.find(|&position| {
            let arguments = cfg.arguments(func, block, position).map(|arg| self.equal.resolve(arg));
            arguments.eq(values.iter().copied())
        });
        let why = || {
            format!("`{}` is available from every predecessor", func.quote_value(inst, cx.decls))
        };
        let added = (1 + values.len()).saturating_sub(func.inst_weight(inst));
        if !cx.rewrite_growing(func, added, func.inst_loc(inst), why) {
            return false;
        }
        let param = match existing {
            Some(position) => func[block].params[position],
            None => self.add_param(func, block, result, values),
        };
        self.equal.insert(result, param.into());
        self.changed = true;
        true
    }

    /// The place of `var` among the parameters of `block`, if it is one.
    fn position_in(&self, block: Block, var: Var) -> Option<usize> {
        match self.defs.get(var).or_else(|| self.added_params.get(&var).copied())? {
            Def::Param(of, position) if of == block => Some(position as usize),
            _ => None,
        }
    }

    /// The variable that holds, on `edge`, what `inst` is about to compute in `block`.
    fn held_on(
        &mut self,
        func: &Function,
        edge: EdgeRef<Block>,
        block: Block,
        inst: Inst,
    ) -> Option<Operand> {
        let passed = &func[edge.source].edges[edge.index as usize].args;
        let mut wanted = SmallVec::<[Operand; 2]>::new();
        for &arg in func.args(inst) {
            let position = arg.as_var().and_then(|var| self.position_in(block, var));
            wanted.push(position.map_or(arg, |position| self.equal.resolve(passed[position])));
        }
        let (defs, equal) = (&self.defs, &mut self.equal);
        let op = func.op(inst);
        let sources = passed.iter().take(MAX_COMPARED).filter_map(|arg| defs.inst(arg.as_var()?));
        let recent = func[edge.source].body.iter().rev().take(MAX_COMPARED).copied();
        for other in sources.chain(recent).filter(|&other| func.op(other) == op) {
            let args: SmallVec<[Operand; 2]> =
                func.args(other).iter().map(|&arg| equal.resolve(arg)).collect();
            if args == wanted || (op.info().commutes && args.iter().eq(wanted.iter().rev())) {
                return Some(equal.resolve(func.result(other)?.into()));
            }
        }
        None
    }
}
