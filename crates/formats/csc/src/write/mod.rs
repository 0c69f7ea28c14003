//! From a module to csc code.
//!
//! `body` selects the instructions of each function, `homes` decides where its variables live,
//! `globals` lays out the area above `GP`, and `code` numbers and prints the result.

mod body;
mod code;
mod globals;
mod homes;
mod operations;

use optc_ir::{Module, WriteError};

use crate::FORMAT;
use crate::symbols::Symbols;
use crate::syntax::Opcode;
use body::Body;
use code::Code;
use globals::Globals;

pub(crate) fn module(module: &Module, symbols: &Symbols) -> Result<String, WriteError> {
    if let Some(&first) = module.decls.constructors.first() {
        let what = format!("`{}`", module.decls.functions[first].name);
        return Err(WriteError::new(FORMAT, &what, "it has no constructors", None));
    }
    let globals = Globals::new(module, symbols)?;
    let mut code = Code::default();
    code.emit(Opcode::Nop, []);
    for (id, func) in module.bodies() {
        if module.decls.entry == Some(id) {
            code.emit(Opcode::EntryPoint, []);
        }
        Body::new(module, id, func, symbols, &globals, &mut code).write()?;
    }
    code.emit(Opcode::Nop, []);
    Ok(code.to_string())
}
