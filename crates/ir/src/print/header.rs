//! What surrounds the code: a module's declarations and the headers of its functions.

use cranelift_entity::EntitySet;

use super::body::Role;
use super::inst::{Printer, write_annotation};
use super::names::LocalNames;
use super::spelling::{write_function_name, write_name};
use crate::{
    Const, Effects, FuncDecl, FuncId, GlobalId, InputId, Linkage, Module, Op, Shape, Type,
};

pub(super) fn module_text(module: &Module) -> String {
    let decls = &module.decls;
    let mut out = String::new();
    let has_live_outs =
        !decls.outputs.is_empty() || decls.globals.values().any(|global| global.live_out);
    if has_live_outs || (decls.entry.is_some() && !module.shows_results()) {
        write_live_out(&mut out, module);
    }
    write_preamble(&mut out, module, &evident_inputs(module), &EntitySet::new());

    let program = program_function(module);
    let mut follows_function = false;
    for (id, decl) in &decls.functions {
        let Some(func) = module.body(id) else {
            write_external(&mut out, decl);
            continue;
        };
        let role = Role::of(decl, program == Some(id));
        let is_top_level = role == Role::Program && fits_top_level(module, id);
        if follows_function || (!is_top_level && !out.is_empty()) {
            out.push('\n');
        }
        follows_function = true;
        let names = LocalNames::new(func, decls);
        let mut printer = Printer::new(&mut out, func, decls, Some(&names));
        if is_top_level {
            printer.body(&names, role);
        } else {
            write_header(&mut printer, decl);
            printer.body(&names, role);
            printer.text("}\n");
        }
    }
    out
}

/// Whether the function is what a reader makes of top-level code.
fn fits_top_level(module: &Module, id: FuncId) -> bool {
    let decl = &module.decls.functions[id];
    decl.name == "main"
        && decl.signature.params.is_empty()
        && decl.signature.results.is_empty()
        && decl.linkage == Linkage::Exported
        && module.decls.functions.keys().next_back() == Some(id)
}

/// The entry function, if no code calls it or takes its address.
pub fn program_function(module: &Module) -> Option<FuncId> {
    module.decls.entry.filter(|&entry| !is_mentioned(module, entry))
}

/// The inputs that the code itself shows.
fn evident_inputs(module: &Module) -> EntitySet<InputId> {
    let mut evident = EntitySet::new();
    if let Some(func) = module.decls.entry.and_then(|entry| module.body(entry)) {
        for &inst in &func[func.entry()].body {
            if let Op::Input(id) = func.op(inst) {
                evident.insert(id);
            }
        }
    }
    evident
}

fn is_mentioned(module: &Module, id: FuncId) -> bool {
    let address = Const::Func(id).into();
    module.bodies().any(|(_, func)| {
        let mut edges = func.layout.iter().flat_map(|&block| &func[block].edges);
        func.insts().any(|inst| func.op(inst) == Op::Call(id) || func.args(inst).contains(&address))
            || edges.any(|edge| edge.args.contains(&address))
    })
}

/// Writes the comment that names the live-out variables.
pub fn write_live_out(out: &mut String, module: &Module) {
    let globals = module.decls.globals.values().filter(|global| global.live_out);
    let outputs = module.decls.outputs.iter().map(|port| &port.name);
    out.push_str("# live-out:");
    for (index, name) in outputs.chain(globals.map(|global| &global.name)).enumerate() {
        out.push_str(if index == 0 { " " } else { ", " });
        write_name(out, name);
    }
    out.push('\n');
}

/// Writes what comes before the functions, but not the integer inputs and the globals that are
/// implied by the code.
pub fn write_preamble(
    out: &mut String,
    module: &Module,
    implied_inputs: &EntitySet<InputId>,
    implied_globals: &EntitySet<GlobalId>,
) {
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
    for (id, port) in &decls.inputs {
        if port.ty != Type::INT || !implied_inputs.contains(id) {
            declare("input", &port.name, port.ty, "");
        }
    }
    for (_, global) in decls.globals.iter().filter(|&(id, _)| !implied_globals.contains(id)) {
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
    write_startup(out, module);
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

/// Declares a function that has no body.
pub fn write_external(out: &mut String, decl: &FuncDecl) {
    out.push_str("extern fun ");
    write_function_name(out, &decl.name);
    out.extend(["(", &type_list(&decl.signature.params), ")"]);
    write_results(out, decl);
    write_effects(out, decl.effects);
    out.push('\n');
}

fn write_header(p: &mut Printer<'_>, decl: &FuncDecl) {
    p.text(if decl.linkage == Linkage::Internal { "internal fun " } else { "fun " });
    p.function_name(&decl.name);
    p.text("(");
    p.list(p.func.params(), Printer::typed_var);
    p.text(")");
    write_results(p.out, decl);
    write_effects(p.out, decl.effects);
    p.text(" {\n");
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

/// The `types` with commas between them.
pub fn type_list(types: &[Type]) -> String {
    types.iter().map(Type::to_string).collect::<Vec<_>>().join(", ")
}
