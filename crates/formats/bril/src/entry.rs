//! Turns the top-level code of a listing into Bril's `@main`.
//!
//! Bril has no inputs, live-out variables or result of a program, only the arguments of `@main`
//! and what it prints. So the inputs become parameters, and each exit prints its values, one to a
//! line. Both go in the order of their names.

use optc_ir::{Declarations, FuncId, Function, Module, Op, Type};

use crate::syntax::MAIN;

/// Rewrites the entry function. One that is also called keeps its shape, and the writer then
/// refuses whatever Bril lacks.
pub(crate) fn make_main(module: &mut Module) {
    let Some(entry) = module.decls.entry else { return };
    rename_to_main(&mut module.decls, entry);
    let calls_entry = |func: &Function| func.insts().any(|inst| func.op(inst) == Op::Call(entry));
    if module.bodies().any(|(_, func)| calls_entry(func)) {
        return;
    }
    let (decls, _, mut bodies) = module.split_mut();
    let Some((_, func)) = bodies.find(|&(id, _)| id == entry) else { return };
    let params = take_inputs_as_parameters(func, decls);
    print_at_exits(func, decls);
    drop(bodies);

    let decls = &mut module.decls;
    decls.functions[entry].signature = optc_ir::Signature::new(params, []);
    decls.inputs.clear();
    decls.outputs.clear();
    decls.outputs_are_named = false;
}

fn rename_to_main(decls: &mut Declarations, entry: FuncId) {
    if let Some(other) = decls.function_named(MAIN).filter(|&other| other != entry) {
        let mut names = (1..).map(|number| format!("{MAIN}_{number}"));
        let free = names.find(|name| decls.function_named(name).is_none());
        decls.functions[other].name = free.expect("the names never run out");
    }
    MAIN.clone_into(&mut decls.functions[entry].name);
}

/// Gives the types of all the parameters.
fn take_inputs_as_parameters(func: &mut Function, decls: &Declarations) -> Vec<Type> {
    let entry = func.entry();
    let mut inputs = Vec::new();
    func.retain(entry, |func, inst| {
        let Op::Input(id) = func.op(inst) else { return true };
        inputs.push((&decls.inputs[id].name, func.results(inst)[0]));
        false
    });
    inputs.sort();
    func[entry].params.extend(inputs.into_iter().map(|(_, var)| var));
    func.params().iter().map(|&var| func[var].ty).collect()
}

fn print_at_exits(func: &mut Function, decls: &Declarations) {
    let mut by_name: Vec<_> = (0..decls.outputs.len()).collect();
    by_name.sort_by_key(|&position| &decls.outputs[position].name);
    for block in func.layout.clone() {
        let exit = func[block].terminator();
        let values = match func.op(exit) {
            Op::Halt => by_name.iter().map(|&position| func.args(exit)[position]).collect(),
            Op::Return => func.args(exit).to_vec(),
            _ => continue,
        };
        for value in values {
            let print = func.new_inst(Op::Print, &[], &[value], func.inst_loc(exit));
            func[block].body.push(print);
        }
        func.replace(exit, Op::Return, &[]);
    }
}
