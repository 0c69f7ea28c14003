//! Dead-code elimination, whole and partial.

mod aggressive;
mod dce;
mod sink;

pub use aggressive::Adce;
pub use dce::Dce;
pub use sink::Sink;
