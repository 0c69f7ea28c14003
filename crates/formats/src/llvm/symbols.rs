//! How types, constants and names are spelled in LLVM IR.

use std::fmt::Write;

use optc_ir::entity::{EntitySet, SecondaryMap};
use optc_ir::{Const, FuncId, GlobalId, Linkage, Module, Op, TextId, Type};

use crate::WriteError;

/// What the run-time support takes from the C library, and `main`.
const RESERVED: [&str; 10] = [
    "main", "calloc", "free", "exit", "putchar", "getchar", "printf", "dprintf", "fflush", "strtod",
];

/// The global names of a module.
pub(super) struct Symbols<'a> {
    pub(super) module: &'a Module,
    /// What sets the names of the run-time support apart.
    prefix: &'static str,
    functions: SecondaryMap<FuncId, String>,
    provided: EntitySet<FuncId>,
    /// The functions whose addresses are taken.
    pub(super) addressed: Vec<FuncId>,
    /// How many words carry the arguments and results of an indirect call.
    pub(super) frame_words: usize,
}

impl<'a> Symbols<'a> {
    fn new(module: &'a Module, prefix: &'static str) -> Symbols<'a> {
        let (mut addressed, mut frame_words) = (EntitySet::new(), 1);
        for (_, func) in module.bodies() {
            let passed =
                func.layout.iter().flat_map(|&b| &func[b].edges).flat_map(|edge| &edge.args);
            for operand in func.insts().flat_map(|inst| func.args(inst)).chain(passed) {
                if let Some(Const::Func(id)) = operand.as_const() {
                    let signature = &module.decls.functions[id].signature;
                    frame_words =
                        frame_words.max(signature.params.len()).max(signature.results.len());
                    addressed.insert(id);
                }
            }
            for call in func.insts().filter(|&inst| func.op(inst) == Op::CallIndirect) {
                frame_words = frame_words.max(func.args(call).len()).max(func.results(call).len());
            }
        }
        let (functions, provided) = (SecondaryMap::new(), EntitySet::new());
        Symbols {
            module,
            prefix,
            functions,
            provided,
            addressed: addressed.iter().collect(),
            frame_words,
        }
    }

    pub(super) fn of_runtime(runtime: &'a Module) -> Symbols<'a> {
        let mut symbols = Symbols::new(runtime, "optc.");
        for (id, decl) in &runtime.decls.functions {
            symbols.functions[id] = format!("@optc.{}", decl.name);
        }
        symbols
    }

    /// Externals keep their names, and so do the exported functions of a library. The others get a
    /// prefix, so that LLVM cannot take them for the C library's.
    pub(super) fn of_program(
        module: &'a Module,
        runtime: &Module,
    ) -> Result<Symbols<'a>, WriteError> {
        let mut symbols = Symbols::new(module, "");
        for (id, decl) in &module.decls.functions {
            let name = decl.name.as_str();
            let is_free = !(RESERVED.contains(&name) || name.contains('.') || is_numbered(name));
            let supplied = library_name(name).and_then(|name| runtime.decls.function_named(name));
            let supplied = supplied.map(|id| &runtime.decls.functions[id]);
            symbols.functions[id] = match (decl.linkage, supplied) {
                (Linkage::External, Some(own)) if own.signature == decl.signature => {
                    symbols.provided.insert(id);
                    format!("@optc.{}", own.name)
                }
                (Linkage::External, _) if !is_free => {
                    let message = format!(
                        "llvm cannot write the external function `{name}`: the run-time support needs that name"
                    );
                    return Err(WriteError { message, loc: None });
                }
                (Linkage::External, _) => quoted('@', name),
                (Linkage::Exported, _) if is_free && module.decls.entry.is_none() => {
                    quoted('@', name)
                }
                _ => quoted('@', &format!("fn.{name}")),
            };
        }
        Ok(symbols)
    }

    pub(super) fn function(&self, id: FuncId) -> &str {
        &self.functions[id]
    }

    pub(super) fn data(&self, id: optc_ir::DataId) -> String {
        format!("@{}{id}", self.prefix)
    }

    /// Whether other object files can call the function.
    pub(super) fn is_visible(&self, id: FuncId) -> bool {
        self.prefix.is_empty()
            && !self.functions[id].trim_start_matches(['@', '"']).starts_with("fn.")
    }

    /// Whether the run-time support defines this external function.
    pub(super) fn is_provided(&self, id: FuncId) -> bool {
        self.provided.contains(id)
    }

    pub(super) fn global(&self, id: GlobalId) -> String {
        quoted('@', &format!("{}var.{}", self.prefix, self.module.decls.globals[id].name))
    }

    pub(super) fn text(&self, id: TextId) -> String {
        format!("@{}{id}", self.prefix)
    }

    pub(super) fn constant(&self, value: Const) -> String {
        let decls = &self.module.decls;
        match value {
            Const::Int(number) => number.to_string(),
            Const::Bool(truth) => truth.to_string(),
            Const::Float(number) => format!("0x{:016X}", number.get().to_bits()),
            Const::Char(character) => u32::from(character).to_string(),
            Const::Text(id) => text_address(&self.text(id), &decls.texts[id]),
            Const::Func(id) => format!("ptrtoint (void (i64*)* @{id} to i64)"),
            Const::Data(id) => {
                format!(
                    "ptrtoint ([{} x i64]* {} to i64)",
                    decls.data[id].words.len(),
                    self.data(id)
                )
            }
            _ => "zeroinitializer".to_owned(),
        }
    }
}

/// Whether `name` is like those that ids get, such as `data0`.
fn is_numbered(name: &str) -> bool {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    stem != name && ["fn", "data", "text", "input", "name"].contains(&stem)
}

/// What the run-time support calls a library function of tree IR.
fn library_name(name: &str) -> Option<&str> {
    match name {
        "_xi_alloc" | "_eta_alloc" => Some("_eta_alloc"),
        "_xi_out_of_bounds" | "_eta_out_of_bounds" => Some("_eta_out_of_bounds"),
        _ => name.starts_with("_I").then_some(name),
    }
}

/// A string is an address, and every cell of a region is a word.
pub(super) fn llvm_type(ty: Type) -> &'static str {
    match ty {
        Type::BOOL => "i1",
        Type::FLOAT => "double",
        Type::CHAR => "i32",
        _ if ty.is_pointer() => "i64*",
        _ => "i64",
    }
}

/// The number by which the run-time support knows a type.
pub(super) fn kind(ty: Type) -> usize {
    let scalars = [Type::INT, Type::BOOL, Type::FLOAT, Type::CHAR, Type::TEXT];
    scalars.iter().position(|&known| known == ty).unwrap_or(scalars.len())
}

pub(super) fn result_type(results: &[Type]) -> String {
    match results {
        [] => "void".to_owned(),
        &[only] => llvm_type(only).to_owned(),
        _ => format!(
            "{{ {} }}",
            results.iter().map(|&ty| llvm_type(ty)).collect::<Vec<_>>().join(", ")
        ),
    }
}

pub(super) fn is_plain(c: char) -> bool {
    c.is_ascii_alphanumeric() || "._".contains(c)
}

/// `name` after its sigil, in quotes if it needs them.
pub(super) fn quoted(sigil: char, name: &str) -> String {
    if name.chars().all(is_plain) && name.starts_with(|c: char| !c.is_ascii_digit()) {
        return format!("{sigil}{name}");
    }
    // A name cannot hold a zero byte, and a backslash keeps the stand-in for one unique.
    format!("{sigil}\"{}\"", escaped(&name.replace('\\', "\\\\").replace('\0', "\\0")))
}

/// The type and value of a string constant. It ends in a byte that UTF-8 never has.
pub(super) fn bytes(text: &str) -> String {
    format!("[{} x i8] c\"{}\\FF\"", text.len() + 1, escaped(text))
}

/// The address of the constant `symbol`, which holds the [`bytes`] of `text`.
pub(super) fn text_address(symbol: &str, text: &str) -> String {
    format!("ptrtoint ([{} x i8]* {symbol} to i64)", text.len() + 1)
}

fn escaped(text: &str) -> String {
    let mut out = String::new();
    for byte in text.bytes() {
        if (b' '..=b'~').contains(&byte) && !b"\"\\@".contains(&byte) {
            out.push(byte.into());
        } else {
            let _ = write!(out, "\\{byte:02X}");
        }
    }
    out
}
