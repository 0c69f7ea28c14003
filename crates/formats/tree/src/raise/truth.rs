//! Finds the variables that only ever hold 0 or 1, which a CJUMP can test as they are.
//!
//! Every assigned variable is assumed to, until one of its assignments shows otherwise. What is
//! left holds by induction on the steps of a run.

use optc_ir::entity::SecondaryMap;
use optc_ir::{Function, Op, Operand, Type, Var};

/// For each variable, whether it is always 0 or 1.
pub(super) fn truth_values(func: &Function) -> SecondaryMap<Var, bool> {
    let mut is_truth = SecondaryMap::with_capacity(func.var_bound());
    let mut dependents: SecondaryMap<Var, Vec<Var>> = SecondaryMap::with_capacity(func.var_bound());
    let mut refuted = func.params().to_vec();
    let is_wide = |arg: &Operand| arg.as_const().is_some() && !matches!(arg.as_int(), Some(0 | 1));
    for inst in func.insts() {
        for &var in func.results(inst) {
            is_truth[var] = true;
            let args = func.args(inst);
            match func.op(inst) {
                Op::Flag(_) | Op::Compare(_) | Op::Not => {}
                Op::And if args.contains(&Operand::int(1)) => {}
                Op::Copy | Op::And | Op::Or | Op::Xor if !args.iter().any(is_wide) => {
                    func.used_vars(inst).for_each(|arg| dependents[arg].push(var));
                }
                _ => refuted.push(var),
            }
        }
    }
    refuted.extend(func.vars().filter(|&var| !is_truth[var]));
    while let Some(var) = refuted.pop() {
        is_truth[var] = func[var].ty == Type::BOOL;
        refuted.append(&mut dependents[var]);
    }
    is_truth
}
