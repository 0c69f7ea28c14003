//! Applying the algebraic identities to instructions whose operands have been numbered.

use optc_analysis::{Condition, Defs, Simplified, Surroundings, UseCounts, combine};
use optc_ir::{Block, Branches, Function, Inst, Op, Operand, Rel, Target, Type, Var};
use optc_pass::Context;

use super::Numbering;

/// How many identities one instruction takes in a row.
const MAX_IDENTITIES: usize = 4;

struct Neighbourhood<'a> {
    func: &'a Function,
    defs: &'a Defs,
    uses: &'a UseCounts,
}

impl Surroundings for Neighbourhood<'_> {
    #[inline]
    fn type_of(&self, operand: Operand) -> Type {
        self.func.type_of(operand)
    }

    #[inline]
    fn definition(&self, var: Var) -> Option<(Op, &[Operand])> {
        self.defs.source(self.func, var.into())
    }

    #[inline]
    fn is_used_once(&self, var: Var) -> bool {
        self.uses.is_used_once(var)
    }
}

fn can_write(target: &Target, op: Op, args: &[Operand]) -> bool {
    let is_branch = matches!(op, Op::Branch(_));
    (if is_branch { target.branches == Branches::Any } else { target.has_op(op) })
        && args.iter().filter_map(|arg| arg.as_const()).all(|value| target.can_make(value))
}

impl Numbering {
    /// Gives the value that `inst` has and the rule that tells; or makes `inst` simpler if it can.
    pub(super) fn apply_identities(
        &mut self,
        func: &mut Function,
        cx: &mut Context<'_>,
        inst: Inst,
    ) -> Option<(Operand, &'static str)> {
        if func.op(inst) == Op::Copy {
            return Some((func.args(inst)[0], "a copy"));
        }
        for _ in 0..MAX_IDENTITIES {
            let neighbourhood = Neighbourhood { func, defs: &self.defs, uses: &self.uses };
            let (op, args, rule) = match combine(func.op(inst), func.args(inst), &neighbourhood)? {
                (Simplified::Value(value), rule) => {
                    return can_write(cx.target, Op::Copy, &[value]).then_some((value, rule));
                }
                (Simplified::Inst(op, args), rule) => (op, args, rule),
            };
            let why =
                || format!("`{}` has a simpler form, by {rule}", func.quote_value(inst, cx.decls));
            if !(can_write(cx.target, op, &args) && cx.rewrite(func.inst_loc(inst), why)) {
                break;
            }
            func.replace(inst, op, &args);
            self.changed = true;
        }
        None
    }

    /// Makes a branch test what its flag was made from, where the target can. One that is decided
    /// gets constant operands, for `simplify-cfg` to fold.
    pub(super) fn simplify_branch(
        &mut self,
        func: &mut Function,
        cx: &mut Context<'_>,
        block: Block,
    ) {
        let branch = func[block].terminator();
        for _ in 0..MAX_IDENTITIES {
            let Some((rel, args)) = self.plainer_test(func, cx.target, block) else { break };
            if !cx.rewrite(func.inst_loc(branch), || "the branch needs no flag for its test".into())
            {
                return;
            }
            func.replace(branch, Op::Branch(rel), &args);
            self.changed = true;
        }
        if let (Op::Branch(_), [Operand::Var(_), _]) = (func.op(branch), func.args(branch))
            && let Some((known, _)) = self.apply_identities(func, cx, branch)
            && cx.rewrite(func.inst_loc(branch), || "the branch always goes one way".into())
        {
            let outcome = Operand::int((known != Operand::TRUE).into());
            func.replace(branch, Op::Branch(Rel::Eq), &[outcome, Operand::int(0)]);
            self.changed = true;
        }
    }

    fn plainer_test(
        &self,
        func: &Function,
        target: &Target,
        block: Block,
    ) -> Option<(Rel, [Operand; 2])> {
        let spelled = Condition::spelled(func, block)?;
        let inner = spelled.unwrapped(func, &self.defs)?;
        let flag = spelled.args[0];
        // A comparison that stands elsewhere, or has other uses, would be computed once more.
        let is_ours = || {
            self.defs.block(flag) == Some(block)
                && flag.as_var().is_some_and(|it| self.uses.is_used_once(it))
        };
        let is_free = matches!(inner.args[1], Operand::TRUE | Operand::FALSE);
        (is_free || (target.branches == Branches::Any && is_ours()))
            .then_some((inner.relation()?, inner.args))
    }
}
