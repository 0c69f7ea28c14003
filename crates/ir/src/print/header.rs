//! What surrounds the code: a module's declarations and the headers of its functions.

use cranelift_entity::EntitySet;

use super::body::{Role, write_body};
use super::inst::{Printer, write_annotation};
use super::spelling::{write_function_name, write_name};
use super::{Headers, LocalNames, Style, inferred};
use crate::{Const, Effects, FuncDecl, FuncId, Function, Linkage, Module, Op, Shape, Type, Var};

/// The text of `module` in `style`.
pub fn module_text(module: &Module, style: &Style) -> String {
    let decls = &module.decls;
    let mut out = String::new();
    if style.live_out_line {
        write_live_out(&mut out, module);
    }
    let program = decls.entry.filter(|&entry| !is_mentioned(module, entry));
    write_storage(&mut out, module, style, program);
    write_startup(&mut out, module);

    let inferred_externals = inferred::externals(module, style.notation);
    let first = style.first_number.map(u64::from);
    let (mut number, mut has_function) = (first, false);
    for (id, decl) in &decls.functions {
        let Some(func) = module.body(id) else {
            if !inferred_externals.contains(id) {
                write_external(&mut out, decl);
            }
            continue;
        };
        let role = match decl.signature.results[..] {
            _ if program == Some(id) => Role::Program,
            [] => Role::Procedure,
            _ => Role::Function,
        };
        let is_bare = style.top_level && role == Role::Program && fits_top_level(module, id, style);
        let follows_function = std::mem::replace(&mut has_function, true);
        if style.braces && (follows_function || (!is_bare && !out.is_empty())) {
            out.push('\n');
        }
        let mut names = LocalNames::new(func, decls, style);
        if decls.entry != Some(id) && !style.notation.declares_storage {
            names.inferred_slots = inferred::addressed_slots(func);
        }
        let p = &mut Printer::new(&mut out, func, decls, style, Some(&names));
        if style.notation.headers == Headers::Labels {
            write_label_header(p, decl);
            // Only a `return` shows where a function ends that nothing calls.
            let role = if role == Role::Procedure { Role::Function } else { role };
            write_body(p, &names, role, first);
        } else if is_bare {
            write_body(p, &names, role, first);
        } else if style.notation.headers != Headers::Fun {
            write_header(p, decl);
            p.text("\n");
            write_body(p, &names, role, first);
            p.text("endfunc\n");
        } else if style.braces {
            write_header(p, decl);
            p.text(" {\n");
            write_body(p, &names, role, first);
            p.text("}\n");
        } else {
            number.inspect(|&number| p.line_number(number));
            write_header(p, decl);
            p.text("\n");
            number = write_body(p, &names, role, number.map(|number| number + 1));
        }
    }
    out
}

/// Whether the function is what a reader makes of top-level code.
fn fits_top_level(module: &Module, id: FuncId, style: &Style) -> bool {
    let decl = &module.decls.functions[id];
    let is_last = module.decls.functions.keys().next_back() == Some(id);
    let returns = |func: &Function| func.insts().any(|inst| func.op(inst) == Op::Return);
    let results_are_evident = decl.signature.results.is_empty()
        || (style.plain
            && decl.signature.results.iter().all(|&ty| ty == Type::INT)
            && module.body(id).is_some_and(returns));
    decl.name == "main"
        && decl.signature.params.is_empty()
        && results_are_evident
        && (style.plain || (is_last && decl.linkage == Linkage::Exported))
}

/// Whether any code calls the function or takes its address.
fn is_mentioned(module: &Module, id: FuncId) -> bool {
    let address = Const::Func(id).into();
    module.bodies().any(|(_, func)| {
        let mut edges = func.layout.iter().flat_map(|&block| &func[block].edges);
        func.insts().any(|inst| func.op(inst) == Op::Call(id) || func.args(inst).contains(&address))
            || edges.any(|edge| edge.args.contains(&address))
    })
}

fn write_live_out(out: &mut String, module: &Module) {
    let globals = module.decls.globals.values().filter(|global| global.live_out);
    let outputs = module.decls.outputs.iter().map(|port| &port.name);
    out.push_str("# live-out:");
    for (index, name) in outputs.chain(globals.map(|global| &global.name)).enumerate() {
        out.push_str(if index == 0 { " " } else { ", " });
        write_name(out, name);
    }
    out.push('\n');
}

fn write_storage(out: &mut String, module: &Module, style: &Style, program: Option<FuncId>) {
    let decls = &module.decls;
    let mut declare = |keyword: &str, name: &str, ty: Type, rest: &str| {
        out.extend([keyword, " "]);
        write_name(out, name);
        write_annotation(out, ty);
        out.extend([rest, "\n"]);
    };
    if let Some(name) = &decls.name {
        declare("unit", name, Type::INT, "");
    }
    let mut evident = EntitySet::new();
    if let Some(func) = decls.entry.and_then(|entry| module.body(entry)) {
        for &inst in &func[func.entry()].body {
            if let Op::Input(id) = func.op(inst) {
                evident.insert(id);
            }
        }
    }
    for (id, port) in &decls.inputs {
        if port.ty != Type::INT || !(style.plain || evident.contains(id)) {
            declare("input", &port.name, port.ty, "");
        }
    }
    let inferred = inferred::globals(module, style.notation, program);
    for (_, global) in decls.globals.iter().filter(|&(id, _)| !inferred.contains(id)) {
        let keyword = match global.shape {
            Shape::Scalar => "global",
            Shape::Array => "array",
            Shape::Field => "field",
        };
        declare(keyword, &global.name, global.ty, "");
    }
    for data in decls.data.values() {
        declare("data", &data.name, Type::INT, &format!(" = {:?}", data.words));
    }
}

/// Says what runs first, unless that is just `main`.
fn write_startup(out: &mut String, module: &Module) {
    let decls = &module.decls;
    let main = decls.function_named("main").filter(|&main| module.body(main).is_some());
    let entry = decls.entry.filter(|&entry| Some(entry) != main);
    let constructors = decls.constructors.iter().map(|&id| ("constructor ", id));
    for (keyword, id) in constructors.chain(entry.map(|id| ("entry ", id))) {
        out.push_str(keyword);
        write_name(out, &decls.functions[id].name);
        out.push('\n');
    }
    if decls.entry.is_none() && (main.is_some() || module.bodies().next().is_none()) {
        out.push_str("library\n");
    }
}

fn write_external(out: &mut String, decl: &FuncDecl) {
    out.push_str("extern fun ");
    write_function_name(out, &decl.name);
    out.extend(["(", &type_list(&decl.signature.params), ")"]);
    write_results(out, decl);
    write_effects(out, decl.effects);
    out.push('\n');
}

fn write_header(p: &mut Printer<'_>, decl: &FuncDecl) {
    let (notation, params) = (p.style.notation, p.func.params());
    p.text(if decl.linkage == Linkage::Internal { "internal " } else { "" });
    p.text(if notation.headers == Headers::Fun { "fun " } else { "func " });
    write_function_name(p.out, &decl.name);
    let is_positional = |(index, &var): (usize, &Var)| {
        p.func[var].ty == Type::INT && p.is_called(var.into(), &format!("p{index}"))
    };
    if notation.headers == Headers::Counted && params.iter().enumerate().all(is_positional) {
        p.show(format_args!(", {}", params.len()));
    } else {
        p.text("(");
        p.list(params, write_param);
        p.text(")");
    }
    let results = &decl.signature.results;
    let are_evident = results.iter().all(|&ty| ty == Type::INT)
        && p.func.insts().any(|inst| p.func.op(inst) == Op::Return);
    if results.is_empty() {
        p.out.extend(notation.void_colon.into_iter().flat_map(|colon| [colon, "void"]));
    } else if let Some(colon) = notation.result_colon.or((!are_evident).then_some(": ")) {
        p.out.extend([colon, &type_list(results)]);
    }
    if !p.style.plain {
        write_effects(p.out, decl.effects);
    }
}

fn write_label_header(p: &mut Printer<'_>, decl: &FuncDecl) {
    write_name(p.out, &decl.name);
    p.text(if p.style.wording.spaced_labels == Some(true) { " :\n" } else { ":\n" });
    for &param in p.func.params() {
        p.text(if p.style.indent { "    param " } else { "param " });
        p.var(param);
        p.text("\n");
    }
}

fn write_param(p: &mut Printer<'_>, param: Var) {
    let Some(colon) = p.style.notation.param_colon else { return p.typed_var(param) };
    p.var(param);
    p.out.extend([colon, &p.func[param].ty.to_string()]);
}

fn write_results(out: &mut String, decl: &FuncDecl) {
    if !decl.signature.results.is_empty() {
        out.extend([": ", &type_list(&decl.signature.results)]);
    }
}

fn write_effects(out: &mut String, effects: Effects) {
    if effects != Effects::UNKNOWN {
        let all = [
            ("reads", effects.reads),
            ("writes", effects.writes),
            ("allocates", effects.allocates),
            ("io", effects.observable),
            ("diverges", !effects.always_returns),
        ];
        let words: Vec<_> = all.iter().filter(|row| row.1).map(|row| row.0).collect();
        out.extend([" effects(", &words.join(", "), ")"]);
    }
}

fn type_list(types: &[Type]) -> String {
    types.iter().map(Type::to_string).collect::<Vec<_>>().join(", ")
}
