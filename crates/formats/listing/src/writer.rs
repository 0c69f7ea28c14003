//! Writes a listing so that reading it again gives the same inputs and live-out variables.
//!
//! A listing knows both only by their names. So the entry function gets copies wherever an input
//! or an output is not in the variable of its name, and if the default rule would find other
//! live-out variables, either the names change or a comment says which they are.

use std::borrow::Cow;

use hashbrown::{HashMap, HashSet};
use optc_ir::entity::EntitySet;
use optc_ir::print::{Headers, LocalNames, Style, ValueWord, module_text};
use optc_ir::{
    Block, Cell, Declarations, Form, Function, Inst, Module, Op, Shape, Type, Var,
    is_temporary_name,
};
use optc_source::{ReadOptions, Source, live_out};

/// The text of `module`. What the dialect lacks is written as native text.
pub(crate) fn write(module: &Module, mut style: Style) -> String {
    if (style.wording.read_value.is_some() || style.wording.truths.is_some())
        && has_value_word_as_name(module)
    {
        (style.wording.read_value, style.wording.truths) = (None, None);
    }
    let mut text = write_in(module, style);
    if style.notation.headers == Headers::Labels && !labels_suffice(module, &text) {
        style.notation.headers = Headers::Fun;
        text = write_in(module, style);
    }
    if style.notation.declares_storage || array_types_are_inferred(module, &text) {
        return text;
    }
    style.notation.declares_storage = true;
    write_in(module, style)
}

/// Whether something is called `read` or `True`, which could make a variable of that word.
fn has_value_word_as_name(module: &Module) -> bool {
    let is_word = |name: &str| ValueWord::of(name).is_some();
    module.decls.globals.values().any(|global| is_word(&global.name))
        || module.decls.inputs.values().chain(&module.decls.outputs).any(|port| is_word(&port.name))
        || module.decls.functions.values().any(|decl| is_word(&decl.name))
        || module.bodies().any(|(_, func)| {
            let results = func.insts().flat_map(|inst| func.results(inst));
            results.chain(func.params()).filter_map(|&var| func.var_name(var)).any(is_word)
        })
}

/// Whether reading `text`, where functions have only labels, finds the same functions and globals.
fn labels_suffice(module: &Module, text: &str) -> bool {
    let outline = |module: &Module| {
        let functions = module.bodies().map(|(id, _)| &module.decls.functions[id]);
        let functions = functions.map(|it| (it.name.clone(), it.signature.clone(), it.linkage));
        functions.collect::<Vec<_>>()
    };
    let scalars = |module: &Module| -> HashSet<String> {
        let globals = module.decls.globals.values().filter(|global| global.shape == Shape::Scalar);
        globals.map(|global| global.name.clone()).collect()
    };
    // A declaration of a local would be taken for one of `main`.
    let declares =
        |line: &str| matches!(line.split_whitespace().next(), Some("var" | "slot" | "ssa"));
    !text.lines().any(declares)
        && read_again(text).is_some_and(|again| {
            outline(&again) == outline(module) && scalars(&again).is_subset(&scalars(module))
        })
}

fn read_again(text: &str) -> Option<Module> {
    crate::reader::read(&Source::new("", text), &ReadOptions::default(), &mut Vec::new()).ok()
}

/// Whether reading `text` finds the type of each array. Only the reader knows how far it can see.
fn array_types_are_inferred(module: &Module, text: &str) -> bool {
    let unusual = |module: &Module| -> HashMap<String, Type> {
        let globals = module.decls.globals.values().filter(|global| global.ty != Type::INT);
        globals.map(|global| (global.name.clone(), global.ty)).collect()
    };
    let wanted = unusual(module);
    wanted.is_empty() || read_again(text).is_some_and(|again| unusual(&again) == wanted)
}

fn write_in(module: &Module, mut style: Style) -> String {
    let (decls, shows_results) = (&module.decls, module.shows_results());
    let has_live_globals = decls.globals.values().any(|global| global.live_out);
    let Some((id, original)) = decls.entry.and_then(|id| Some((id, module.body(id)?))) else {
        style.live_out_line |= has_live_globals || (!decls.globals.is_empty() && !shows_results);
        return module_text(module, &style);
    };

    let mut func = Cow::Borrowed(original);
    if func.form == Form::Mutable && !ports_are_bound(&func, decls) {
        bind_ports(func.to_mut(), decls);
    }
    if shows_results || func.form == Form::Ssa {
        style.live_out_line |= has_live_globals || !decls.outputs.is_empty() || !shows_results;
    } else if !style.live_out_line && !default_fits(&func, module, &style) {
        let renamed = style.strict.then(|| fit_default(&func, decls));
        match renamed.filter(|renamed| default_fits(renamed, module, &style)) {
            Some(renamed) => func = Cow::Owned(renamed),
            None => style.live_out_line = true,
        }
    }
    let Cow::Owned(func) = func else { return module_text(module, &style) };
    let mut changed = module.clone();
    changed.define(id, func);
    module_text(&changed, &style)
}

fn halting_blocks(func: &Function) -> impl Iterator<Item = Block> + '_ {
    func.layout.iter().copied().filter(|&block| func.op(func[block].terminator()) == Op::Halt)
}

fn halts(func: &Function) -> impl Iterator<Item = Inst> + '_ {
    halting_blocks(func).map(|block| func[block].terminator())
}

/// Each [`Op::Input`], with its result and the input's name.
fn inputs<'a>(func: &Function, decls: &'a Declarations) -> Vec<(Inst, Var, &'a str)> {
    let input = |&inst: &Inst| match (func.op(inst), func.result(inst)) {
        (Op::Input(id), Some(var)) => Some((inst, var, decls.inputs[id].name.as_str())),
        _ => None,
    };
    func[func.entry()].body.iter().filter_map(input).collect()
}

/// Whether each input and output has one variable, which bears its name.
fn ports_are_bound(func: &Function, decls: &Declarations) -> bool {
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
fn bind_ports(func: &mut Function, decls: &Declarations) {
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
    func.params().iter().for_each(|&param| _ = taken.insert(param));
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
fn reroute_inputs(func: &mut Function, owners: HashMap<Inst, Var>) {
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

/// The variables that the text assigns, each once.
fn assigned(func: &Function) -> Vec<Var> {
    let mut seen = EntitySet::new();
    let spoken = func.insts().filter(|&inst| !matches!(func.op(inst), Op::Input(_)));
    spoken.flat_map(|inst| func.results(inst)).copied().filter(|&var| seen.insert(var)).collect()
}

/// Whether the default rule finds exactly the outputs, or the program never gets to show them.
fn default_fits(func: &Function, module: &Module, style: &Style) -> bool {
    let decls = &module.decls;
    if halts(func).next().is_none() && decls.globals.is_empty() {
        return true;
    }
    let names = LocalNames::new(func, decls, style);
    let written = assigned(func).into_iter().filter(|&var| names.is_written(var));
    let mut found: Vec<&str> =
        written.map(|var| names.var(var)).chain(stored_globals(module)).collect();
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
fn fit_default(func: &Function, decls: &Declarations) -> Function {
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
