//! Control-flow clean-up, jump threading and block layout.

mod duplicate_tails;
mod layout;
mod short_circuit;
mod simplify;
mod thread;

pub use duplicate_tails::DuplicateTails;
pub use layout::Layout;
pub use short_circuit::ShortCircuit;
pub use simplify::SimplifyCfg;
pub use thread::Thread;
