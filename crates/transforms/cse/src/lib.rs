//! Common-subexpression elimination and value numbering.
