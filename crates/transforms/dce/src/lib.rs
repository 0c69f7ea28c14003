//! Dead-code elimination.

mod aggressive;
mod dce;

pub use aggressive::Adce;
pub use dce::Dce;
