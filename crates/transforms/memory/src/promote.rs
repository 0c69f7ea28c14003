//! `promote`: keeps the cells of an allocation, or a slot, in variables.
//!
//! ```text
//! p := alloc(2)
//! q := p + 1
//! *q := a          =>     x := a
//! x := *q
//! free(p)
//! ```
//!
//! If no pointer into an allocation escapes, and each is at a constant distance from its start,
//! then every access names one known cell of the latest such allocation, and nothing else can touch
//! it. A variable for each cell does the same. So it does for a slot whose address is used only to
//! load and store.

use hashbrown::HashMap;
use optc_analysis::{Defs, PointsTo};
use optc_ir::entity::{EntitySet, SecondaryMap};
use optc_ir::{Cell, Const, Form, Function, Inst, Op, Operand, Slot, Var};
use optc_pass::{Change, Context, FunctionPass, PassInfo};
use optc_rewrite::restore_ssa;

use crate::{is_load, is_store, moved_type, use_variable};

/// Scalar replacement of allocations and slots.
#[derive(Clone, Copy, Debug, Default)]
pub struct Promote;

impl FunctionPass for Promote {
    fn info(&self) -> PassInfo {
        PassInfo::new("promote", "keep the cells of private allocations in variables").on(Form::Ssa)
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        let points_to = cx.analysis::<PointsTo>(func);
        let changed = promote_slots(func, cx) | promote_allocations(func, cx, &points_to);
        if changed { restore_ssa(func, cx) } else { Change::None }
    }
}

fn promote_allocations(func: &mut Function, cx: &mut Context<'_>, points_to: &PointsTo) -> bool {
    if points_to.is_empty() {
        return false;
    }
    let cell = |pointer: Operand| points_to.get(pointer).filter(|it| it.is_scalar())?.exact;
    // The allocation that an instruction makes, computes a pointer into, accesses or frees.
    let subject = |func: &Function, inst| match func.op(inst) {
        Op::Load | Op::LoadWord | Op::Store | Op::StoreWord | Op::Free => cell(func.args(inst)[0]),
        _ => cell(func.result(inst)?.into()),
    };

    // Choose the allocations.
    let mut chosen = EntitySet::new();
    for inst in func.insts().filter(|&inst| subject(func, inst) == Some((inst, 0))) {
        let why = || format!("only known cells of `{}` are used", func.quote_value(inst, cx.decls));
        if cx.rewrite(func.inst_loc(inst), why) {
            chosen.insert(inst);
        }
    }
    if chosen.is_empty() {
        return false;
    }

    // Turn their loads and stores into copies.
    let subject = |func: &Function, inst| subject(func, inst).filter(|it| chosen.contains(it.0));
    let mut vars = HashMap::new();
    let mut cells = HashMap::<Inst, Vec<Var>>::new();
    let mut doomed = EntitySet::new();
    for inst in func.insts().collect::<Vec<_>>() {
        let Some(place) = subject(func, inst) else { continue };
        if is_load(func.op(inst)) || is_store(func.op(inst)) {
            let var = *vars.entry(place).or_insert_with(|| {
                let var = func.new_var(moved_type(func, inst), None);
                cells.entry(place.0).or_default().push(var);
                var
            });
            use_variable(func, inst, var);
        } else {
            doomed.insert(inst);
        }
    }

    // Delete the allocations, their pointers and their `free`s.
    for block in func.layout.clone() {
        for inst in std::mem::take(&mut func[block].body) {
            // Each new allocation starts as zeros, which is as good as unwritten.
            for &var in cells.get(&inst).into_iter().flatten() {
                let clear =
                    func.new_inst(Op::Copy, &[var], &[Const::zero(func[var].ty).into()], None);
                func[block].body.push(clear);
            }
            if !doomed.contains(inst) {
                func[block].body.push(inst);
            }
        }
    }
    true
}

fn promote_slots(func: &mut Function, cx: &mut Context<'_>) -> bool {
    if func.slots().next().is_none() {
        return false;
    }
    let defs = cx.analysis::<Defs>(func);
    let addressed = |func: &Function, address| match defs.source(func, address)? {
        (Op::AddressOf(Cell::Slot(slot)), _) => Some(slot),
        _ => None,
    };
    // For each slot, the uses of its address less those as the place of an access.
    let mut escapes = SecondaryMap::<Slot, usize>::new();
    func.for_each_operand(|operand| {
        if let Some(slot) = addressed(func, operand) {
            escapes[slot] += 1;
        }
    });
    let mut accesses = Vec::new();
    for inst in func.insts() {
        match func.op(inst) {
            Op::Get(Cell::Slot(slot)) | Op::Set(Cell::Slot(slot)) => accesses.push((slot, inst)),
            Op::LoadWord | Op::StoreWord
                if let Some(slot) = addressed(func, func.args(inst)[0]) =>
            {
                escapes[slot] -= 1;
                accesses.push((slot, inst));
            }
            _ => {}
        }
    }

    // Give a variable to each slot whose address has no other use.
    accesses.retain(|&(slot, _)| escapes[slot] == 0 && !func.is_demoted(slot));
    accesses.sort_by_key(|&(slot, _)| slot);
    let mut clears = Vec::new();
    for all in accesses.chunk_by(|a, b| a.0 == b.0) {
        let data = func[all[0].0];
        let loc = func.inst_loc(all[0].1);
        let name = || data.name.map_or("a slot", |name| &func[name]);
        if cx.rewrite(loc, || format!("the address of `{}` goes nowhere", name())) {
            let var = func.new_var(data.ty, data.name);
            clears.push(func.new_inst(Op::Copy, &[var], &[Const::zero(data.ty).into()], None));
            all.iter().for_each(|&(_, access)| use_variable(func, access, var));
        }
    }
    let entry = func.entry();
    func[entry].body.splice(..0, clears.iter().copied());
    !clears.is_empty()
}
