//! From routines to a module.
//!
//! Scalars and registers become variables. `GP` is the address of one block of data, so offsets
//! from it mean exactly what they do in C. A function that uses `FP` allocates its frame.

mod function;
mod operands;

use hashbrown::HashMap;
use optc_ir::{Data, Effects, FuncDecl, FuncId, Linkage, Module, Signature, Type};
use optc_source::Result;

use crate::outline::Routine;
use crate::runtime::{END_LINE, WRITE};
use crate::symbols::Symbols;
use crate::syntax::{GLOBAL_BYTES, WORD, Word};

/// What all functions can call.
struct Callees {
    /// Each function and how many parameters it has, by the number of its `enter`.
    defined: HashMap<usize, (FuncId, usize)>,
    write: FuncId,
    end_line: FuncId,
}

pub(crate) fn module(routines: &[Routine<'_>]) -> Result<(Module, Symbols)> {
    let mut module = Module::new();
    let mut symbols = Symbols::default();
    let mut operands = routines.iter().flat_map(|it| it.body).flat_map(|it| &it.operands);
    if operands.any(|&(word, _)| word == Word::GlobalPointer) {
        let zeros = vec![0; (GLOBAL_BYTES / WORD) as usize];
        symbols.global_area = Some(module.decls.data.push(Data::new("GP", zeros)));
    }

    // Functions have no names, so with a `main` no other code can call them.
    let is_program = routines.iter().any(|routine| routine.is_main);
    let mut defined = HashMap::new();
    for routine in routines {
        let name =
            if routine.is_main { "main".into() } else { format!("f{}", routine.enter.number) };
        let linkage =
            if is_program && !routine.is_main { Linkage::Internal } else { Linkage::Exported };
        let id = module.declare(FuncDecl::new(name, procedure(routine.parameters), linkage));
        defined.insert(routine.enter.number, (id, routine.parameters));
        if routine.is_main {
            module.decls.entry = Some(id);
        }
    }
    let write = module.declare_external(WRITE, procedure(1), Effects::PURE.with_io());
    let end_line = module.declare_external(END_LINE, procedure(0), Effects::PURE.with_io());
    let callees = Callees { defined, write, end_line };

    for routine in routines {
        let (id, _) = callees.defined[&routine.enter.number];
        let (body, frame) = function::lower(routine, &callees, &mut symbols)?;
        symbols.frames.insert(module.decls.functions[id].name.clone(), frame);
        module.define(id, body);
    }
    Ok((module, symbols))
}

fn procedure(parameters: usize) -> Signature {
    Signature::new(vec![Type::INT; parameters], [])
}
