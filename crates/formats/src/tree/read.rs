//! From text or nodes to a module.

use std::sync::Arc;

use optc_ir::{Module, Target};

use super::code::UnitCode;
use super::{TreeDialect, Unit, Year, detect, parse, survey};
use crate::{Diagnostic, ReadOptions, Source};

/// The module that `unit` means under the conventions of `year`. It need not be lowered.
///
/// # Errors
/// If the unit is malformed, as when it defines a label twice.
pub fn lower(unit: &Unit, year: Year) -> Result<Module, Diagnostic> {
    module(&UnitCode::of(unit).map_err(Diagnostic::error)?, year, &mut Vec::new())
}

pub(crate) fn read(
    source: &Source,
    options: &ReadOptions,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Module, Diagnostic> {
    if options.live_out.as_ref().is_some_and(|names| !names.is_empty()) {
        let message = "the live-out variables are ignored: tree IR shows only what it prints";
        warnings.push(Diagnostic::warning(message));
    }
    let (unit, spellings) = parse::unit(source)?;
    let year = match options.tree_year {
        Some(year) => year,
        None => detect::refuse_2016(&unit).map(|()| detect::year(&unit, spellings, warnings))?,
    };
    module(&unit, year, warnings)
}

/// Whether `text` starts as a unit does.
pub(crate) fn is_tree(text: &str) -> bool {
    let head = text.trim_start().strip_prefix('(').unwrap_or_default().trim_start();
    ["COMPUNIT", "FUNC ", "SEQ"].iter().any(|word| head.starts_with(word))
}

fn module(
    unit: &UnitCode<'_>,
    year: Year,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Module, Diagnostic> {
    let mut module = Module::new();
    let symbols = survey::declare(unit, year, &mut module, warnings)?;
    for &(id, code) in &symbols.bodies {
        let body =
            super::lower::function(code, id, year, &module.decls, &symbols.addresses, warnings)?;
        module.define(id, body);
    }
    module.decls.name = Some(unit.name.to_owned());
    module.target = Target::TREE;
    module.dialect = Some(Arc::new(TreeDialect { year, unit_name: unit.name.to_owned() }));
    Ok(module)
}
