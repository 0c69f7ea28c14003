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

    fn footprint(&self) -> usize {
        // A value that owns memory is taken to list as many alternatives as it may.
        let listed = if std::mem::needs_drop::<D>() { self.max_values } else { 0 };
        let cell = listed.saturating_mul(size_of::<i64>()).saturating_add(size_of::<D>());
        self.cells.len().saturating_mul(cell).saturating_add(size_of::<Self>())
    }
}
