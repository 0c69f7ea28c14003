//! How types, constants and names are spelled in LLVM IR.

use std::collections::HashSet;
use std::fmt::Write;

use optc_ir::entity::{EntityRef, EntitySet, SecondaryMap};
use optc_ir::{Const, FuncId, GlobalId, Linkage, Module, Op, TextId, Type};
use optc_source::WriteError;

/// What every symbol starts with that is not the program's to name.
pub(crate) const OWN: &str = "optc.";

/// LLVM cuts local names short, so an internal name shows only this much of the source's.
const MAX_HINT_LEN: usize = 64;

/// The global names of a module.
pub(crate) struct Symbols<'a> {
    pub(crate) module: &'a Module,
    /// What the names of its storage start with.
    prefix: &'static str,
    functions: SecondaryMap<FuncId, String>,
    provided: EntitySet<FuncId>,
    /// The names that other object files see.
    pub(crate) kept: HashSet<&'a str>,
    /// The functions whose addresses are taken.
    pub(crate) addressed: Vec<FuncId>,
    /// How many words carry the arguments and results of an indirect call.
    pub(crate) frame_words: usize,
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
            kept: HashSet::new(),
            addressed: addressed.iter().collect(),
            frame_words,
        }
    }

    pub(crate) fn of_runtime(runtime: &'a Module) -> Symbols<'a> {
        let mut symbols = Symbols::new(runtime, "optc.support.");
        for (id, decl) in &runtime.decls.functions {
            symbols.functions[id] = format!("@{OWN}{}", decl.name);
        }
        symbols
    }

    /// Externals keep their names, and so do the exported functions of a library. The others get a
    /// prefix, so that LLVM cannot take them for the C library's.
    pub(crate) fn of_program(
        module: &'a Module,
        runtime: &Module,
    ) -> Result<Symbols<'a>, WriteError> {
        let mut symbols = Symbols::new(module, OWN);
        for (id, decl) in &module.decls.functions {
            let name = decl.name.as_str();
            let supplied = library_name(name).and_then(|name| runtime.decls.function_named(name));
            let supplied = supplied.map(|id| &runtime.decls.functions[id]);
            symbols.functions[id] = match (decl.linkage, supplied) {
                (Linkage::External, Some(own)) if own.signature == decl.signature => {
                    symbols.provided.insert(id);
                    format!("@{OWN}{}", own.name)
                }
                (Linkage::External, _) => symbols.keep(name)?,
                (Linkage::Exported, _) if symbols.is_library() => symbols.keep(name)?,
                _ => format!("@{OWN}{id}.{}", hint(name)),
            };
        }
        Ok(symbols)
    }

    /// The symbol of a function that other object files know as `name`.
    fn keep(&mut self, name: &'a str) -> Result<String, WriteError> {
        let problem = if name == "main" && !self.is_library() {
            "the program's own start has that name"
        } else if name.is_empty() || name.starts_with("llvm.") || name.contains(['\0', '\x01']) {
            "LLVM does not allow that name"
        } else {
            self.kept.insert(name);
            let is_bare = name.chars().all(is_plain)
                && !name.starts_with(|c: char| c.is_ascii_digit())
                && !name.starts_with(OWN);
            return Ok(if is_bare {
                format!("@{name}")
            } else {
                format!("@\"{}\"", escaped(name))
            });
        };
        let message =
            format!("llvm cannot write the function `{}`: {problem}", name.escape_debug());
        Err(WriteError::unplaced(message))
    }

    /// Gives the internal symbols of `text` another prefix if a kept name starts with [`OWN`].
    /// Such a name is in quotes, and `@` is escaped within quotes, so nothing else changes.
    pub(crate) fn set_apart(&self, text: String) -> String {
        let mut prefix = OWN.to_owned();
        while self.kept.iter().any(|name| name.starts_with(&prefix)) {
            prefix.insert(0, '_');
        }
        if prefix == OWN { text } else { text.replace(&format!("@{OWN}"), &format!("@{prefix}")) }
    }

    pub(crate) fn is_library(&self) -> bool {
        self.module.decls.entry.is_none()
    }

    pub(crate) fn function(&self, id: FuncId) -> &str {
        &self.functions[id]
    }

    pub(crate) fn data(&self, id: optc_ir::DataId) -> String {
        format!("@{}{id}", self.prefix)
    }

    /// Whether other object files can call the function.
    pub(crate) fn is_visible(&self, id: FuncId) -> bool {
        self.kept.contains(self.module.decls.functions[id].name.as_str())
    }

    /// Whether the module may define `memset` or the like, to which LLVM might add calls of its own.
    pub(crate) fn may_replace_builtins(&self) -> bool {
        self.is_library() && !self.kept.is_empty()
    }

    /// Whether the run-time support defines this external function.
    pub(crate) fn is_provided(&self, id: FuncId) -> bool {
        self.provided.contains(id)
    }

    pub(crate) fn global(&self, id: GlobalId) -> String {
        format!("@{}var{}.{}", self.prefix, id.index(), hint(&self.module.decls.globals[id].name))
    }

    pub(crate) fn text(&self, id: TextId) -> String {
        format!("@{}{id}", self.prefix)
    }

    pub(crate) fn constant(&self, value: Const) -> String {
        let decls = &self.module.decls;
        match value {
            Const::Int(number) => number.to_string(),
            Const::Bool(truth) => truth.to_string(),
            Const::Float(number) => format!("0x{:016X}", number.get().to_bits()),
            Const::Char(character) => u32::from(character).to_string(),
            Const::Text(id) => text_address(&self.text(id), &decls.texts[id]),
            Const::Func(id) => format!("ptrtoint (void (i64*)* @{OWN}{id} to i64)"),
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

/// What the run-time support calls a library function of tree IR or csc.
fn library_name(name: &str) -> Option<&str> {
    match name {
        "_xi_alloc" | "_eta_alloc" | "_I_alloc_i" => Some("_eta_alloc"),
        "_xi_out_of_bounds" | "_eta_out_of_bounds" | "_I_outOfBounds_p" => {
            Some("_eta_out_of_bounds")
        }
        "csc_write" | "csc_wrl" => Some(name),
        _ => name.starts_with("_I").then_some(name),
    }
}

/// A string is an address, and every cell of a region is a word.
pub(crate) fn llvm_type(ty: Type) -> &'static str {
    match ty {
        Type::BOOL => "i1",
        Type::FLOAT => "double",
        Type::CHAR => "i32",
        _ if ty.is_pointer() => "i64*",
        _ => "i64",
    }
}

/// The number by which the run-time support knows a type.
pub(crate) fn kind(ty: Type) -> usize {
    let scalars = [Type::INT, Type::BOOL, Type::FLOAT, Type::CHAR, Type::TEXT];
    scalars.iter().position(|&known| known == ty).unwrap_or(scalars.len())
}

pub(crate) fn result_type(results: &[Type]) -> String {
    match results {
        [] => "void".to_owned(),
        &[only] => llvm_type(only).to_owned(),
        _ => format!(
            "{{ {} }}",
            results.iter().map(|&ty| llvm_type(ty)).collect::<Vec<_>>().join(", ")
        ),
    }
}

pub(crate) fn is_plain(c: char) -> bool {
    c.is_ascii_alphanumeric() || "._".contains(c)
}

/// Enough of `name` to recognise it by, in characters that need no quotes. A number beside it makes
/// the symbol unique.
pub(crate) fn hint(name: &str) -> String {
    name.chars().take(MAX_HINT_LEN).map(|c| if is_plain(c) { c } else { '_' }).collect()
}

/// The type and value of a string constant. It ends in a byte that UTF-8 never has.
pub(crate) fn bytes(text: &str) -> String {
    format!("[{} x i8] c\"{}\\FF\"", text.len() + 1, escaped(text))
}

/// The address of the constant `symbol`, which holds the [`bytes`] of `text`.
pub(crate) fn text_address(symbol: &str, text: &str) -> String {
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
