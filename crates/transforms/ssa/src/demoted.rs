//! Making variables again of the slots that stood for them in SSA form.
//!
//! Each access of such a slot becomes a copy. Nearly all those copies then go, block by block:
//!
//! ```text
//! t1 := x                t1 := x
//! t2 := t1 + 1     =>    x := t1 + 1     =>    x := x + 1
//! x := t2                t2 := x
//! ```
//!
//! The first step assigns the same two variables the same value. The second reads the source of a
//! copy while neither side has been assigned again, and deletes the copies that nothing reads.

use optc_ir::entity::{EntitySet, SecondaryMap};
use optc_ir::{Block, Cell, Function, Inst, Op, Operand, Slot, Var};

/// Replaces the demoted slots of a function on mutable variables.
pub(crate) fn restore_variables(func: &mut Function) {
    let mut variables = SecondaryMap::<Slot, Option<Var>>::new();
    let demoted: Vec<_> = func.slots().filter(|&slot| func.is_demoted(slot)).collect();
    if demoted.is_empty() {
        return;
    }
    for slot in demoted {
        variables[slot] = Some(func.new_var(func[slot].ty, func[slot].name));
    }
    let mut reads = EntitySet::new();
    let mut propagation = Propagation::default();
    for block in func.layout.clone() {
        make_copies(func, block, &variables, &mut reads);
        propagation.run(func, block, &reads);
    }

    let mut is_read = EntitySet::new();
    func.for_each_operand(|operand| is_read.extend(operand.as_var()));
    for block in func.layout.clone() {
        func.retain(block, |func, inst| {
            !reads.contains(inst) || is_read.contains(func.results(inst)[0])
        });
    }
}

/// Turns the accesses in `block` into copies, and adds those that read a variable to `reads`.
fn make_copies(
    func: &mut Function,
    block: Block,
    variables: &SecondaryMap<Slot, Option<Var>>,
    reads: &mut EntitySet<Inst>,
) {
    for index in 0..func[block].body.len() {
        let inst = func[block].body[index];
        let op @ (Op::Get(Cell::Slot(slot)) | Op::Set(Cell::Slot(slot))) = func.op(inst) else {
            continue;
        };
        let Some(var) = variables[slot] else { continue };
        if matches!(op, Op::Set(_)) {
            let value = func.args(inst)[0];
            let previous = index.checked_sub(1).map(|before| func[block].body[before]);
            let source = previous.filter(|&it| computes(func, it, value) && !reads.contains(it));
            let Some((source, temporary)) = source.zip(value.as_var()) else {
                func.set_op(inst, Op::Copy);
                func.set_results(inst, &[var]);
                continue;
            };
            func.set_results(source, &[var]);
            func.set_results(inst, &[temporary]);
        }
        func.replace(inst, Op::Copy, &[var.into()]);
        reads.insert(inst);
    }
}

/// Whether `inst` assigns just `value`, and could as well assign another variable.
fn computes(func: &Function, inst: Inst, value: Operand) -> bool {
    func.result(inst).map(Operand::Var) == Some(value) && !matches!(func.op(inst), Op::Input(_))
}

/// Copy propagation within blocks. Time counts instructions, from 1.
#[derive(Default)]
struct Propagation {
    now: u32,
    assigned_at: SecondaryMap<Var, u32>,
    /// What each variable's latest assignment copied.
    source: SecondaryMap<Var, Option<Var>>,
}

impl Propagation {
    fn run(&mut self, func: &mut Function, block: Block, copies: &EntitySet<Inst>) {
        let start = self.now;
        for inst in func[block].insts().collect::<Vec<_>>() {
            self.now += 1;
            // The operands of a halt name the live-out variables.
            if func.op(inst) == Op::Halt {
                continue;
            }
            for arg in func.args_mut(inst) {
                if let Operand::Var(var) = *arg
                    && let Some(source) = self.source[var]
                    && self.assigned_at[var] > start.max(self.assigned_at[source])
                {
                    *arg = source.into();
                }
            }
            let copied = if copies.contains(inst) { func.args(inst)[0].as_var() } else { None };
            for &result in func.results(inst) {
                self.assigned_at[result] = self.now;
                self.source[result] = copied;
            }
        }
    }
}
