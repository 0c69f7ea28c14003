//! The names and sizes that written tree IR relies on.

use crate::Year;

pub(crate) const FORMAT: &str = "tree";

pub(super) const PRINT: &str = "_Iprint_pai";
pub(super) const PRINTLN: &str = "_Iprintln_pai";
pub(super) const UNPARSE_INT: &str = "_IunparseInt_aii";
pub(super) const ASSERT: &str = "_Iassert_pb";

/// The size of a word of memory, in bytes.
pub(super) const WORD: i64 = 8;

pub(super) fn allocator(year: Year) -> &'static str {
    if year >= Year::Y2023 { "_eta_alloc" } else { "_xi_alloc" }
}
