//! Conversion into and out of SSA form.
