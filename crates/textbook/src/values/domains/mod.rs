//! The value domains that the lecture notes teach, and no pass uses.

mod sign;
mod value_set;
mod zero;

pub use sign::Sign;
pub use value_set::ValueSet;
pub use zero::Zeroness;
