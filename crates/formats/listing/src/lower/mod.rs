//! Turns a parsed [`Program`] into a module. This file settles what concerns all functions: the
//! globals that nobody declared, and the live-out variables.

mod bases;
mod code;
mod scope;
mod undeclared;

use optc_ir::entity::{EntitySet, SecondaryMap};
use optc_ir::{Global, GlobalId, Module, Op, Port, Shape, Type};
use optc_source::{Diagnostic, ReadOptions, Result, Source, live_out};

use crate::syntax::{Atom, Body, Kind, Program, Storage, Sym};
use code::Lowering;
use scope::{Entry, Scope};

pub(super) use bases::resolve as resolve_bases;

pub(super) fn lower(
    source: &Source,
    mut program: Program<'_>,
    options: &ReadOptions,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Module> {
    let untyped_externals = undeclared::declare_externals(&mut program);
    undeclared::declare_arrays(source, &mut program)?;
    let bodies = std::mem::take(&mut program.bodies);
    let mut entry = Entry::default();
    if let Some((id, body)) = bodies.iter().find(|(id, _)| Some(*id) == program.decls.entry) {
        let is_entry = |name: Sym| program.meanings[name].func == Some(*id);
        let mut statements = bodies.iter().flat_map(|(_, body)| &body.statements);
        let is_called = statements.any(|statement| match statement.kind {
            Kind::Call { name, .. } | Kind::CallWithParams { name, .. } => is_entry(name),
            _ => false,
        });
        let is_addressed =
            program.args.iter().any(|&arg| matches!(arg, Atom::Func(f) if is_entry(f)));
        entry.is_called = is_called || is_addressed;
        entry.globals = declare_addressed(&mut program, body);
    }
    program.bodies = bodies;
    choose_live_outs(&mut program, &mut entry, options, warnings);

    let mut module = Module::new();
    module.decls = std::mem::take(&mut program.decls);
    let mut scope = Scope::default();
    scope.untyped_externals = untyped_externals;
    for (id, body) in &program.bodies {
        let entry = (module.decls.entry == Some(*id)).then_some(&entry);
        scope.enter(source, &program, &module.decls, body, entry)?;
        let lowering = Lowering::new(source, &program, &mut module.decls, &mut scope, entry);
        let func = lowering.function(*id, body)?;
        module.define(*id, func);
    }
    Ok(module)
}

fn declare_addressed(program: &mut Program<'_>, entry: &Body) -> Vec<(Sym, GlobalId)> {
    let (mut known, mut globals) = (EntitySet::new(), Vec::new());
    known.extend(entry.locals.iter().map(|local| local.name));
    for statement in &entry.statements {
        if let Some(name) = program.addressed(statement)
            && program.meanings[name].global.is_none()
            && known.insert(name)
        {
            let global = Global::new(&program.symbols[name], Type::INT, Shape::Scalar);
            globals.push((name, program.decls.globals.push(global)));
        }
    }
    globals
}

fn choose_live_outs(
    program: &mut Program<'_>,
    entry: &mut Entry,
    options: &ReadOptions,
    warnings: &mut Vec<Diagnostic>,
) {
    let from_options = options.live_out.as_ref().map(|names| {
        let intern = |name: &String| {
            if program.symbols.find(name).is_none() {
                warnings.push(live_out::not_in_program(name));
            }
            program.symbols.intern(name.clone().into())
        };
        names.iter().map(intern).collect()
    });
    let mut named: Option<Vec<Sym>> = from_options.or(program.live_out.take());
    if let Some(named) = &mut named
        && named.iter().any(|name| program.arrays_in_memory.contains(name))
    {
        named.extend(program.symbols.find(crate::syntax::MEMORY));
    }
    program.decls.outputs_are_named = named.is_some();

    let mut addressed = SecondaryMap::new();
    entry.globals.iter().for_each(|&(name, id)| addressed[name] = Some(id));
    let mut assigned = EntitySet::new();
    let main = program.bodies.iter().filter(|(id, _)| Some(*id) == program.decls.entry);
    let results = main.flat_map(|(_, body)| &body.statements).flat_map(|s| program.results(s));
    assigned.extend(results.copied());
    let mut seen = EntitySet::new();
    for name in named.unwrap_or_else(|| default_live_outs(program)) {
        let global = addressed[name].or(program.meanings[name].global);
        if let Some(id) = global {
            program.decls.globals[id].live_out = true;
        }
        // An array or a field may share its name with a variable.
        let is_variable = global.is_none_or(|id| {
            program.decls.globals[id].shape != Shape::Scalar && assigned.contains(name)
        });
        if is_variable && program.decls.entry.is_some() && seen.insert(name) {
            let port = Port { name: program.symbols[name].to_owned(), ty: Type::INT };
            program.decls.outputs.push(port);
            entry.outputs.push(name);
        }
    }
}

fn default_live_outs(program: &Program<'_>) -> Vec<Sym> {
    let decls = &program.decls;
    if decls.entry.is_some_and(|id| !decls.functions[id].signature.results.is_empty())
        || program.statements().any(|statement| {
            matches!(statement.kind, Kind::Op(Op::Print) | Kind::PrintParams { .. })
        })
    {
        return Vec::new();
    }
    let (mut assigned, mut seen) = (Vec::new(), EntitySet::new());
    for (id, body) in &program.bodies {
        let is_entry = decls.entry == Some(*id);
        let slots = body.locals.iter().filter(|local| is_entry && local.storage == Storage::Slot);
        seen.extend(slots.map(|slot| slot.name));
        for statement in &body.statements {
            let stored = match statement.kind {
                Kind::SetElement(name, _) => Some(name),
                _ => None,
            };
            let names = program.results(statement).iter().copied().chain(stored);
            let names = names.chain(program.addressed(statement));
            let names = names.filter(|&name| !program.symbols.is_temporary(name));
            let visible = names.filter(|&name| is_entry || program.meanings[name].global.is_some());
            assigned.extend(visible.filter(|&name| seen.insert(name)));
        }
    }
    live_out::keep_default(&mut assigned, |name| &program.symbols[name]);
    assigned
}
