//! From IR to canonical tree IR.
//!
//! `plan` and `results` decide which values need no MOVE, `body` builds the statements, and
//! `unit` holds what the functions share: names and static data. `fragment` writes the statements
//! that came without a unit.

mod body;
mod conventions;
mod expression;
mod fragment;
mod output;
mod plan;
mod results;
mod truth;
mod unit;

use optc_ir::Module;
use optc_source::WriteError;

use crate::{Func, Stmt, Unit, Year};
use body::Body;
use unit::Shared;

pub(crate) use conventions::FORMAT;
pub(crate) use fragment::write_fragment;

/// The name of a unit whose source gives it none.
const UNIT_NAME: &str = "program";

/// The canonical lowered trees of `module`, in the year of its [`TreeDialect`](crate::TreeDialect)
/// or else the latest.
///
/// # Errors
/// If the module is in SSA form, or has something that tree IR lacks, such as floats.
pub fn raise(module: &Module) -> Result<Unit, WriteError> {
    let dialect = module.dialect.as_ref().filter(|dialect| dialect.format() == FORMAT);
    let year = dialect.and_then(|dialect| Year::of(dialect.edition()?));
    raise_as(module, year.unwrap_or_default(), unit_name(module))
}

pub(crate) fn unit_name(module: &Module) -> &str {
    module.decls.name.as_deref().unwrap_or(UNIT_NAME)
}

/// The trees of `module` as a unit of `year` that is called `name`.
pub(crate) fn raise_as(module: &Module, year: Year, name: &str) -> Result<Unit, WriteError> {
    let mut shared = Shared::new(module, year, None)?;
    let mut funcs = Vec::new();
    for (id, func) in module.bodies() {
        let body = Stmt::Seq(Body::new(&mut shared, id, func).statements()?);
        funcs.push(Func { name: shared.function(id).to_owned(), body });
    }
    shared.finish(name, funcs)
}
