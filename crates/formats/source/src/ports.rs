//! Puts each input and output in the variable of its name, which is all that a text knows it by.

use hashbrown::HashMap;
use optc_ir::entity::EntitySet;
use optc_ir::{Block, Declarations, Function, Inst, Op, Var};

/// The blocks that end the program.
pub fn halting_blocks(func: &Function) -> impl Iterator<Item = Block> + '_ {
    func.layout.iter().copied().filter(|&block| func.op(func[block].terminator()) == Op::Halt)
}

/// Their terminators.
pub fn halts(func: &Function) -> impl Iterator<Item = Inst> + '_ {
    halting_blocks(func).map(|block| func[block].terminator())
}

/// Each [`Op::Input`], with its result and the input's name.
pub fn inputs<'a>(func: &Function, decls: &'a Declarations) -> Vec<(Inst, Var, &'a str)> {
    let input = |&inst: &Inst| match (func.op(inst), func.result(inst)) {
        (Op::Input(id), Some(var)) => Some((inst, var, decls.inputs[id].name.as_str())),
        _ => None,
    };
    func[func.entry()].body.iter().filter_map(input).collect()
}

/// Whether each input and output has one variable, which bears its name.
pub fn ports_are_bound(func: &Function, decls: &Declarations) -> bool {
    let mut owners = HashMap::new();
    let mut owns = |var: Var, name| {
        func.var_name(var) == Some(name) && *owners.entry(name).or_insert(var) == var
    };
    inputs(func, decls).into_iter().all(|(_, var, name)| owns(var, name))
        && halts(func).all(|halt| {
            let mut outputs = func.args(halt).iter().zip(&decls.outputs);
            outputs.all(|(arg, port)| arg.as_var().is_some_and(|var| owns(var, &port.name)))
        })
}

/// Makes [`ports_are_bound`] hold.
///
/// A name goes to a variable that already stands for it everywhere and for nothing else, or else
/// to a new one. Only the copies mention a new variable, so no copy overwrites another's source.
pub fn bind_ports(func: &mut Function, decls: &Declarations) {
    let inputs = inputs(func, decls);
    let exits: Vec<Block> = halting_blocks(func).collect();
    let mut candidates: HashMap<&str, Option<Var>> = HashMap::new();
    let mut propose = |name, var| {
        candidates.entry(name).and_modify(|old| *old = old.filter(|_| *old == var)).or_insert(var);
    };
    inputs.iter().for_each(|&(_, var, name)| propose(name, Some(var)));
    for halt in halts(func) {
        let outputs = func.args(halt).iter().zip(&decls.outputs);
        outputs.for_each(|(arg, port)| propose(&port.name, arg.as_var()));
    }

    let (mut owners, mut taken) = (HashMap::new(), EntitySet::new());
    taken.extend(func.params().iter().copied());
    for port in decls.inputs.values().chain(&decls.outputs) {
        let Some(candidate) = candidates.remove(port.name.as_str()) else { continue };
        let is_named = |var: Var| func.var_name(var) == Some(&port.name);
        let kept = candidate
            .filter(|&var| taken.insert(var) || is_named(var) && func.params().contains(&var));
        let owner = kept.unwrap_or_else(|| func.new_var(port.ty, None));
        func[owner].name = Some(func.new_name(&port.name));
        owners.insert(port.name.as_str(), owner);
    }

    reroute_inputs(func, inputs.iter().map(|&(inst, _, name)| (inst, owners[name])).collect());
    for block in exits {
        let halt = func[block].terminator();
        for (index, port) in decls.outputs.iter().enumerate() {
            let owner = owners[port.name.as_str()];
            let value = std::mem::replace(&mut func.args_mut(halt)[index], owner.into());
            if value != owner.into() {
                let copy = func.new_inst(Op::Copy, &[owner], &[value], func.inst_loc(halt));
                func[block].body.push(copy);
            }
        }
    }
}

/// Makes each of these inputs arrive in the variable given, and copies it to where it went before.
pub fn reroute_inputs(func: &mut Function, owners: HashMap<Inst, Var>) {
    let entry = func.entry();
    for inst in std::mem::take(&mut func[entry].body) {
        func[entry].body.push(inst);
        if let (Some(&owner), Some(old)) = (owners.get(&inst), func.result(inst))
            && owner != old
        {
            func.set_results(inst, &[owner]);
            let copy = func.new_inst(Op::Copy, &[old], &[owner.into()], func.inst_loc(inst));
            func[entry].body.push(copy);
        }
    }
}
