//! Indexing through a base address, as in `t3 = t2 - 4` and `t4 = t3[t1]`.
//!
//! A name that a function both assigns and indexes is no array: `b[i]` is what lies at `b + i`. In
//! a listing that has pointers that is `*(b + i)`. In any other, nothing says how large an element
//! is or where an array ends, so it is an element of one array that holds all of memory.
//! `[e]` reaches the same memory.

use hashbrown::HashSet;
use optc_ir::{Const, Global, Op, Shape, Type};
use optc_source::Diagnostic;

use crate::syntax::{Atom, Body, Kind, MEMORY, Program, Statement, Sym};

/// Rewrites each access through a base address.
pub(crate) fn resolve(program: &mut Program<'_>, warnings: &mut Vec<Diagnostic>) {
    let bases: Vec<_> = program.bodies.iter().map(|(_, body)| bases(program, body)).collect();
    let has_bases = !bases.iter().all(HashSet::is_empty) || !program.arrays_in_memory.is_empty();
    if !has_bases && !program.habits.wording.expressions.has_brackets {
        return;
    }
    warn_of_zeros(program, &bases, warnings);
    let escaped = escaped_arrays(program, warnings);
    let memory = (!has_pointers(program)).then(|| program.symbols.intern(MEMORY.into()));

    let mut bodies = std::mem::take(&mut program.bodies);
    for ((id, body), bases) in bodies.iter_mut().zip(&bases) {
        for statement in &mut body.statements {
            if matches!(statement.kind, Kind::GetMemory | Kind::SetMemory) {
                statement.kind = access(statement.kind, memory);
                continue;
            }
            let Some(base) = indexed(statement) else { continue };
            if !bases.contains(&base) && !escaped.contains(&base) {
                continue;
            }
            // All functions must find an array at the same address.
            if !bases.contains(&base) && program.decls.entry != Some(*id) {
                let global = || Global::new(&program.symbols[base], Type::INT, Shape::Scalar);
                let globals = &mut program.decls.globals;
                program.meanings[base].global.get_or_insert_with(|| globals.push(global()));
            }
            let at = statement.args.range().start;
            let index = program.args[at];
            program.args[at] = Atom::Offset { base, index: program.args.len() as u32 };
            program.args.push(index);
            statement.kind = access(statement.kind, memory);
        }
    }
    program.bodies = bodies;
    program.habits.notation.indexes_addresses =
        memory.is_some() && (has_bases || !escaped.is_empty());
    program.habits.wording.expressions.brackets_are_pointers = memory.is_none();
    program.arrays_in_memory = escaped;
}

/// The load or store that reaches the array `memory`, or without one, what pointers reach.
fn access(kind: Kind, memory: Option<Sym>) -> Kind {
    let is_load = matches!(kind, Kind::GetElement(..) | Kind::GetMemory);
    match (is_load, memory) {
        (true, Some(memory)) => Kind::GetElement(memory, Shape::Array),
        (true, None) => Kind::Op(Op::LoadWord),
        (false, Some(memory)) => Kind::SetElement(memory, Shape::Array),
        (false, None) => Kind::Op(Op::StoreWord),
    }
}

fn indexed(statement: &Statement) -> Option<Sym> {
    match statement.kind {
        Kind::GetElement(name, Shape::Array) | Kind::SetElement(name, Shape::Array) => Some(name),
        _ => None,
    }
}

fn assigned(program: &Program<'_>, body: &Body) -> HashSet<Sym> {
    let results = body.statements.iter().flat_map(|statement| program.results(statement));
    results.copied().chain(body.locals.iter().map(|local| local.name)).collect()
}

/// The variables that `body` indexes.
fn bases(program: &Program<'_>, body: &Body) -> HashSet<Sym> {
    let mut names: HashSet<Sym> = body.statements.iter().filter_map(indexed).collect();
    if !names.is_empty() {
        let assigned = assigned(program, body);
        names.retain(|name| match program.meanings[*name].global {
            Some(id) => program.decls.globals[id].shape == Shape::Scalar,
            None => assigned.contains(name),
        });
    }
    names
}

/// The undeclared arrays whose names are also values, so that a base address may point into them.
fn escaped_arrays(program: &Program<'_>, warnings: &mut Vec<Diagnostic>) -> HashSet<Sym> {
    let (mut arrays, mut values) = (HashSet::new(), Vec::new());
    for (_, body) in &program.bodies {
        let assigned = assigned(program, body);
        let is_array =
            |name: &Sym| !assigned.contains(name) && program.meanings[*name].global.is_none();
        for statement in &body.statements {
            arrays.extend(indexed(statement).filter(is_array));
            for arg in program.args(statement) {
                if let Atom::Name(name) = arg
                    && is_array(name)
                {
                    values.push((*name, statement.loc));
                }
            }
        }
    }
    let mut escaped = program.arrays_in_memory.clone();
    for (name, loc) in values {
        if arrays.contains(&name) && escaped.insert(name) {
            let name = &program.symbols[name];
            let message = format!("the address of the array `{name}` is taken to be an input");
            let help =
                format!("it is 0 unless a run keeps the arrays apart, as with `{name}=1000`");
            warnings.push(Diagnostic::warning(message).at(loc).with_help(help));
        }
    }
    escaped
}

/// Some compilers write `a = 0` to declare an array, and all such arrays would be one.
fn warn_of_zeros(program: &Program<'_>, bases: &[HashSet<Sym>], warnings: &mut Vec<Diagnostic>) {
    for ((_, body), bases) in program.bodies.iter().zip(bases) {
        for statement in body.statements.iter().filter(|it| it.kind == Kind::Op(Op::Copy)) {
            if let (&[name], [Atom::Const(Const::Int(0))]) =
                (program.results(statement), program.args(statement))
                && bases.contains(&name)
            {
                let name = &program.symbols[name];
                let message = format!("`{name}` is indexed, so this makes 0 its base address");
                let help = format!("declare `array {name}` if it is an array of its own");
                warnings.push(Diagnostic::warning(message).at(statement.loc).with_help(help));
            }
        }
    }
}

/// Whether the listing has another way to reach what an address points to.
fn has_pointers(program: &Program<'_>) -> bool {
    let is_typed = |(_, body): &(_, Body)| body.locals.iter().any(|local| local.ty.is_pointer());
    !program.decls.data.is_empty()
        || program.bodies.iter().any(is_typed)
        || program.statements().any(|statement| match statement.kind {
            Kind::Op(Op::LoadWord | Op::StoreWord) => true,
            Kind::Call { name, quoted } => program.builtin(name, quoted) == Some(Op::Alloc),
            _ => program.addressed(statement).is_some(),
        })
}
