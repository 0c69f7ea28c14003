//! Available copies and expressions: what every path has computed and not since disturbed.

mod copies;
mod expressions;
mod history;

pub use copies::{AvailableCopies, Copies};
pub use expressions::{Availability, AvailableExpressions, Computed, Expression, Expressions};
pub use history::History;
