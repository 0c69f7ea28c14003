//! The declarations of a unit. Tree IR states no signatures, so they come from how each function is
//! written and called.

use hashbrown::HashMap;
use optc_ir::{Const, FuncDecl, FuncId, Linkage, Loc, Module, Signature, Type};
use optc_source::{Diagnostic, TREE_MAIN};

use crate::Year;
use crate::code::{CallKind, FuncCode, StackOp, UnitCode};
use crate::library::routine;

/// The most arguments or results that a temporary's number or a function's name may imply.
const MAX_VALUES: usize = u16::MAX as usize;

/// The number in a name such as `_ARG2`.
pub(crate) fn temp_number(name: &str, prefix: &str) -> Option<usize> {
    let digits = name.strip_prefix(prefix)?;
    let is_plain = digits == "0" || digits.starts_with(|c| matches!(c, '1'..='9'));
    digits.parse().ok().filter(|&number| is_plain && number < MAX_VALUES)
}

/// How many results a function's name says that it has.
pub(crate) fn results_in_name(name: &str) -> Option<usize> {
    let suffix = name.rsplit('_').next()?;
    match suffix.as_bytes().first()? {
        b'p' => Some(0),
        b't' => suffix[1..].split(|c: char| !c.is_ascii_digit()).next()?.parse().ok(),
        _ => Some(1),
    }
    .filter(|&count| count < MAX_VALUES)
}

/// A call whose target is a NAME.
pub(crate) struct DirectCall<'a> {
    pub(crate) name: &'a str,
    pub(crate) args: usize,
    kind: CallKind,
    loc: Option<Loc>,
}

pub(crate) fn call_targets<'a>(func: &FuncCode<'a>) -> Vec<DirectCall<'a>> {
    let (mut calls, mut stack) = (Vec::new(), Vec::new());
    for &(stack_op, loc) in &func.stack_ops {
        let (takes, gives) = match stack_op {
            StackOp::Const(_) | StackOp::Temp(_) | StackOp::Name(_) => (0, true),
            StackOp::Load => (1, true),
            StackOp::Binary(_) => (2, true),
            StackOp::Call { args, kind } => {
                let name = stack[stack.len() - args - 1];
                calls.extend(Option::map(name, |name| DirectCall { name, args, kind, loc }));
                (args + 1, kind == CallKind::Expression)
            }
            StackOp::SetTemp(_) | StackOp::Discard | StackOp::Jump | StackOp::CJump(..) => {
                (1, false)
            }
            StackOp::Store | StackOp::Branch(..) => (2, false),
            StackOp::Label(_) => (0, false),
            StackOp::Return(results) => (results, false),
        };
        stack.truncate(stack.len() - takes);
        match stack_op {
            StackOp::Name(name) => stack.push(Some(name)),
            _ if gives => stack.push(None),
            _ => {}
        }
    }
    calls
}

/// What each NAME that is no label stands for, and the functions to lower.
pub(crate) struct Symbols<'u, 'a> {
    pub(crate) addresses: HashMap<&'a str, Const>,
    pub(crate) bodies: Vec<(FuncId, &'u FuncCode<'a>)>,
}

/// Declares the data, the functions and the externals of `unit` in `module`.
pub(crate) fn declare<'u, 'a>(
    unit: &'u UnitCode<'a>,
    year: Year,
    module: &mut Module,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Symbols<'u, 'a>, Diagnostic> {
    let mut calls = HashMap::<_, Vec<_>>::new();
    for call in unit.funcs.iter().flat_map(call_targets) {
        calls.entry(call.name).or_default().push(call);
    }
    let calls_of = |name| calls.get(name).map_or(&[][..], Vec::as_slice);

    let mut symbols = Symbols { addresses: HashMap::new(), bodies: Vec::new() };
    let last: HashMap<_, _> =
        unit.funcs.iter().zip(0..).map(|(f, index)| (f.name, index)).collect();
    for (func, index) in unit.funcs.iter().zip(0..) {
        if last[func.name] != index || routine(func.name).is_some() {
            let message =
                format!("`{}` is dropped: a later or a library function has its name", func.name);
            warnings.push(Diagnostic::warning(message).at(func.loc));
            continue;
        }
        let id = module.declare(defined(func, year, calls_of(func.name)));
        symbols.addresses.insert(func.name, Const::Func(id));
        symbols.bodies.push((id, func));
    }
    module.decls.entry = module.decls.function_named(TREE_MAIN);

    // Of two blocks with one name, the later counts.
    let blocks: HashMap<_, _> = unit.data.iter().map(|data| (&*data.name, data)).collect();
    let kept = unit.data.iter().filter(|&data| std::ptr::eq(blocks[&*data.name], data));
    let data: HashMap<_, _> = kept
        .map(|it| {
            (&*it.name, module.decls.data.push(optc_ir::Data::new(&it.name, it.words.clone())))
        })
        .collect();
    let labels: hashbrown::HashSet<_> = unit.stack_ops().filter_map(label).collect();
    let mentioned = unit
        .stack_ops()
        .filter_map(|(stack_op, _)| if let StackOp::Name(n) = stack_op { Some(n) } else { None });
    for name in mentioned.chain(unit.ctors.iter().map(|&(name, _)| name)) {
        if let Some(&id) = data.get(name) {
            symbols.addresses.insert(name, Const::Data(id));
        } else if !symbols.addresses.contains_key(name) && !labels.contains(name) {
            let id = module.declare(external(name, calls_of(name))?);
            symbols.addresses.insert(name, Const::Func(id));
        }
    }
    for &(name, loc) in &unit.ctors {
        let Some(&Const::Func(id)) = symbols.addresses.get(name) else {
            return Err(
                Diagnostic::error(format!("the constructor `{name}` is no function")).at(loc)
            );
        };
        module.decls.constructors.push(id);
    }
    Ok(symbols)
}

pub(crate) fn label<'a>((stack_op, _): (StackOp<'a>, Option<Loc>)) -> Option<&'a str> {
    if let StackOp::Label(name) = stack_op { Some(name) } else { None }
}

fn words(params: usize, results: usize) -> Signature {
    Signature::new(vec![Type::INT; params], vec![Type::INT; results])
}

/// Calls are never checked, so a function takes as many arguments as it reads or is ever given.
fn defined(func: &FuncCode<'_>, year: Year, calls: &[DirectCall<'_>]) -> FuncDecl {
    let (mut params, mut returned) = (usize::from(func.name == TREE_MAIN), 0);
    for &(stack_op, _) in &func.stack_ops {
        match stack_op {
            StackOp::Temp(name) => {
                let number = temp_number(name, "_ARG");
                params = params.max(number.map_or(0, |n| n + usize::from(year < Year::Y2022)));
            }
            StackOp::Return(count) => returned = returned.max(count),
            _ => {}
        }
    }
    if func.is_fragment {
        return FuncDecl::new(func.name, words(0, returned), Linkage::Exported);
    }
    let params = calls.iter().map(|call| call.args).fold(params, usize::max);
    let results = results_in_name(func.name).filter(|_| year >= Year::Y2021).unwrap_or(returned);
    FuncDecl::new(func.name, words(params, results), Linkage::Exported)
}

fn external(name: &str, calls: &[DirectCall<'_>]) -> Result<FuncDecl, Diagnostic> {
    if let Some(known) = routine(name) {
        let mut decl = FuncDecl::new(name, words(known.params, known.results), Linkage::External);
        decl.effects = known.effects;
        return Ok(decl);
    }
    let params = calls.first().map_or(0, |call| call.args);
    if let Some(odd) = calls.iter().find(|call| call.args != params) {
        let message =
            format!("expected {params} arguments for the external `{name}`, as in its first call");
        return Err(Diagnostic::error(message).at(odd.loc));
    }
    let mangled = results_in_name(name).filter(|_| name.starts_with("_I"));
    let taken = |call: &DirectCall<'_>| match call.kind {
        CallKind::Statement(Some(count)) => count.max(mangled.unwrap_or(0)),
        _ => mangled.unwrap_or(1),
    };
    let results = calls.iter().map(taken).max().unwrap_or(0);
    Ok(FuncDecl::new(name, words(params, results), Linkage::External))
}
