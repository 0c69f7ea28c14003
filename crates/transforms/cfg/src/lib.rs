//! Control-flow clean-up and block layout.

mod layout;
mod simplify;

pub use layout::Layout;
pub use simplify::SimplifyCfg;
