//! Declares the external functions and the arrays that a listing just uses.

use hashbrown::HashMap;
use optc_ir::entity::EntitySet;
use optc_ir::{FuncDecl, FuncId, Global, GlobalId, Linkage, Op, Signature, Type};
use optc_source::{Diagnostic, Result, Source};

use super::scope::Scope;
use crate::syntax::{Atom, Body, Kind, Program, Statement};

/// Each round carries a type from one more array to the next. A listing that needs more than this
/// many is refused.
const MAX_ROUNDS: usize = 16;

/// Makes an external of each function that is called and not defined, unless a label has its name.
/// It gives an integer if a call takes a result, and its first call settles its parameters.
pub(super) fn declare_externals(program: &mut Program<'_>) -> EntitySet<FuncId> {
    let (mut externals, mut labels, mut calls) = (EntitySet::new(), EntitySet::new(), Vec::new());
    for statement in program.statements() {
        let name = match statement.kind {
            Kind::Label(name) => {
                labels.insert(name);
                continue;
            }
            Kind::Call { name, quoted } if program.builtin(name, quoted).is_none() => name,
            Kind::CallWithParams { name, .. } => name,
            _ => continue,
        };
        if program.meanings[name].func.is_none() {
            calls.push((name, !program.results(statement).is_empty()));
        }
    }
    for (name, has_result) in calls.into_iter().filter(|call| !labels.contains(call.0)) {
        let (meaning, functions) = (&mut program.meanings[name], &mut program.decls.functions);
        let decl =
            || FuncDecl::new(&program.symbols[name], Signature::default(), Linkage::External);
        let id = *meaning.func.get_or_insert_with(|| functions.push(decl()));
        meaning.is_quoted = true;
        externals.insert(id);
        if has_result {
            functions[id].signature.results = vec![Type::INT];
        }
    }
    externals
}

/// Declares each array and field with the type that its values show, or else as integers.
pub(super) fn declare_arrays(source: &Source, program: &mut Program<'_>) -> Result<()> {
    let mut scope = Scope::default();
    for statement in program.bodies.iter().flat_map(|(_, body)| &body.statements) {
        if let Kind::GetElement(name, shape) | Kind::SetElement(name, shape) = statement.kind
            && program.meanings[name].global.is_none()
        {
            let global = Global::new(&program.symbols[name], Type::INT, shape);
            let id = program.decls.globals.push(global);
            program.meanings[name].global = Some(id);
            scope.untyped_arrays.insert(id);
        }
    }
    for round in 0.. {
        if scope.untyped_arrays.is_empty() {
            break;
        }
        let stored = stored_types(source, program, &mut scope)?;
        let Some(&(array, ty)) = stored.first() else { break };
        if round == MAX_ROUNDS {
            let name = &program.decls.globals[array].name;
            let message = format!("the type of `{name}` comes from too long a chain of arrays");
            let place = program.statements().find(|statement| {
                matches!(statement.kind, Kind::GetElement(it, _) | Kind::SetElement(it, _)
                    if program.meanings[it].global == Some(array))
            });
            let error = Diagnostic::error(message).at(place.map(|statement| statement.loc));
            return Err(error.with_help(format!("declare it, as in `array {name}: {ty}`")));
        }
        stored.into_iter().for_each(|(id, ty)| program.decls.globals[id].ty = ty);
    }
    Ok(())
}

/// The untyped arrays that hold something other than integers.
fn stored_types(
    source: &Source,
    program: &Program<'_>,
    scope: &mut Scope,
) -> Result<Vec<(GlobalId, Type)>> {
    let (mut found, decls) = (Vec::new(), &program.decls);
    for (id, body) in &program.bodies {
        scope.enter(source, program, decls, body, None)?;
        found.extend(loaded_floats(program, body, scope).into_iter().map(|id| (id, Type::FLOAT)));
        for statement in &body.statements {
            let Kind::SetElement(name, _) = statement.kind else { continue };
            let ty = match program.args(statement) {
                [_, Atom::Const(value)] => Some(value.ty()),
                [_, Atom::Name(x)] => {
                    scope.known_type(*x, program, decls, decls.entry == Some(*id))
                }
                _ => None,
            };
            let typed = program.meanings[name].global.zip(ty.filter(|&ty| ty != Type::INT));
            found.extend(typed.filter(|&(array, _)| scope.untyped_arrays.contains(array)));
        }
    }
    found.retain(|&(array, _)| {
        let is_first = scope.untyped_arrays.contains(array);
        scope.untyped_arrays.remove(array);
        is_first
    });
    Ok(found)
}

/// The arrays whose elements meet a float in arithmetic, found by following operands backwards.
fn loaded_floats(program: &Program<'_>, body: &Body, scope: &mut Scope) -> Vec<GlobalId> {
    let names = |statement: &Statement| {
        let args = if has_one_type(statement.kind) { program.args(statement) } else { &[] };
        args.iter().filter_map(|&arg| if let Atom::Name(name) = arg { Some(name) } else { None })
    };
    let mut floats = Vec::new();
    for statement in &body.statements {
        let is_float = |&arg: &Atom| match arg {
            Atom::Name(name) => scope.of(name).ty == Some(Type::FLOAT),
            Atom::Const(value) => value.ty() == Type::FLOAT,
            _ => false,
        };
        if program.args(statement).iter().any(is_float) {
            floats.extend(names(statement));
        }
    }
    let mut arrays = Vec::new();
    if floats.is_empty() {
        return arrays;
    }
    let mut definitions = HashMap::<_, Vec<_>>::new();
    for statement in &body.statements {
        for name in program.results(statement) {
            definitions.entry(name.as_u32()).or_default().push(statement);
        }
    }
    while let Some(name) = floats.pop() {
        for statement in definitions.remove(&name.as_u32()).unwrap_or_default() {
            match statement.kind {
                Kind::GetElement(array, _) => arrays.extend(program.meanings[array].global),
                _ => floats.extend(names(statement)),
            }
        }
    }
    arrays
}

/// Whether all operands are floats if one of them, or the result, is.
fn has_one_type(kind: Kind) -> bool {
    use Op::{Add, Copy, Div, Flag, Mul, Neg, Sub};
    matches!(kind, Kind::If(_) | Kind::Op(Add | Sub | Mul | Div | Neg | Copy | Flag(_)))
}
