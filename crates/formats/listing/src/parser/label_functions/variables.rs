//! Which names in a function without a header are its parameters, and which it shares.
//!
//! A name is *free* in a body if the body's first mention of it is a read. Its value must then come
//! from outside: from an argument if the calls pass any that no `param` line receives, and else
//! from a global.

use hashbrown::{HashMap, HashSet};
use optc_ir::{Global, Shape, Type, is_temporary_name};
use optc_source::{Diagnostic, Result, Source};

use super::{LabelFunction, Pieces};
use crate::style::Formals;
use crate::syntax::{Atom, Kind, Local, Program, Statement, Storage, Sym};

/// How a body uses names. The lists are in order of first mention.
#[derive(Default)]
struct Usage {
    free: Vec<Sym>,
    assigned: Vec<Sym>,
    read: HashSet<Sym>,
}

impl Usage {
    fn of(program: &Program<'_>, statements: &[Statement], params: &[Local]) -> Usage {
        let mut usage = Usage::default();
        let mut assigned: HashSet<Sym> = params.iter().map(|param| param.name).collect();
        for statement in statements {
            for &arg in program.args(statement) {
                if let Atom::Name(name) = arg
                    && usage.read.insert(name)
                    && !assigned.contains(&name)
                    && program.meanings[name].global.is_none()
                {
                    usage.free.push(name);
                }
            }
            let results = program.results(statement).iter();
            usage.assigned.extend(results.filter(|&&name| assigned.insert(name)));
        }
        usage
    }
}

/// Gives each function its parameters, and declares the variables that functions share.
pub(super) fn settle(
    source: &Source,
    program: &mut Program<'_>,
    pieces: &mut Pieces,
    warnings: &mut Vec<Diagnostic>,
) -> Result<()> {
    for function in pieces.functions.iter_mut().filter(|it| it.body.locals.is_empty()) {
        take_formals(program, function);
        if !function.body.locals.is_empty() {
            program.habits.notation.marking.formals.get_or_insert(Formals::Param);
        }
    }
    let passed = argument_counts(program, pieces);
    let is_variable = |name: &Sym| !is_temporary_name(&program.symbols[*name]);
    let main = Usage::of(program, &pieces.main, &[]);
    let assigned_in_main: HashSet<Sym> = main.assigned.iter().copied().collect();
    let free_in_main: HashSet<Sym> = main.free.iter().copied().collect();
    let mut shared = Usage::of(program, &pieces.main[..pieces.prologue], &[]).assigned;
    shared.retain(is_variable);
    let set_up: HashSet<Sym> = shared.iter().copied().collect();

    let mut doubtful = Vec::new();
    for function in &mut pieces.functions {
        let mut usage = Usage::of(program, &function.body.statements, &function.body.locals);
        let declared: HashSet<Sym> = function.declared.iter().map(|local| local.name).collect();
        usage.free.retain(|name| !set_up.contains(name) && !declared.contains(name));
        usage.assigned.retain(|name| !declared.contains(name));
        let count = passed.get(&function.name).copied();
        if function.body.locals.is_empty() && count.map_or(!function.has_list, |count| count > 0) {
            let mut params = usage.free.clone();
            if count.is_some_and(|count| count < params.len()) {
                params.retain(|name| !assigned_in_main.contains(name));
            }
            warnings.extend(check_guess(source, program, function, &params, count)?);
            let span = function.label.span;
            let local = |&name| Local { name, ty: Type::INT, storage: Storage::Param, span };
            function.body.locals = params.iter().map(local).collect();
        }
        let params: HashSet<Sym> = function.body.locals.iter().map(|it| it.name).collect();
        shared.extend(usage.free.iter().filter(|name| !params.contains(*name)));
        if count.is_none() {
            continue;
        }
        // An assignment is meant for `main` if only `main` reads it, or nothing else gives a value.
        for &name in usage.assigned.iter().filter(|name| !params.contains(*name)) {
            if !main.read.contains(&name) || !is_variable(&name) {
                continue;
            }
            if !usage.read.contains(&name) || free_in_main.contains(&name) {
                shared.push(name);
            } else {
                doubtful.push((name, function.name, function.label.loc));
            }
        }
    }

    for name in shared {
        let global = || Global::new(&program.symbols[name], Type::INT, Shape::Scalar);
        program.meanings[name].global.get_or_insert_with(|| program.decls.globals.push(global()));
    }
    doubtful.retain(|&(name, ..)| program.meanings[name].global.is_none());
    warnings.extend(doubtful.into_iter().map(|(name, function, loc)| {
        let (name, function) = (&program.symbols[name], &program.symbols[function]);
        Diagnostic::warning(format!(
            "`{function}` and `main` are each taken to have their own `{name}`"
        ))
        .at(loc)
        .with_help(format!("declare `global {name}` if they share it"))
    }));
    Ok(())
}

/// Makes parameters of the `param` lines at the top of a function that no call takes.
fn take_formals(program: &Program<'_>, function: &mut LabelFunction) {
    let statements = &mut function.body.statements;
    let start = statements.iter().take_while(|it| it.label() == Some(function.name)).count();
    let formal = |statement: &Statement| match (statement.kind, program.args(statement)) {
        (Kind::Param { is_arg: false }, &[Atom::Name(name)]) => {
            Some(Local { name, ty: Type::INT, storage: Storage::Param, span: statement.span })
        }
        _ => None,
    };
    let mut formals: Vec<Local> = statements[start..].iter().map_while(formal).collect();
    let after = &statements[start + formals.len()..];
    let mut pushed = 0;
    for (index, statement) in after.iter().take_while(|it| !it.is_label()).enumerate() {
        match statement.kind {
            Kind::Param { .. } => pushed += 1,
            Kind::CallWithParams { count, .. } => {
                let all =
                    if index == 0 && !program.habits.has_args { formals.len() } else { pushed };
                let count = count.map_or(all, usize::from);
                formals.truncate(formals.len().saturating_sub(count.saturating_sub(pushed)));
                pushed = pushed.saturating_sub(count);
            }
            _ => {}
        }
    }
    statements.drain(start..start + formals.len());
    function.body.locals = formals;
}

/// How many arguments the first call of each function passes.
fn argument_counts(program: &Program<'_>, pieces: &Pieces) -> HashMap<Sym, usize> {
    let functions = pieces.functions.iter().flat_map(|function| &function.body.statements);
    let (mut counts, mut pushed) = (HashMap::new(), 0_usize);
    for statement in pieces.main.iter().chain(functions).chain(program.statements()) {
        match statement.kind {
            Kind::Param { .. } => pushed += 1,
            Kind::Call { name, .. } => {
                _ = counts.entry(name).or_insert(statement.args.range().len())
            }
            Kind::CallWithParams { name, count } => {
                let count = count.map_or(pushed, usize::from);
                counts.entry(name).or_insert(count);
                pushed = pushed.saturating_sub(count);
            }
            _ => {}
        }
    }
    counts
}

/// Refuses `params` unless there is one for each argument, and warns if their order is a guess.
fn check_guess(
    source: &Source,
    program: &Program<'_>,
    function: &LabelFunction,
    params: &[Sym],
    count: Option<usize>,
) -> Result<Option<Diagnostic>> {
    let Some(count) = count else { return Ok(None) };
    let name = &program.symbols[function.name];
    let help = "name the parameters below the label, each on a line such as `param x`";
    if count != params.len() {
        let message =
            format!("a call passes {count} to `{name}`, which does not name its parameters");
        return Err(source.error(function.label.span.range(), message).with_help(help));
    }
    Ok((count > 1).then(|| {
        let list = params.iter().map(|&it| &program.symbols[it]).collect::<Vec<_>>().join(", ");
        let message =
            format!("`{name}` is taken to be `{name}({list})`, in the order of their use");
        Diagnostic::warning(message).at(function.label.loc).with_help(help)
    }))
}
