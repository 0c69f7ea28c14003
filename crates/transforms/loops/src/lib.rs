//! Loop optimizations, on SSA form.

mod licm;
mod preheader;

pub use licm::Licm;
