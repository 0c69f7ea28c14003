//! The monotone framework on source statements.
//!
//! An analysis is a [`Specification`]. `solve(&program, &spec, &options) -> Result<Solution<State>,
//! SolveError>` finds its states: `solution.before(point)` and `after(point)` give `Option<State>`,
//! joined over contexts. `tabulate(name, &program, &spec, &options) -> Result<Table, SolveError>`
//! puts them in words.

mod options;
mod specification;

pub use optc_analysis::Overflow;
pub use optc_analysis::dataflow::{BitVector, Direction, Lattice, Solver};
pub use options::{Options, SolveError, Uninit};
pub use specification::Specification;
