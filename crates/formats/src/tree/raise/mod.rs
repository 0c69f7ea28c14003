//! From IR to canonical tree IR.
//!
//! `plan` and `results` decide which values need no MOVE, `body` builds the statements, and
//! `unit` holds what the functions share: names and static data.

mod body;
mod expression;
mod output;
mod plan;
mod results;
mod truth;
mod unit;

use std::sync::Arc;

use optc_ir::{Module, Target};

use super::{Func, Stmt, TreeDialect, Unit, Year};
use crate::{Format, WriteError};
use body::Body;
use unit::Shared;

const FORMAT: Format = Format::Tree;

/// The name of a unit whose source gives it none.
const UNIT_NAME: &str = "program";

const MAIN: &str = "_Imain_paai";
const PRINT: &str = "_Iprint_pai";
const PRINTLN: &str = "_Iprintln_pai";
const UNPARSE_INT: &str = "_IunparseInt_aii";
const ASSERT: &str = "_Iassert_pb";

/// The size of a word of memory, in bytes.
const WORD: i64 = 8;

/// The canonical lowered trees of `module`, in the year of its [`TreeDialect`] or else the latest.
///
/// # Errors
/// If the module is in SSA form, or has something that tree IR lacks, such as floats.
pub fn raise(module: &Module) -> Result<Unit, WriteError> {
    let dialect = crate::dialect_of::<TreeDialect>(module);
    let mut shared = Shared::new(module, dialect.map_or_else(Year::default, |it| it.year))?;
    let mut funcs = Vec::new();
    for (id, func) in module.bodies() {
        let body = Stmt::Seq(Body::new(&mut shared, id, func).statements()?);
        funcs.push(Func { name: shared.function(id).to_owned(), body });
    }
    let name = dialect.map(|it| it.unit_name.as_str()).or(module.decls.name.as_deref());
    shared.finish(name.unwrap_or(UNIT_NAME), funcs)
}

impl TreeDialect {
    /// Makes a module of another format one that is optimized for tree IR and written in it.
    pub(crate) fn adopt(module: &mut Module) {
        let unit_name = module.decls.name.as_deref().unwrap_or(UNIT_NAME).to_owned();
        module.dialect = Some(Arc::new(TreeDialect { year: Year::default(), unit_name }));
        module.target = Target::TREE;
    }

    /// The text of a module that has this dialect.
    pub(crate) fn write(&self, module: &Module) -> Result<String, WriteError> {
        raise(module).map(|unit| super::print(&unit, self.year))
    }
}

fn allocator(year: Year) -> &'static str {
    if year >= Year::Y2023 { "_eta_alloc" } else { "_xi_alloc" }
}
