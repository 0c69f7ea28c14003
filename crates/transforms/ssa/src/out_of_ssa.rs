//! `out-of-ssa`: replaces block parameters by copies, and avoids most of those by coalescing.
//!
//! Taking an edge assigns its arguments to its target's parameters, all at once. So each edge gets
//! those copies, in a block of its own if it leaves a branch, where they affect no other path.
//! Variables that are never live together may then share storage (see `coalesce`), and a copy
//! between two such is dropped.
//!
//! A `halt` is treated as an edge to a block whose parameters are the live-out variables, so that
//! each value ends up in the variable of the right name.

use hashbrown::HashMap;
use optc_ir::{Block, Edge, Form, Function, Op, Operand, Port, Var};
use optc_pass::{Change, Context, FunctionPass, PassInfo};

use crate::coalesce::coalesce;
use crate::common_copies::hoist_common_constants;
use crate::demoted::restore_variables;
use crate::parallel_copy::Sequencer;
use crate::schedule::delay_updates;

/// Converts a function from SSA form to mutable variables.
#[derive(Clone, Copy, Debug, Default)]
pub struct OutOfSsa;

impl FunctionPass for OutOfSsa {
    fn info(&self) -> PassInfo {
        PassInfo::new("out-of-ssa", "leave SSA form, coalescing variables to avoid copies")
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        if func.form == Form::Mutable {
            return Change::None;
        }

        // Shorten live ranges, and give the live-out values parameters.
        delay_updates(func, cx.decls);
        let (halting, exits) = add_exits(func, &cx.decls.outputs);
        cx.invalidate(Change::ControlFlow.when(!exits.is_empty()).max(Change::Instructions));

        // Give each class one variable, and copy what is left to copy on each edge.
        let mut classes = coalesce(func, cx, &exits);
        rename(func, |var| classes.find(var));
        let Copies { split, with_constants } = insert_copies(func);

        // Put the halts back, and the variables that stayed mutable.
        for (&block, &exit) in halting.iter().zip(&exits) {
            func.terminate(block, func[exit].terminator(), []);
        }
        func.layout.truncate(func.layout.len() - exits.len());
        func.layout.extend(&split);
        func.form = Form::Mutable;
        hoist_common_constants(func, &with_constants);
        restore_variables(func);
        func.remove_unused_slots();
        Change::ControlFlow.when(!exits.is_empty() || !split.is_empty()).max(Change::Instructions)
    }
}

/// Moves each `halt` with live-out values to a new block at the end, which takes them as
/// parameters. It gives the blocks that halted and the new ones.
fn add_exits(func: &mut Function, outputs: &[Port]) -> (Vec<Block>, Vec<Block>) {
    let mut halting = func.layout.clone();
    halting.retain(|&block| {
        let last = func[block].terminator();
        func.op(last) == Op::Halt && !func.args(last).is_empty()
    });
    if halting.is_empty() {
        return Default::default();
    }
    let mut known = HashMap::new();
    for name in func.vars().filter_map(|var| func[var].name) {
        known.entry(&func[name]).or_insert(name);
    }
    let names: Vec<_> = outputs.iter().map(|port| known.get(&*port.name).copied()).collect();
    drop(known);
    let names: Vec<_> = std::iter::zip(names, outputs)
        .map(|(name, port)| (port.ty, name.unwrap_or_else(|| func.new_name(&port.name))))
        .collect();

    let mut exits = Vec::new();
    for &block in &halting {
        let halt = func[block].terminator();
        let exit = func.new_block();
        func.set_jump(block, Edge { target: exit, args: func.args(halt).to_vec() });
        for (index, &(ty, name)) in names.iter().enumerate() {
            let param = func.new_var(ty, Some(name));
            func[exit].params.push(param);
            func.args_mut(halt)[index] = param.into();
        }
        func.terminate(exit, halt, []);
        exits.push(exit);
    }
    func.layout.extend(&exits);
    (halting, exits)
}

fn rename(func: &mut Function, mut class_of: impl FnMut(Var) -> Var) {
    func.map_operands(|operand| operand.as_var().map_or(operand, |var| class_of(var).into()));
    for block in func.layout.clone() {
        func[block].params.iter_mut().for_each(|param| *param = class_of(*param));
        func.retain(block, |func, inst| {
            func.results_mut(inst).iter_mut().for_each(|result| *result = class_of(*result));
            func.op(inst) != Op::Copy || func.args(inst)[0] != func.results(inst)[0].into()
        });
    }
}

/// Where copies were put on the edges of branches.
struct Copies {
    /// The blocks that were made for them.
    split: Vec<Block>,
    /// The branches that have a copy of a constant on an edge.
    with_constants: Vec<Block>,
}

/// Replaces arguments and parameters by copies.
fn insert_copies(func: &mut Function) -> Copies {
    let mut with_constants = Vec::new();
    let mut sequencer = Sequencer::default();
    let mut split = Vec::new();
    let mut copies: Vec<(Var, Operand)> = Vec::new();
    let blocks = func.layout.clone();
    for &block in &blocks {
        for index in 0..func[block].edges.len() {
            let args = std::mem::take(&mut func[block].edges[index].args);
            let params = &func[func[block].edges[index].target].params;
            copies.clear();
            copies.extend(params.iter().copied().zip(args).filter(|&(to, from)| from != to.into()));
            if copies.is_empty() {
                continue;
            }
            let mut place = block;
            if func[block].edges.len() > 1 {
                place = func.split_edge(block, index);
                split.push(place);
                if copies.iter().any(|(_, from)| from.as_const().is_some()) {
                    with_constants.push(block);
                }
            }
            let loc = func.inst_loc(func[block].terminator());
            for (to, from) in sequencer.order(func, &copies) {
                let copy = func.new_inst(Op::Copy, &[to], &[from], loc);
                func[place].body.push(copy);
            }
        }
    }
    blocks[1..].iter().for_each(|&block| func[block].params = Vec::new());
    with_constants.dedup();
    Copies { split, with_constants }
}
