//! Finds the temporaries that a listing can do without.
//!
//! A reader turns `x := x + 1`, where `x` lives in a cell, into a `Get`, the sum and a `Set`. If a
//! temporary only carries a value between such neighbours, writing the cell's name in its place and
//! leaving out the `Get` or the `Set` gives a text that is read as the same instructions.
//! The address in `p.f := &x` is folded in the same way.

use optc_ir::entity::{EntitySet, SecondaryMap};
use optc_ir::{Cell, Function, Inst, Op, Operand, Var};

use super::inferred;

/// A temporary that is written as `cell`, which makes `access` needless.
pub(super) struct Fold {
    pub(super) var: Var,
    pub(super) cell: Cell,
    pub(super) access: Inst,
}

/// The folds of `func`, and the unnamed results of the calls whose results nothing reads.
pub(super) fn find(func: &Function) -> (Vec<Fold>, Vec<Var>) {
    let (mut folds, mut ignored) = (Vec::new(), Vec::new());
    let matters = |op| matches!(op, Op::Get(_) | Op::Set(_) | Op::AddressOf(_) | Op::Call(_));
    if !func.insts().map(|inst| func.op(inst)).any(matters) {
        return (folds, ignored);
    }
    let mentions = count_mentions(func);
    let is_temporary = |var: Var, count| mentions[var] == count && func[var].name.is_none();
    folds.extend(spilled_params(func, &mentions));
    for &block in &func.layout {
        // The fetches since the last other instruction, and that instruction if nothing follows it.
        let (mut fetched, mut previous) = (Vec::<Fold>::new(), None);
        for inst in func[block].insts() {
            let (op, results) = (func.op(inst), func.results(inst));
            match (op, results, func.args(inst)) {
                (Op::Get(cell), &[var], _) if is_temporary(var, 2) => {
                    fetched.push(Fold { var, cell, access: inst });
                    previous = None;
                    continue;
                }
                (Op::AddressOf(cell), &[var], _) if is_temporary(var, 2) => {
                    fetched.push(Fold { var, cell, access: inst });
                    previous = Some(inst);
                    continue;
                }
                (Op::Set(cell), _, &[Operand::Var(var)])
                    if is_temporary(var, 2)
                        && previous.is_some_and(|p| func.results(p) == [var]) =>
                {
                    folds.push(Fold { var, cell, access: inst });
                }
                (Op::Call(_), ..) if results.iter().all(|&var| is_temporary(var, 1)) => {
                    ignored.extend(results);
                }
                _ => {}
            }
            let is_read = |fold: &Fold| match (func.op(fold.access), func.args(inst)) {
                (Op::Get(_), args) => op != Op::Halt && args.contains(&fold.var.into()),
                (_, args) => {
                    matches!(op, Op::StoreWord | Op::SetElement(_)) && args[1] == fold.var.into()
                }
            };
            folds.extend(fetched.drain(..).filter(is_read));
            previous = (!matches!(op, Op::Input(_))).then_some(inst);
        }
    }
    (folds, ignored)
}

/// The parameters that only go to a slot, as a reader arranges where their address is taken.
fn spilled_params(func: &Function, mentions: &SecondaryMap<Var, u32>) -> Vec<Fold> {
    let mut addressed = inferred::addressed_slots(func);
    let mut params = EntitySet::new();
    params.extend(func.params().iter().copied());
    let spill = |&access: &Inst| match (func.op(access), func.args(access)) {
        (Op::Set(cell @ Cell::Slot(slot)), &[Operand::Var(var)])
            if params.contains(var) && mentions[var] == 2 && addressed.contains(slot) =>
        {
            addressed.remove(slot);
            Some(Fold { var, cell, access })
        }
        _ => None,
    };
    func[func.entry()].body.iter().map_while(spill).collect()
}

/// How often each variable is read or assigned.
pub(super) fn count_mentions(func: &Function) -> SecondaryMap<Var, u32> {
    let mut mentions = SecondaryMap::with_capacity(func.var_bound());
    func.params().iter().for_each(|&var| mentions[var] += 1);
    for inst in func.insts() {
        let vars = func.used_vars(inst).chain(func.results(inst).iter().copied());
        vars.for_each(|var| mentions[var] += 1);
    }
    mentions
}
