//! Writing a module as the tree IR of its year.

use std::sync::Arc;

use optc_ir::{Dialect, Module, Op, Rel, Target, WriteError};

use crate::Year;
use crate::notation::Notation;
use crate::print::print;
use crate::raise::{FORMAT, raise_as, unit_name, write_fragment};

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

/// What Appel's trees have no operator for. They compare only to jump.
const NOT_IN_APPEL: &[Op] = &[
    Op::Rem,
    Op::MulHigh,
    Op::Not,
    Op::Flag(Rel::Eq),
    Op::Flag(Rel::Ne),
    Op::Flag(Rel::Lt),
    Op::Flag(Rel::Le),
    Op::Flag(Rel::Gt),
    Op::Flag(Rel::Ge),
    Op::Flag(Rel::ULt),
    Op::Flag(Rel::ULe),
    Op::Flag(Rel::UGt),
    Op::Flag(Rel::UGe),
];

/// Marks a module as statements that stand in no unit.
#[derive(Debug)]
pub(crate) struct FragmentDialect {
    pub(crate) notation: Notation,
    pub(crate) year: Year,
}

impl FragmentDialect {
    pub(crate) fn stamp(self, module: &mut Module) {
        module.target = Target::TREE;
        module.target.two_way_branches = self.notation.two_labels;
        if self.notation.is_appel && !self.notation.exceeds_appel {
            module.target.lacks = NOT_IN_APPEL;
        }
        module.dialect = Some(Arc::new(self));
    }
}

impl Dialect for FragmentDialect {
    fn format(&self) -> &'static str {
        FORMAT
    }

    fn write(&self, module: &Module) -> Result<String, WriteError> {
        write_fragment(module, self.year, self.notation)
    }

    fn edition(&self) -> Option<u16> {
        Some(self.year.number())
    }
}
