//! From text or nodes to a module.

use optc_ir::Module;
use optc_source::{Diagnostic, Language, ReadOptions, Source};

use crate::code::UnitCode;
use crate::raise::FORMAT;
use crate::{TreeDialect, Unit, Year, detect, fragment, opening, parse};

/// The module that `unit` means under the conventions of `year`. It need not be lowered.
///
/// # Errors
/// If the unit is malformed, as when it defines a label twice.
pub fn lower(unit: &Unit, year: Year) -> Result<Module, Diagnostic> {
    module(&UnitCode::of(unit).map_err(Diagnostic::error)?, year, &mut Vec::new())
}

/// The `tree` format.
#[derive(Clone, Copy, Debug)]
pub struct Tree;

impl Language for Tree {
    fn detect(&self, text: &str) -> bool {
        opening::is_tree(text)
    }

    fn read(
        &self,
        source: &Source,
        options: &ReadOptions,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Module, Diagnostic> {
        if opening::is_fragment(opening::split_comments(source.text()).1) {
            return fragment::read(source, options, warnings);
        }
        warnings.extend(options.live_out_ignored("tree IR shows only what it prints"));
        let (unit, spellings) = parse::unit(source)?;
        let year = match options.edition.and_then(Year::of) {
            Some(year) => year,
            None => {
                detect::refuse_2016(&unit).map(|()| detect::year(&unit, spellings, warnings))?
            }
        };
        module(&unit, year, warnings)
    }

    fn adopt(&self, module: &mut Module) {
        if !module.is_in_format(FORMAT) {
            TreeDialect::stamp(module, Year::default());
        }
    }
}

fn module(
    unit: &UnitCode<'_>,
    year: Year,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Module, Diagnostic> {
    let mut module = Module::new();
    let symbols = crate::symbols::declare(unit, year, &mut module, warnings)?;
    for &(id, code) in &symbols.bodies {
        let body =
            crate::lower::function(code, id, year, &module.decls, &symbols.addresses, warnings)?;
        module.define(id, body);
    }
    module.decls.name = Some(unit.name.to_owned());
    TreeDialect::stamp(&mut module, year);
    Ok(module)
}
