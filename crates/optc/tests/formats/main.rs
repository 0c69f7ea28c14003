//! Reading and writing each format, through the public API.

mod bril;
mod bril_errors;
mod bril_write;
mod inputs;
mod listing;
mod listing_expressions;
mod listing_memory;
mod listing_spellings;
mod tree_write;
mod while_lang;
