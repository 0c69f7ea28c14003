//! Sparse conditional constant propagation, on SSA form.
//!
//! A variable that the analysis calls constant has that value on every run, and what defines it
//! has no effect and cannot trap. So the constant takes the place of all its uses, and the
//! instruction or block parameter goes. A branch with one open edge becomes a jump, which cuts off
//! exactly the blocks that the analysis never reached.

use optc_analysis::{Change, SparseConstants};
use optc_graph::table;
use optc_ir::entity::SecondaryMap;
use optc_ir::{Block, Form, Function, Loc, Op, Operand, Var};
use optc_pass::{Context, FunctionPass, PassInfo};

use crate::conditions::{drop_assertion, fold_branch};

/// The `sccp` pass.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sccp;

impl FunctionPass for Sccp {
    fn info(&self) -> PassInfo {
        PassInfo::new("sccp", "propagate constants along the edges that can be taken").on(Form::Ssa)
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        let constants = cx.analysis::<SparseConstants>(func);
        // Most runs find nothing, and leave here.
        let is_decided = |&block: &Block| constants.branch_outcome(func, block).is_some();
        let asserts = || func.insts().any(|inst| matches!(func.op(inst), Op::Assert(_)));
        if !(func.vars().any(|var| constants.value(var).get().is_some())
            || func.layout.iter().any(is_decided)
            || asserts())
        {
            return Change::None;
        }

        // Delete the definitions of constants, and fold the decided branches.
        let mut folder = Folder {
            constants: &constants,
            is_replaced: table(func.var_bound(), false),
            replaced_params: false,
            change: Change::None,
        };
        for block in func.layout.clone() {
            if constants.reaches(block) {
                folder.fold_block(func, block, cx);
            }
        }

        // Drop what that cut off, and put the constants in place of their uses.
        if folder.change == Change::ControlFlow {
            func.remove_unreachable_blocks();
        }
        if folder.replaced_params {
            func.retain_params(|param| !folder.is_replaced[param]);
        }
        if folder.change != Change::None {
            func.map_operands(|operand| folder.substitute(operand));
        }
        folder.change
    }
}

struct Folder<'a> {
    constants: &'a SparseConstants,
    /// Whether each variable gives way to its constant.
    is_replaced: SecondaryMap<Var, bool>,
    replaced_params: bool,
    change: Change,
}

impl Folder<'_> {
    fn fold_block(&mut self, func: &mut Function, block: Block, cx: &mut Context<'_>) {
        for &param in &func[block].params {
            let loc = func[block].insts().next().and_then(|first| func.inst_loc(first));
            self.replaced_params |= self.replace(func, param, loc, cx);
        }
        func.retain(block, |func, inst| {
            let goes = match func.result(inst) {
                Some(result) => self.replace(func, result, func.inst_loc(inst), cx),
                None => drop_assertion(func, inst, || self.constants.result(func, inst), cx),
            };
            if goes {
                self.change = self.change.max(Change::Instructions);
                if let (Op::Copy, &[Operand::Const(value)]) = (func.op(inst), func.args(inst)) {
                    let name = func[func.results(inst)[0]].name;
                    func.constant_names.extend(name.map(|name| (value, name)));
                }
            }
            !goes
        });
        if fold_branch(func, block, self.constants.branch_outcome(func, block), cx) {
            self.change = Change::ControlFlow;
        }
    }

    /// Decides whether `var` gives way to a constant.
    #[inline]
    fn replace(
        &mut self,
        func: &Function,
        var: Var,
        loc: Option<Loc>,
        cx: &mut Context<'_>,
    ) -> bool {
        let Some(value) = self.constants.value(var).get() else { return false };
        let decls = cx.decls;
        let why = || {
            let [var, value] = [var.into(), value.into()].map(|it| func.quote_operand(it, decls));
            format!("{var} is always {value}")
        };
        let granted = cx.target.can_make(value) && cx.rewrite(loc, why);
        self.is_replaced[var] = granted;
        self.change = self.change.max(Change::Instructions.when(granted));
        granted
    }

    #[inline]
    fn substitute(&self, operand: Operand) -> Operand {
        let replaced = operand.as_var().filter(|&var| self.is_replaced[var]);
        replaced.and_then(|var| self.constants.value(var).get()).map_or(operand, Operand::Const)
    }
}
