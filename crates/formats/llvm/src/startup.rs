//! The code around a program: `main`, the printing of live-out variables, and the entries that
//! indirect calls go through.

use std::fmt::Write;

use optc_ir::{Cell, Const, Declarations, FuncId, Op, Shape, Type};
use optc_source::TREE_MAIN;

use crate::code::Code;
use crate::symbols::{OWN, Symbols, bytes, kind, text_address};

pub(crate) fn write(out: &mut String, symbols: &Symbols<'_>) {
    let decls = &symbols.module.decls;
    for (number, name) in names(decls).enumerate() {
        let _ = writeln!(out, "@{OWN}name{number} = private constant {}", bytes(name));
    }
    symbols.addressed.iter().for_each(|&id| write_entry(Code::new(out, symbols), id));
    write_address_names(Code::new(out, symbols));
    if let Some(entry) = decls.entry {
        write_main(Code::new(out, symbols), entry);
    } else if !decls.constructors.is_empty() {
        write_library_start(Code::new(out, symbols));
    }
}

/// Has the loader run the constructors, since a library has no `main` to do it.
fn write_library_start(mut code: Code<'_>) {
    const ENTRY: &str = "{ i32, void ()*, i8* }";
    let _ = writeln!(
        code.out,
        "@llvm.global_ctors = appending global [1 x {ENTRY}] \
         [{ENTRY} {{ i32 65535, void ()* @{OWN}construct, i8* null }}]\n\n\
         define internal void @{OWN}construct() {{"
    );
    call_constructors(&mut code);
    code.out.push_str("  ret void\n}\n\n");
}

fn call_constructors(code: &mut Code<'_>) {
    for &id in &code.symbols.module.decls.constructors {
        code.call(id, &zero_arguments(code.symbols, id));
    }
}

fn zero_arguments(symbols: &Symbols<'_>, id: FuncId) -> Vec<String> {
    let params = &symbols.module.decls.functions[id].signature.params;
    params.iter().map(|&ty| symbols.constant(Const::zero(ty))).collect()
}

/// The names that a run may be given or may print.
fn names(decls: &Declarations) -> impl Iterator<Item = &str> {
    let ports = decls.inputs.values().chain(&decls.outputs).map(|port| port.name.as_str());
    ports.chain(decls.globals.values().map(|global| global.name.as_str()))
}

fn name_address(decls: &Declarations, name: &str) -> String {
    let number = names(decls).position(|known| known == name).expect("it is a port or a global");
    text_address(&format!("@{OWN}name{number}"), name)
}

impl Code<'_> {
    /// Stores `values` and then zeros in `%frame`, and gives the address of each word.
    pub(crate) fn fill_frame(&mut self, values: &[String]) -> Vec<String> {
        let words = self.symbols.frame_words;
        let fill = |at| {
            let word = self.value(format_args!("getelementptr i64, i64* %frame, i64 {at}"));
            self.store(Type::INT, &word, values.get(at).map_or("0", String::as_str));
            word
        };
        (0..words).map(fill).collect()
    }
}

fn write_entry(mut code: Code<'_>, id: FuncId) {
    let _ = writeln!(code.out, "define internal void @{OWN}{id}(i64* %frame) {{");
    let signature = &code.symbols.module.decls.functions[id].signature;
    let mut args = Vec::new();
    for (at, &ty) in signature.params.iter().enumerate() {
        let address = code.value(format_args!("getelementptr i64, i64* %frame, i64 {at}"));
        let word = code.load(Type::INT, &address);
        args.push(code.unpack(ty, &word));
    }
    let results = code.call(id, &args);
    let words: Vec<_> =
        signature.results.iter().zip(results).map(|(&ty, it)| code.pack(ty, &it)).collect();
    code.fill_frame(&words);
    code.out.push_str("  ret void\n}\n\n");
}

/// Defines the function that gives the name of the global at an address, or 0.
fn write_address_names(mut code: Code<'_>) {
    let module = code.symbols.module;
    let ops = module.bodies().flat_map(|(_, func)| func.insts().map(|inst| func.op(inst)));
    let addressed: std::collections::BTreeSet<_> =
        ops.filter(|op| matches!(op, Op::AddressOf(_))).collect();
    code.out.push_str("define internal i64 @optc.name_at(i64 %address) {\n");
    let mut name = "0".to_owned();
    for op in addressed {
        let Op::AddressOf(Cell::Global(id)) = op else { continue };
        let address = code.value(format_args!("ptrtoint i64* {} to i64", code.symbols.global(id)));
        let is_it = code.value(format_args!("icmp eq i64 %address, {address}"));
        let own = name_address(&module.decls, &module.decls.globals[id].name);
        name = code.value(format_args!("select i1 {is_it}, i64 {own}, i64 {name}"));
    }
    let _ = writeln!(code.out, "  ret i64 {name}\n}}\n");
}

fn write_main(mut code: Code<'_>, entry: FuncId) {
    let (symbols, decls) = (code.symbols, &code.symbols.module.decls);
    code.out.push_str("define i32 @main(i32 %count, i8** %words) {\n");
    let (count, words) =
        (code.pack(Type::CHAR, "%count"), code.value("ptrtoint i8** %words to i64"));
    code.support("keep_arguments", &[&count, &words]);
    let mut args = zero_arguments(symbols, entry);
    if decls.functions[entry].name == TREE_MAIN {
        args.iter_mut().take(1).for_each(|strings| *strings = code.ask("argument_strings", &[]));
    } else {
        code.support("expect_arguments", &[&args.len()]);
        for (at, &ty) in decls.functions[entry].signature.params.iter().enumerate() {
            let word = code.ask("argument", &[&at, &kind(ty)]);
            args[at] = code.unpack(ty, &word);
        }
        read_named(&mut code);
    }
    call_constructors(&mut code);
    code.call(entry, &args);
    finish(&mut code, &[]);
    code.out.push_str("}\n\n");
}

/// Gives the inputs and globals the values that the command line has for them.
fn read_named(code: &mut Code<'_>) {
    let (symbols, decls) = (code.symbols, &code.symbols.module.decls);
    let inputs =
        decls.inputs.iter().map(|(id, it)| (&it.name, it.ty, Shape::Scalar, format!("@{OWN}{id}")));
    let globals =
        decls.globals.iter().map(|(id, it)| (&it.name, it.ty, it.shape, symbols.global(id)));
    for (name, ty, shape, place) in inputs.chain(globals) {
        let name = name_address(decls, name);
        if shape == Shape::Scalar {
            let word = code.ask("named_argument", &[&name, &kind(ty)]);
            let value = code.unpack(ty, &word);
            code.store(ty, &place, &value);
        } else {
            let root = format!("ptrtoint (i64* {place} to i64)");
            code.support("named_elements", &[&name, &kind(ty), &root]);
        }
    }
}

/// Prints the live-out globals and the `outputs` in the order of their names, and ends the program.
pub(crate) fn finish(code: &mut Code<'_>, outputs: &[String]) {
    let (symbols, decls) = (code.symbols, &code.symbols.module.decls);
    let ports = decls.outputs.iter().zip(outputs);
    let mut rows: Vec<_> =
        ports.map(|(port, value)| (&port.name, port.ty, Shape::Scalar, value.clone())).collect();
    for (id, global) in decls.globals.iter().filter(|(_, global)| global.live_out) {
        let value = match global.shape {
            Shape::Scalar => code.load(global.ty, &symbols.global(id)),
            _ => code.load(Type::INT, &symbols.global(id)),
        };
        rows.push((&global.name, global.ty, global.shape, value));
    }
    rows.sort_by_key(|row| row.0);
    for (name, ty, shape, value) in rows {
        let name = name_address(decls, name);
        if shape == Shape::Scalar {
            let word = code.pack(ty, &value);
            code.support("show_variable", &[&name, &kind(ty), &word]);
        } else {
            let is_field = u8::from(shape == Shape::Field);
            // At the root of the tree, every bit of the key is still to come.
            let (shift, key) = (i64::BITS, 0);
            code.support("show_elements", &[&name, &kind(ty), &is_field, &value, &shift, &key]);
        }
    }
    code.support("leave", &[&0]);
    code.run("unreachable");
}
