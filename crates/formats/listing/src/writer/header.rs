//! What surrounds the code of a listing: its declarations and the headers of its functions.

use optc_ir::entity::EntitySet;
use optc_ir::print::{self, INDENT, Role, type_list};
use optc_ir::{FuncDecl, Function, Linkage, Module, Op, Type, Var};

use super::body::write_body;
use super::inferred;
use super::names::Naming;
use super::statement::Writer;
use crate::style::{Formals, Headers, Style};

/// The text of `module` in `style`.
pub(crate) fn module_text(module: &Module, style: &Style) -> String {
    let decls = &module.decls;
    let mut out = String::new();
    if style.live_out_line {
        print::write_live_out(&mut out, module);
    }
    let program = print::program_function(module);
    let mut inputs = EntitySet::new();
    inputs.extend(decls.inputs.keys());
    let globals = inferred::globals(module, style.notation, program);
    print::write_preamble(&mut out, module, &inputs, &globals);

    let inferred_externals = inferred::externals(module, style.notation);
    let first = style.first_number.map(u64::from);
    let mut number = first;
    let mut follows_function = false;
    let is_marked = style.notation.headers == Headers::Marked;
    let mut functions: Vec<_> = decls.functions.iter().collect();
    if let Some(at) = functions.iter().position(|it| is_marked && Some(it.0) == decls.entry) {
        functions[style.notation.marking.main_at.min(at)..=at].rotate_right(1);
    }
    for (id, decl) in functions {
        let Some(func) = module.body(id) else {
            if !inferred_externals.contains(id) {
                print::write_external(&mut out, decl);
            }
            continue;
        };
        let role = Role::of(decl, program == Some(id));
        let is_top_level = style.top_level && role == Role::Program && fits_top_level(decl, func);
        if style.braces && !is_marked && (follows_function || (!is_top_level && !out.is_empty())) {
            out.push('\n');
        }
        follows_function = true;
        let mut naming = Naming::new(func, decls, style);
        if decls.entry != Some(id) && !style.notation.declares_storage {
            naming.inferred_slots = inferred::addressed_slots(func);
        }
        let w = &mut Writer::new(&mut out, func, decls, style, &naming);
        if style.notation.headers == Headers::Labels {
            write_label_header(w, decl);
            // Only a `return` shows where a function ends that nothing calls.
            let role = if role == Role::Procedure { Role::Function } else { role };
            write_body(w, role, first);
        } else if is_marked {
            number = write_marked(w, decl, role, number);
        } else if is_top_level {
            write_body(w, role, first);
        } else if style.notation.headers != Headers::Fun {
            write_header(w, decl, "\n");
            write_body(w, role, first);
            w.p.text("endfunc\n");
        } else if style.braces {
            write_header(w, decl, " {\n");
            write_body(w, role, first);
            w.p.text("}\n");
        } else {
            if let Some(number) = number {
                w.line_number(number);
            }
            write_header(w, decl, "\n");
            number = write_body(w, role, number.map(|number| number + 1));
        }
    }
    out
}

/// Whether the function is what a reader makes of top-level code.
fn fits_top_level(decl: &FuncDecl, func: &Function) -> bool {
    decl.name == "main"
        && decl.signature.params.is_empty()
        && (decl.signature.results.is_empty() || results_are_evident(decl, func))
}

/// Whether a reader can tell the types of the results from a `return`.
fn results_are_evident(decl: &FuncDecl, func: &Function) -> bool {
    decl.signature.results.iter().all(|&ty| ty == Type::INT)
        && func.insts().any(|inst| func.op(inst) == Op::Return)
}

fn write_header(w: &mut Writer<'_>, decl: &FuncDecl, end: &str) {
    let (p, notation) = (&mut w.p, w.style.notation);
    let params = p.func.params();
    p.text(if decl.linkage == Linkage::Internal { "internal " } else { "" });
    p.text(if notation.headers == Headers::Fun { "fun " } else { "func " });
    p.function_name(&decl.name);
    let is_positional = |(index, &var): (usize, &Var)| {
        p.func[var].ty == Type::INT && p.is_called(var.into(), &format!("p{index}"))
    };
    if notation.headers == Headers::Counted && params.iter().enumerate().all(is_positional) {
        p.show(format_args!(", {}", params.len()));
    } else {
        p.text("(");
        p.list(params, |p, param| match notation.param_colon {
            Some(colon) => {
                p.var(param);
                p.out.extend([colon, &p.func[param].ty.to_string()]);
            }
            None => p.typed_var(param),
        });
        p.text(")");
    }
    let results = &decl.signature.results;
    if results.is_empty() {
        if let Some(colon) = notation.void_colon {
            p.out.extend([colon, "void"]);
        }
    } else if notation.result_colon.is_some() || !results_are_evident(decl, p.func) {
        p.out.extend([notation.result_colon.unwrap_or(": "), &type_list(results)]);
    }
    p.text(end);
}

/// Writes a function whose lines, header and end too, count from `first`. Gives the next number.
fn write_marked(
    w: &mut Writer<'_>,
    decl: &FuncDecl,
    role: Role,
    first: Option<u64>,
) -> Option<u64> {
    let marking = w.style.notation.marking;
    if decl.name == "main" && !marking.heads_main {
        return write_body(w, role, first);
    }
    let start_line = |w: &mut Writer<'_>, number: &mut Option<u64>, text: &str| {
        if let Some(number) = number {
            w.line_number(*number);
            *number += 1;
        }
        w.p.text(text);
    };
    let (mut number, mut params) = (first, w.p.func.params().to_vec());
    start_line(w, &mut number, "function ");
    w.p.name(&decl.name);
    if marking.has_lists {
        let listed =
            if marking.formals.is_none() { std::mem::take(&mut params) } else { Vec::new() };
        w.p.text("(");
        w.p.list(&listed, |p, param| p.typed_var(param));
        w.p.text(")");
    }
    w.p.text("\n");
    let keyword = match marking.formals {
        Some(Formals::Formal) => "formal ",
        Some(Formals::Pop) => {
            params.reverse();
            "pop "
        }
        _ => "param ",
    };
    for param in params {
        w.p.text(if w.style.indent { INDENT } else { "" });
        start_line(w, &mut number, keyword);
        w.p.typed_var(param);
        w.p.text("\n");
    }
    // Without an end, only a `return` shows where top-level code goes on.
    let needs_return = role == Role::Procedure && !marking.has_end && !marking.heads_main;
    number = write_body(w, if needs_return { Role::Function } else { role }, number);
    if marking.has_end {
        start_line(w, &mut number, "end function\n");
    }
    number
}

fn write_label_header(w: &mut Writer<'_>, decl: &FuncDecl) {
    w.p.name(&decl.name);
    w.label_colon();
    w.p.text("\n");
    for &param in w.p.func.params() {
        w.p.out.extend([if w.style.indent { INDENT } else { "" }, "param "]);
        w.p.var(param);
        w.p.text("\n");
    }
}
