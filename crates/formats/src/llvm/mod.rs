//! Textual LLVM IR, from which clang makes a program that behaves as `optc run` does.
//!
//! Every variable is an `alloca`, which LLVM's first pass promotes. Pointers are written with their
//! types, which LLVM 14 needs and later versions still read.
//!
//! What a program needs at run time is in `runtime.3addr`, which this same writer translates, and
//! in the few bridges to the C library of `runtime.ll`. Only the parts that are used are written.

mod function;
mod inst;
mod startup;
mod symbols;

use std::collections::HashMap;
use std::fmt::Write;

use optc_ir::{Module, Shape};

use crate::{Format, ReadOptions, Source, WriteError};
use symbols::{Symbols, bytes, llvm_type, result_type};

/// The text of `module` as LLVM IR. If the module has an entry, the text has a `main` that takes
/// the arguments of `optc run`, prints what that prints, and exits with 3 on a trap.
///
/// # Errors
/// If an external function has a name that the run-time support needs for itself.
pub fn write_llvm(module: &Module) -> Result<String, WriteError> {
    let source = Source::new("runtime.3addr", include_str!("runtime.3addr"));
    let options = ReadOptions { format: Some(Format::ThreeAddr), ..ReadOptions::default() };
    let runtime = crate::read(&source, &options).expect("the run-time support is valid").module;
    let symbols = Symbols::of_program(module, &runtime)?;

    let mut out = String::new();
    write_storage(&mut out, &symbols);
    for (id, decl) in &module.decls.functions {
        if let Some(func) = module.body(id) {
            function::write(&mut out, &symbols, id, func);
        } else if !symbols.is_provided(id) {
            let params: Vec<_> = decl.signature.params.iter().map(|&ty| llvm_type(ty)).collect();
            let (result, name) = (result_type(&decl.signature.results), symbols.function(id));
            let _ = writeln!(out, "declare {result} {name}({})\n", params.join(", "));
        }
    }
    startup::write(&mut out, &symbols);
    link(&mut out, support(&runtime));
    Ok(out)
}

fn write_storage(out: &mut String, symbols: &Symbols<'_>) {
    let decls = &symbols.module.decls;
    for (id, global) in &decls.globals {
        // An array is the root of a tree in the run-time support.
        let ty = if global.shape == Shape::Scalar { llvm_type(global.ty) } else { "i64" };
        let _ = writeln!(out, "{} = internal global {ty} zeroinitializer", symbols.global(id));
    }
    for (id, input) in &decls.inputs {
        let _ = writeln!(out, "@{id} = internal global {} zeroinitializer", llvm_type(input.ty));
    }
    for (id, data) in &decls.data {
        let words: Vec<_> = data.words.iter().map(|word| format!("i64 {word}")).collect();
        let (name, count, words) = (symbols.data(id), words.len(), words.join(", "));
        let _ = writeln!(out, "{name} = internal global [{count} x i64] [{words}]");
    }
    for (id, text) in &decls.texts {
        let _ = writeln!(out, "{} = private constant {}", symbols.text(id), bytes(text));
    }
    out.push('\n');
}

/// The definition of each symbol of the run-time support, by name.
fn support(runtime: &Module) -> HashMap<String, String> {
    let symbols = Symbols::of_runtime(runtime);
    let mut pieces: Vec<_> =
        include_str!("runtime.ll").split("\n\n").map(|it| format!("{it}\n\n")).collect();
    let mut storage = String::new();
    write_storage(&mut storage, &symbols);
    pieces.extend(storage.lines().map(|line| format!("{line}\n")));
    for (id, func) in runtime.bodies() {
        pieces.push(String::new());
        function::write(pieces.last_mut().expect("it was just added"), &symbols, id, func);
    }
    let named = |piece: String| Some((mentions(&piece).next()?.to_owned(), piece.clone()));
    pieces.into_iter().filter_map(named).collect()
}

/// Appends the pieces that `out` mentions, those that they mention, and so on.
fn link(out: &mut String, mut pieces: HashMap<String, String>) {
    let mut searched = 0;
    while searched < out.len() {
        let needed: String =
            mentions(&out[searched..]).filter_map(|name| pieces.remove(name)).collect();
        searched = out.len();
        out.push_str(&needed);
    }
}

/// The global names in `text` that need no quotes.
fn mentions(text: &str) -> impl Iterator<Item = &str> {
    text.split('@').skip(1).filter_map(|rest| rest.split(|c| !symbols::is_plain(c)).next())
}
