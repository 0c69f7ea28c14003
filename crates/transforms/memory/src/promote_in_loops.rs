//! `promote-in-loops`: keeps a cell that a loop writes in a variable while the loop runs.
//!
//! The cell's address must be invariant, and everything else in the loop that touches memory must
//! surely miss it. Then nothing can tell whether the cell or the variable has the value, as long as
//! it is loaded before the loop and stored on every exit.
//!
//! Those two accesses must be defined. A global always is. Any other cell must be accessed in the
//! header, which every entry reaches: if by a store, no first value is needed; if by a load,
//! nothing before it may end the run.

use optc_analysis::{Alias, Defs, Locations, LoopBodies};
use optc_ir::{Block, Cell, Form, Function, Inst, Op};
use optc_pass::{Change, Context, FunctionPass, PassInfo};
use optc_rewrite::{preheader, restore_ssa};

use crate::{is_load, is_store, moved_type, use_variable};

/// A loop with more accesses than this is left alone, since they are compared in pairs.
const MAX_ACCESSES: usize = 32;

/// Register promotion in innermost loops.
#[derive(Clone, Copy, Debug, Default)]
pub struct PromoteInLoops;

impl FunctionPass for PromoteInLoops {
    fn info(&self) -> PassInfo {
        PassInfo::new("promote-in-loops", "keep a cell in a variable while a loop runs")
            .on(Form::Ssa)
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        let bodies = cx.analysis::<LoopBodies>(func);

        // Choose the cells of each innermost loop.
        let mut plans = Vec::new();
        for header in bodies.last_first().filter(|&header| bodies.is_innermost(header)) {
            let mut cells = promotable(func, cx, &bodies, header);
            cells.retain(|accesses| {
                let why = || "nothing else in its loop touches this cell".into();
                // A load before the loop, and a store on each exit.
                let added = func.inst_weight(accesses[0]) * (1 + bodies.exits(header).count());
                cx.rewrite_growing(func, added, func.inst_loc(accesses[0]), why)
            });
            if !cells.is_empty() {
                plans.push((header, cells));
            }
        }
        if plans.is_empty() {
            return Change::None;
        }
        // All the preheaders come first: one loop's exit may be another's entry.
        let mut placed = Vec::new();
        let befores: Vec<_> =
            plans.iter().map(|it| preheader(func, &bodies, it.0, &mut placed)).collect();

        // Load before each loop, and store in a new block on each exit edge.
        let mut landings = Vec::new();
        for ((header, cells), before) in plans.into_iter().zip(befores) {
            let exits: Vec<_> = bodies
                .exits(header)
                .map(|it| func.split_edge(it.source, it.index as usize))
                .collect();
            landings.extend(exits.iter().map(|&exit| (func[exit].edges[0].target, exit)));
            cells.iter().for_each(|accesses| keep_in_variable(func, accesses, before, &exits));
        }
        func.place_before(&placed);
        func.place_before(&landings);
        restore_ssa(func, cx)
    }
}

/// The accesses of each cell that can be promoted, in the order that a trip meets them.
fn promotable(
    func: &Function,
    cx: &mut Context<'_>,
    bodies: &LoopBodies,
    header: Block,
) -> Vec<Vec<Inst>> {
    let insts = bodies.blocks(header).iter().flat_map(|&block| &func[block].body).copied();
    if !insts.clone().any(|inst| is_store(func.op(inst))) {
        return Vec::new();
    }
    let touches = |&inst: &Inst| {
        let traits = func.traits(inst, cx.decls);
        traits.reads || traits.writes
    };
    let touching: Vec<_> = insts.filter(touches).take(MAX_ACCESSES + 1).collect();
    if touching.len() > MAX_ACCESSES {
        cx.miss(func.inst_loc(touching[0]), || {
            format!("no cell is promoted in a loop of more than {MAX_ACCESSES} accesses")
        });
        return Vec::new();
    }
    let defs = cx.analysis::<Defs>(func);
    let locations = cx.analysis::<Locations>(func);
    let accesses_like = |&first: &Inst| {
        let op = func.op(first);
        if matches!(op, Op::Get(Cell::Slot(it)) | Op::Set(Cell::Slot(it)) if func.is_demoted(it)) {
            return None;
        }
        let address =
            &func.args(first)[..func.args(first).len().checked_sub(is_store(op).into())?];
        let is_fixed = address.iter().all(|&part| bodies.is_invariant(&defs, header, part));
        if !((is_load(op) || is_store(op)) && is_fixed && is_safe(func, cx, header, first)) {
            return None;
        }
        let location = locations.of(func, first);
        let mut alike = Vec::new();
        for &other in &touching {
            match location.alias(locations.of(func, other)) {
                Alias::No => {}
                Alias::Must => alike.push(other),
                Alias::May => return None,
            }
        }
        (alike[0] == first && alike.iter().any(|&it| is_store(func.op(it)))).then_some(alike)
    };
    touching.iter().filter_map(accesses_like).collect()
}

fn is_safe(func: &Function, cx: &Context<'_>, header: Block, first: Inst) -> bool {
    let goes_on = |&inst: &Inst| is_store(func.op(inst)) || func.traits(inst, cx.decls).may_delete;
    let body = &func[header].body;
    match (func.op(first), body.iter().position(|&inst| inst == first)) {
        (Op::Get(Cell::Global(_)) | Op::Set(Cell::Global(_)), _) => true,
        (Op::GetElement(_) | Op::SetElement(_), _) => true,
        (op, Some(at)) => is_store(op) || body[..at].iter().all(goes_on),
        (_, None) => false,
    }
}

fn keep_in_variable(func: &mut Function, accesses: &[Inst], before: Block, exits: &[Block]) {
    let first = accesses[0];
    let loc = func.inst_loc(accesses[0]);
    let var = func.new_var(moved_type(func, first), None);
    let mut args = func.args(first).to_vec();
    args.truncate(args.len() - usize::from(is_store(func.op(first))));
    let (load, store) = match func.op(first) {
        Op::Load | Op::Store => (Op::Load, Op::Store),
        Op::LoadWord | Op::StoreWord => (Op::LoadWord, Op::StoreWord),
        Op::Get(cell) | Op::Set(cell) => (Op::Get(cell), Op::Set(cell)),
        Op::GetElement(array) | Op::SetElement(array) => {
            (Op::GetElement(array), Op::SetElement(array))
        }
        op => unreachable!("`{}` is no access", op.info().name),
    };
    if func.op(first) == load || load.info().traits.may_speculate {
        let inst = func.new_inst(load, &[var], &args, loc);
        func[before].body.push(inst);
    }
    args.push(var.into());
    for &exit in exits {
        let inst = func.new_inst(store, &[], &args, loc);
        func[exit].body.push(inst);
    }
    accesses.iter().for_each(|&access| use_variable(func, access, var));
}
