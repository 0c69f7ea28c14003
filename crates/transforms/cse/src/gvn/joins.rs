//! Numbering phis, and operations on them.
//!
//! An operation on the parameters of one block has, for each predecessor, the value that it has on
//! that edge's arguments. If those all fold, it is a constant or a new parameter. So `a + b` is 5
//! after `a, b` meet as `2, 3` and `3, 2`, which no analysis of single variables can find.

use optc_analysis::Def;
use optc_ir::{Block, Const, Function, Inst, Operand, Var, fold};
use optc_pass::Context;
use smallvec::SmallVec;

use super::Numbering;

/// No operation is folded for each of more incoming edges than this.
const MAX_EDGES: usize = 12;

/// How many of a block's first parameters a later one is compared with.
const MAX_COMPARED: usize = 12;

impl Numbering {
    /// Replaces the parameters that get one value on every edge, or the same values as another. An
    /// edge that has not been visited yet shows an older name for its value, which can only hide a
    /// match.
    pub(super) fn visit_params(&mut self, func: &Function, cx: &mut Context<'_>, block: Block) {
        let params = &func[block].params;
        for (position, &param) in params.iter().enumerate().filter(|_| block != func.entry()) {
            let sole = self.cfg.sole_argument(func, block, position, &mut self.equal);
            let arguments = |position| self.cfg.arguments(func, block, position);
            let congruent = || {
                let edge = self.cfg.incoming(block)[0];
                let firsts = &func[edge.source].edges[edge.index as usize].args;
                let mut likely = (0..position.min(MAX_COMPARED))
                    .filter(|&other| firsts[other] == firsts[position]);
                likely.find(|&other| arguments(other).eq(arguments(position)))
            };
            if let Some(value) = sole.or_else(|| congruent().map(|other| params[other].into()))
                && cx.rewrite(func.inst_loc(func[block].terminator()), || {
                    let show = |operand| func.quote_operand(operand, cx.decls);
                    format!("`{}` is `{}` on every incoming edge", show(param.into()), show(value))
                })
            {
                self.equal.insert(param, value);
                self.changed = true;
            }
        }
    }

    /// Says whether `inst`, in `block`, has given way to a constant or a parameter.
    pub(super) fn fold_on_each_edge(
        &mut self,
        func: &mut Function,
        cx: &mut Context<'_>,
        block: Block,
        inst: Inst,
    ) -> bool {
        let Some((join, values)) = self.values_on_edges(func, cx, inst) else { return false };
        if !values.iter().all(|&value| cx.target.can_make(value)) {
            return false;
        }
        if values.iter().all(|&value| value == values[0]) {
            let reason = format_args!("from every predecessor");
            return self.forward(func, cx, inst, values[0].into(), reason);
        }
        // A new parameter takes a copy on each edge, so it must free an old one.
        let frees_one = func.used_vars(inst).any(|var| self.uses.is_used_once(var));
        let why = || {
            format!("`{}` is a constant on each incoming edge", func.quote_value(inst, cx.decls))
        };
        let added = (1 + values.len()).saturating_sub(func.inst_weight(inst));
        if !(join == block
            && frees_one
            && cx.rewrite_growing(func, added, func.inst_loc(inst), why))
        {
            return false;
        }
        let result = func.results(inst)[0];
        let param = self.add_param(func, join, result, values.into_iter().map(Operand::Const));
        self.equal.insert(result, param.into());
        self.changed = true;
        true
    }

    /// Gives `join` a parameter like `model`, with one of `values` on each incoming edge.
    pub(super) fn add_param(
        &mut self,
        func: &mut Function,
        join: Block,
        model: Var,
        values: impl IntoIterator<Item = Operand>,
    ) -> Var {
        let param = func.new_var(func[model].ty, func[model].name);
        self.added_params.insert(param, Def::Param(join, func[join].params.len() as u32));
        func[join].params.push(param);
        for (edge, value) in self.cfg.incoming(join).iter().zip(values) {
            func[edge.source].edges[edge.index as usize].args.push(value);
        }
        param
    }

    fn values_on_edges(
        &self,
        func: &Function,
        cx: &mut Context<'_>,
        inst: Inst,
    ) -> Option<(Block, SmallVec<[Const; 4]>)> {
        let is_param = |arg: &Operand| arg.as_var().is_none_or(|var| self.defs.inst(var).is_none());
        let first = func.used_vars(inst).next().filter(|_| func.args(inst).iter().all(is_param))?;
        let join = match self.defs.get(first)? {
            Def::Param(join, _) if self.cfg.incoming(join).len() > 1 => join,
            _ => return None,
        };
        func.result(inst)?;
        let on_edge = |edge: &optc_graph::EdgeRef<Block>| {
            let constant = |&operand: &Operand| match operand.as_var().map(|var| self.defs.get(var))
            {
                None => operand.as_const(),
                Some(Some(Def::Param(block, position))) if block == join => {
                    func[edge.source].edges[edge.index as usize].args[position as usize].as_const()
                }
                Some(_) => None,
            };
            match func.args(inst) {
                [a] => fold(func.op(inst), &[constant(a)?]),
                [a, b] => fold(func.op(inst), &[constant(a)?, constant(b)?]),
                _ => None,
            }
        };
        let edges = self.cfg.incoming(join);
        let values = edges.iter().take(MAX_EDGES).map(on_edge).collect::<Option<_>>()?;
        if edges.len() > MAX_EDGES {
            cx.miss(func.inst_loc(inst), || {
                let value = func.quote_value(inst, cx.decls);
                format!("`{value}` is not folded for each of more than {MAX_EDGES} incoming edges")
            });
            return None;
        }
        Some((join, values))
    }
}
