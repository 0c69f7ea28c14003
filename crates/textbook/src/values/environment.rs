//! The state of a value analysis.

use optc_analysis::ValueDomain;
use optc_analysis::dataflow::Lattice;

/// A value for each variable in the scope of one procedure.
///
/// Read it with [`ValueAnalysis::variable`](super::ValueAnalysis::variable).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Environment<D> {
    /// The variables, in the order of [`Program::scope`](crate::program::Program::scope), and then
    /// the results of the procedure.
    pub(super) cells: Vec<D>,
}

impl<D: ValueDomain> Lattice for Environment<D> {
    fn join(&mut self, other: &Self) -> bool {
        self.cells.join(&other.cells)
    }
}
