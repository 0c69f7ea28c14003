//! Textual LLVM IR, from which clang makes a program that behaves as `optc run` does.
//!
//! Every variable is an `alloca`, which LLVM's first pass promotes. Pointers are written with their
//! types, which LLVM 14 needs and later versions still read.
//!
//! What a program needs at run time is in `runtime.3addr`, which this same writer translates, and
//! in the few bridges to the C library of `runtime.ll`. Only the parts that are used are written.
//!
//! External functions and the exported functions of a library keep their names. Every other symbol
//! is internal and starts with `optc.`, so the two kinds cannot collide.

mod code;
mod function;
mod inst;
mod startup;
mod support;
mod symbols;

use std::fmt::Write;

use optc_ir::{Module, Shape};
use optc_source::WriteError;

use symbols::{OWN, Symbols, bytes, llvm_type, result_type};

/// The run-time support as native text. Reading it is the job of another format.
pub const RUNTIME: &str = include_str!("runtime.3addr");

/// The text of `module` as LLVM IR, with what it uses of `runtime`, the module of [`RUNTIME`].
///
/// # Errors
/// If a function must keep a name that LLVM does not allow, or that the run-time support cannot do
/// without.
pub fn write(module: &Module, runtime: &Module) -> Result<String, WriteError> {
    let symbols = Symbols::of_program(module, runtime)?;

    let mut out = String::new();
    write_storage(&mut out, &symbols);
    for (id, decl) in &module.decls.functions {
        if let Some(func) = module.body(id) {
            function::write(&mut out, &symbols, id, func);
        } else if !symbols.is_provided(id) {
            let params: Vec<_> = decl.signature.params.iter().map(|&ty| llvm_type(ty)).collect();
            let (result, name) = (result_type(&decl.signature.results), symbols.function(id));
            let _ = writeln!(out, "declare {result} {name}({}) nobuiltin\n", params.join(", "));
        }
    }
    startup::write(&mut out, &symbols);
    support::link(&mut out, runtime, &symbols.kept)?;
    Ok(symbols.set_apart(out))
}

fn write_storage(out: &mut String, symbols: &Symbols<'_>) {
    let decls = &symbols.module.decls;
    for (id, global) in &decls.globals {
        // An array is the root of a tree in the run-time support.
        let ty = if global.shape == Shape::Scalar { llvm_type(global.ty) } else { "i64" };
        let _ = writeln!(out, "{} = internal global {ty} zeroinitializer", symbols.global(id));
    }
    for (id, input) in &decls.inputs {
        let _ =
            writeln!(out, "@{OWN}{id} = internal global {} zeroinitializer", llvm_type(input.ty));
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
