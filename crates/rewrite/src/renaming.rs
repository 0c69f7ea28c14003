//! Building SSA form: gives each assignment a variable of its own, and joins them with block
//! parameters.
//!
//! Once parameters stand wherever versions need a phi (see `placement`), the version that reaches a
//! use is the nearest one above it in the dominator tree, so one walk of that tree renames
//! everything. A copy needs no version: its destination simply stands for its source from there on.
//! Parameters that nothing reads are then dropped, which makes the form *pruned*.
//!
//! Reading an unassigned variable is undefined, so it may as well read zero. Making that explicit
//! means that later passes can copy and speculate any value without making a new undefined read.

use hashbrown::HashSet;
use optc_analysis::{Cfg, Dominators};
use optc_graph::{Groups, Scopes, table};
use optc_ir::entity::SecondaryMap;
use optc_ir::{Block, Const, Form, Function, Inst, Op, Operand, Var, is_temporary_name};
use optc_pass::{Change, Context};

use crate::demotion::demote;
use crate::placement::Placement;

/// Restores SSA form after a pass has changed the graph and assigned some variables twice. A
/// variable with one assignment must still have it above all its uses.
/// It gives what the pass must still report as changed.
pub fn restore_ssa(func: &mut Function, cx: &mut Context<'_>) -> Change {
    cx.invalidate(Change::ControlFlow);
    build_ssa(func, cx)
}

/// Puts a function in pruned SSA form. Its blocks may have parameters already.
pub fn build_ssa(func: &mut Function, cx: &mut Context<'_>) -> Change {
    if cx.analysis::<Cfg>(func).reverse_postorder().len() < func.layout.len() {
        func.remove_unreachable_blocks();
        cx.invalidate(Change::ControlFlow);
    }

    // Place the phis.
    let dominators = cx.analysis::<Dominators>(func);
    let placement = Placement::new(func, cx);
    if !placement.unaffordable.is_empty() {
        cx.miss(func.loc, || {
            let count = placement.unaffordable.iter().count();
            format!(
                "{count} variables stay mutable, and are optimized less: \
                 in SSA form they would take too many block arguments"
            )
        });
        demote(func, &placement.unaffordable);
    }

    // Rename down the dominator tree.
    let mut renamer = Renamer {
        placement: &placement,
        current: Scopes::new(func.var_bound(), None),
        has_version: table(func.var_bound(), false),
        may_rename: table(func.var_bound(), false),
        named_constants: HashSet::new(),
    };
    for &block in dominators.preorder() {
        renamer.current.enter(dominators.depth(block));
        renamer.rename_block(func, cx, block);
    }

    // Prune.
    if !placement.phis.values().is_empty() {
        drop_unused_params(func);
    }
    func.form = Form::Ssa;
    Change::Instructions
}

/// All tables are keyed by the variables of the mutable form.
struct Renamer<'a> {
    placement: &'a Placement,
    current: Scopes<Var, Option<Operand>>,
    /// The first version of a variable is the variable itself.
    has_version: SecondaryMap<Var, bool>,
    /// Whether it is assigned once, by a computation, so that its name matters little.
    may_rename: SecondaryMap<Var, bool>,
    named_constants: HashSet<Const>,
}

impl Renamer<'_> {
    fn rename_block(&mut self, func: &mut Function, cx: &mut Context<'_>, block: Block) {
        let phis = &self.placement.phis;
        // A block's own parameters come last, since they hide what arrives.
        let own = func[block].params.len();
        for &var in &phis[block] {
            let version = self.new_version(func, var);
            func[block].params.push(version);
        }
        for index in 0..own {
            let param = func[block].params[index];
            func[block].params[index] = self.new_version(func, param);
        }
        func.retain(block, |func, inst| self.rename_inst(func, cx, inst));
        self.rename_operands(func, func[block].terminator());
        for index in 0..func[block].edges.len() {
            let wanted = &phis[func[block].edges[index].target];
            let mut args = std::mem::take(&mut func[block].edges[index].args);
            for arg in &mut args {
                if let Operand::Var(var) = *arg {
                    *arg = self.value(func, var);
                }
            }
            args.extend(wanted.iter().map(|&var| self.value(func, var)));
            func[block].edges[index].args = args;
        }
    }

    /// Says whether the instruction is still needed.
    fn rename_inst(&mut self, func: &mut Function, cx: &mut Context<'_>, inst: Inst) -> bool {
        let op = func.op(inst);
        if !matches!(op, Op::Copy | Op::Undef) {
            self.rename_operands(func, inst);
            self.rename_results(func, inst);
            return true;
        }
        if matches!(op, Op::Undef) {
            func.replace(inst, Op::Copy, &[Const::zero(func[func.results(inst)[0]].ty).into()]);
        }
        let why =
            || format!("uses of `{}` read its source instead", func.quote_inst(inst, cx.decls));
        // The copies of a pass that restores SSA form are part of a rewrite that it has reported.
        let is_restoring = func.form == Form::Ssa;
        let folds = is_restoring || cx.rewrite(func.inst_loc(inst), why);
        self.rename_operands(func, inst);
        if folds {
            let var = func.results(inst)[0];
            let value = func.args(inst)[0];
            self.pass_on_name(func, var, value);
            self.bind(var, value);
            return false;
        }
        self.rename_results(func, inst);
        true
    }

    #[inline]
    fn rename_results(&mut self, func: &mut Function, inst: Inst) {
        for index in 0..func.results(inst).len() {
            let var = func.results(inst)[index];
            self.may_rename[var] =
                !self.placement.is_reassigned(var) && !matches!(func.op(inst), Op::Input(_));
            let version = self.new_version(func, var);
            if version != var {
                func.results_mut(inst)[index] = version;
            }
        }
    }

    #[inline]
    fn rename_operands(&self, func: &mut Function, inst: Inst) {
        let mut unassigned = Vec::new();
        for (index, arg) in func.args_mut(inst).iter_mut().enumerate() {
            if let Operand::Var(var) = *arg {
                match self.current.get(var) {
                    Some(value) => *arg = value,
                    None => unassigned.push((index, var)),
                }
            }
        }
        for (index, var) in unassigned {
            func.args_mut(inst)[index] = self.value(func, var);
        }
    }

    #[inline]
    fn value(&self, func: &Function, var: Var) -> Operand {
        self.current.get(var).unwrap_or_else(|| Const::zero(func[var].ty).into())
    }

    #[inline]
    fn new_version(&mut self, func: &mut Function, var: Var) -> Var {
        let taken = std::mem::replace(&mut self.has_version[var], true);
        let version = if taken { func.new_var(func[var].ty, func[var].name) } else { var };
        self.bind(var, version.into());
        version
    }

    #[inline]
    fn bind(&mut self, var: Var, value: Operand) {
        if self.placement.is_upward_exposed(var) {
            self.current.set(var, Some(value));
        } else {
            self.current.set_for_good(var, Some(value));
        }
    }

    /// Keeps the name `x` when `x := value` is folded, if it says more than the one `value` has.
    fn pass_on_name(&mut self, func: &mut Function, var: Var, value: Operand) {
        let Some(name) = func[var].name else { return };
        let reassigned = self.placement.is_reassigned(var);
        match value {
            Operand::Const(value) => {
                if !reassigned && func.form == Form::Mutable && self.named_constants.insert(value) {
                    func.constant_names.push((value, name));
                }
            }
            Operand::Var(source) if self.may_rename[source] => {
                let temporary = |var| func.var_name(var).is_none_or(is_temporary_name);
                if (reassigned || temporary(source)) && !temporary(var) {
                    func[source].name = Some(name);
                    self.may_rename[source] = false;
                }
            }
            Operand::Var(_) => {}
        }
    }
}

/// Drops the parameters whose values no instruction reads, directly or through other parameters.
fn drop_unused_params(func: &mut Function) {
    let mut used = table(func.var_bound(), false);
    let mut sources = Vec::new();
    for data in func.layout.iter().map(|&block| &func[block]) {
        data.insts().for_each(|inst| func.used_vars(inst).for_each(|var| used[var] = true));
    }
    // An argument that an instruction reads anyway needs no tracing.
    for edge in func.layout.iter().flat_map(|&block| &func[block].edges) {
        for (&param, arg) in func[edge.target].params.iter().zip(&edge.args) {
            if let Operand::Var(var) = *arg
                && !used[var]
            {
                sources.push((param, var));
            }
        }
    }
    let mut pending: Vec<_> =
        sources.iter().filter(|&&(param, _)| used[param]).map(|&(_, arg)| arg).collect();
    let sources = Groups::new(func.var_bound(), &sources);
    while let Some(var) = pending.pop() {
        if !std::mem::replace(&mut used[var], true) {
            pending.extend(&sources[var]);
        }
    }
    func.retain_params(|param| used[param]);
}
