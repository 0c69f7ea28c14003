//! Whether a listing needs a `# live-out:` line, and how a strict one does without.

use hashbrown::{HashMap, HashSet};
use optc_ir::entity::EntitySet;
use optc_ir::{Cell, Declarations, Function, Inst, Module, Op, Type, Var, is_temporary_name};
use optc_source::live_out;
use optc_source::ports::{halting_blocks, halts, inputs, reroute_inputs};

use super::names::Naming;
use crate::style::Style;

/// The variables that the text assigns, each once.
fn assigned(func: &Function) -> Vec<Var> {
    let mut seen = EntitySet::new();
    let spoken = func.insts().filter(|&inst| !matches!(func.op(inst), Op::Input(_)));
    spoken.flat_map(|inst| func.results(inst)).copied().filter(|&var| seen.insert(var)).collect()
}

/// Whether the default rule finds exactly the outputs, or the program never gets to show them.
pub(super) fn default_fits(func: &Function, module: &Module, style: &Style) -> bool {
    let decls = &module.decls;
    if halts(func).next().is_none() && decls.globals.is_empty() {
        return true;
    }
    let naming = Naming::new(func, decls, style);
    let written = assigned(func).into_iter().filter(|&var| naming.is_written(var));
    let mut found: Vec<&str> =
        written.map(|var| naming.names.var(var)).chain(stored_globals(module)).collect();
    live_out::keep_default(&mut found, |name| name);
    let globals = decls.globals.values().filter(|global| global.live_out).map(|g| g.name.as_str());
    let wanted: HashSet<&str> =
        decls.outputs.iter().map(|port| port.name.as_str()).chain(globals).collect();
    found.into_iter().collect::<HashSet<_>>() == wanted
}

/// The names of the globals that the text assigns or takes the address of, each once.
fn stored_globals(module: &Module) -> impl Iterator<Item = &str> {
    let mut seen = EntitySet::new();
    let ops = module.bodies().flat_map(|(_, func)| func.insts().map(|inst| func.op(inst)));
    let stored = ops.filter_map(|op| match op {
        Op::SetElement(id) | Op::Set(Cell::Global(id)) | Op::AddressOf(Cell::Global(id)) => {
            Some(id)
        }
        _ => None,
    });
    stored.filter(move |&id| seen.insert(id)).map(|id| module.decls.globals[id].name.as_str())
}

/// Turns every other variable into a temporary, and adds `x := x` for an unassigned output.
pub(super) fn fit_default(func: &Function, decls: &Declarations) -> Function {
    let mut func = func.clone();
    let Some(exit) = halting_blocks(&func).last() else { return func };
    let halt = func[exit].terminator();
    let outputs: Vec<Var> = func.used_vars(halt).collect();
    let mut unassigned: HashSet<Var> = outputs.iter().copied().collect();
    let has_outparam = decls.outputs.iter().any(|port| port.name == live_out::OUTPARAM);
    let arrivals: HashMap<Var, Inst> =
        inputs(&func, decls).into_iter().map(|(inst, var, _)| (var, inst)).collect();

    let mut owners = HashMap::new();
    for var in assigned(&func) {
        let is_visible = func.var_name(var).is_some_and(|name| !is_temporary_name(name));
        if !unassigned.remove(&var) && is_visible && !has_outparam {
            let name = func[var].name.take();
            if let Some(&input) = arrivals.get(&var) {
                owners.insert(input, func.new_var(Type::INT, name));
            }
        }
    }
    reroute_inputs(&mut func, owners);
    for var in outputs.into_iter().filter(|var| unassigned.contains(var)) {
        let copy = func.new_inst(Op::Copy, &[var], &[var.into()], func.inst_loc(halt));
        func[exit].body.push(copy);
    }
    func
}
