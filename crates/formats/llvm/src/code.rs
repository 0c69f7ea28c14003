//! Appending LLVM instructions, for the program's functions and for the code around them.

use std::fmt::{Display, Write};

use optc_ir::{FuncId, Type};

use crate::symbols::{Symbols, llvm_type, result_type};

/// Appends instructions to the text of one LLVM function.
pub(crate) struct Code<'a> {
    pub(crate) out: &'a mut String,
    pub(crate) symbols: &'a Symbols<'a>,
    values: usize,
}

impl<'a> Code<'a> {
    pub(crate) fn new(out: &'a mut String, symbols: &'a Symbols<'a>) -> Code<'a> {
        Code { out, symbols, values: 0 }
    }

    /// Writes an instruction without a result.
    pub(crate) fn run(&mut self, inst: impl Display) {
        let _ = writeln!(self.out, "  {inst}");
    }

    /// Writes an instruction, and gives the name of its result.
    pub(crate) fn value(&mut self, inst: impl Display) -> String {
        self.values += 1;
        let _ = writeln!(self.out, "  %t{} = {inst}", self.values);
        format!("%t{}", self.values)
    }

    pub(crate) fn load(&mut self, ty: Type, address: &str) -> String {
        self.value(format_args!("load {0}, {0}* {address}", llvm_type(ty)))
    }

    pub(crate) fn store(&mut self, ty: Type, address: &str, value: &str) {
        self.run(format_args!("store {0} {value}, {0}* {address}", llvm_type(ty)));
    }

    /// Calls the run-time support with words, for no result.
    pub(crate) fn support(&mut self, name: &str, args: &[&dyn Display]) {
        self.run(format_args!("call void @optc.{name}({})", words(args)));
    }

    /// Calls the run-time support with words, for a word.
    pub(crate) fn ask(&mut self, name: &str, args: &[&dyn Display]) -> String {
        self.value(format_args!("call i64 @optc.{name}({})", words(args)))
    }

    /// The bits of a value, as a word.
    pub(crate) fn pack(&mut self, ty: Type, value: &str) -> String {
        let cast = match llvm_type(ty) {
            "i64" => return value.to_owned(),
            "double" => "bitcast",
            "i64*" => "ptrtoint",
            _ => "zext",
        };
        self.value(format_args!("{cast} {} {value} to i64", llvm_type(ty)))
    }

    /// The value whose bits are `word`.
    pub(crate) fn unpack(&mut self, ty: Type, word: &str) -> String {
        let cast = match llvm_type(ty) {
            "i64" => return word.to_owned(),
            "double" => "bitcast",
            "i64*" => "inttoptr",
            _ => "trunc",
        };
        self.value(format_args!("{cast} i64 {word} to {}", llvm_type(ty)))
    }

    /// Calls a function of the module, and gives its results.
    pub(crate) fn call(&mut self, callee: FuncId, args: &[String]) -> Vec<String> {
        let signature = &self.symbols.module.decls.functions[callee].signature;
        let typed =
            signature.params.iter().zip(args).map(|(&ty, arg)| format!("{} {arg}", llvm_type(ty)));
        let (ty, name) = (result_type(&signature.results), self.symbols.function(callee));
        let call = format!("call {ty} {name}({})", typed.collect::<Vec<_>>().join(", "));
        if signature.results.is_empty() {
            self.run(call);
            return Vec::new();
        }
        let all = self.value(call);
        match signature.results.len() {
            1 => vec![all],
            count => (0..count)
                .map(|at| self.value(format_args!("extractvalue {ty} {all}, {at}")))
                .collect(),
        }
    }
}

fn words(args: &[&dyn Display]) -> String {
    args.iter().map(|arg| format!("i64 {arg}")).collect::<Vec<_>>().join(", ")
}
