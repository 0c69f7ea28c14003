//! Writing a module as the tree IR of its year.

use std::sync::Arc;

use optc_ir::{Dialect, Module, Target, WriteError};

use crate::Year;
use crate::print::print;
use crate::raise::{FORMAT, raise_as, unit_name};

/// Marks a module as tree IR of one year.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TreeDialect {
    /// The year whose conventions the module follows.
    pub year: Year,
    /// The name of the COMPUNIT.
    pub unit_name: String,
}

impl TreeDialect {
    /// Makes `module` one that is optimized for tree IR and written in that of `year`.
    pub(crate) fn stamp(module: &mut Module, year: Year) {
        let unit_name = unit_name(module).to_owned();
        module.dialect = Some(Arc::new(TreeDialect { year, unit_name }));
        module.target = Target::TREE;
    }
}

impl Dialect for TreeDialect {
    fn format(&self) -> &'static str {
        FORMAT
    }

    fn write(&self, module: &Module) -> Result<String, WriteError> {
        raise_as(module, self.year, &self.unit_name).map(|unit| print(&unit, self.year))
    }

    fn edition(&self) -> Option<u16> {
        Some(self.year.number())
    }
}
