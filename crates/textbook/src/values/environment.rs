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
    /// How many alternatives a value may list.
    pub(super) max_values: usize,
}

impl<D: ValueDomain> Lattice for Environment<D> {
    fn join(&mut self, other: &Self) -> bool {
        let rose = self.cells.join(&other.cells);
        self.cells.iter_mut().for_each(|cell| cell.limit(self.max_values));
        rose
    }
}
