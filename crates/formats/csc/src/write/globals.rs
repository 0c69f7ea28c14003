//! The words above `GP` that a program from another format needs: one for each global, and one for
//! each result that a function hands back.

use optc_ir::entity::EntityRef;
use optc_ir::{GlobalId, Module, Shape, WriteError};
use optc_source::Names;

use super::code::Arg;
use super::homes::SPELLING;
use crate::FORMAT;
use crate::symbols::Symbols;
use crate::syntax::{GLOBAL_BYTES, WORD};

/// The offset of each word, as an operand.
pub(super) struct Globals {
    bases: Vec<Arg>,
    first_result: usize,
}

impl Globals {
    pub(super) fn new(module: &Module, symbols: &Symbols) -> Result<Globals, WriteError> {
        let decls = &module.decls;
        let refuse =
            |name: &str, why| Err(WriteError::new(FORMAT, &format!("`{name}`"), why, None));
        if let Some(array) = decls.globals.values().find(|it| it.shape != Shape::Scalar) {
            return refuse(&array.name, "it has no arrays without bounds");
        }
        let results = module.bodies().map(|(id, _)| decls.functions[id].signature.results.len());
        let results = std::iter::repeat_n("result", results.max().unwrap_or(0));
        let room = if symbols.global_area.is_some() { 0 } else { GLOBAL_BYTES };

        let mut names = Names::<GlobalId>::new(SPELLING, 0, decls.globals.len());
        let mut bases = Vec::new();
        for name in decls.globals.values().map(|it| it.name.as_str()).chain(results) {
            let offset = room - WORD * (bases.len() as i64 + 1);
            if offset < 0 {
                return refuse(name, "its 32,768 bytes of globals are used up");
            }
            bases.push(Arg::Named(format!("{}_base", names.fresh(name)).into(), offset));
        }
        Ok(Globals { bases, first_result: decls.globals.len() })
    }

    pub(super) fn variable(&self, id: GlobalId) -> Arg {
        self.bases[id.index()].clone()
    }

    pub(super) fn result(&self, index: usize) -> Arg {
        self.bases[self.first_result + index].clone()
    }
}
