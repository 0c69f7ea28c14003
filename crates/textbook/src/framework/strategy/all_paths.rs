//! The meet over all paths, by keeping apart the states that different paths bring to a node.
//!
//! A state that another covers is dropped: transfer functions are monotone, so nothing that it leads
//! to could add to any join.

use optc_analysis::dataflow::{Direction, Lattice, OverBudget, Problem, Worklist};
use optc_ir::entity::EntityRef;

use super::Run;

/// The states that paths bring to one node.
struct Arrivals<S> {
    visited: Vec<S>,
    fresh: Vec<S>,
    /// How many there have been, those since dropped included.
    count: usize,
}

impl<S: Lattice> Arrivals<S> {
    /// Adds `state` unless it is covered, and says whether it did.
    fn add(&mut self, state: &S) -> bool {
        let covers = |upper: &S, lower: &S| !upper.clone().join(lower);
        if self.visited.iter().chain(&self.fresh).any(|known| covers(known, state)) {
            return false;
        }
        self.visited.retain(|known| !covers(state, known));
        self.fresh.retain(|known| !covers(state, known));
        self.fresh.push(state.clone());
        self.count += 1;
        true
    }
}

impl<N: EntityRef, P: Problem<N>> Run<'_, N, P> {
    /// The greatest of the inputs that paths bring to each node, whose join is the meet over all
    /// paths. Gives up if more than `bound` arrive at one node.
    ///
    /// Each copy or comparison of a state costs its [footprint](Lattice::footprint) in the budget.
    pub fn all_paths(&mut self, bound: usize) -> Result<Vec<Vec<P::State>>, OverBudget> {
        let mut worklist = Worklist::new(self.graph, &self.search, Direction::Forward);
        let seeded = |state: Option<_>| {
            let fresh = Vec::from_iter(state);
            Arrivals { visited: Vec::new(), count: fresh.len(), fresh }
        };
        let mut arrivals: Vec<_> = self.initial_states().into_iter().map(seeded).collect();
        let seeds = self.order.iter().filter(|node| arrivals[node.index()].count > 0);
        seeds.for_each(|&node| worklist.push(node));
        while let Some(node) = worklist.pop() {
            while let Some(input) = arrivals[node.index()].fresh.pop() {
                self.spend(input.footprint())?;
                let output = self.visit(node, &input)?;
                arrivals[node.index()].visited.push(input);
                for (edge, next) in self.edges(node) {
                    let Some(state) = self.problem.transfer_edge(edge, &output) else { continue };
                    let there = &mut arrivals[next.index()];
                    // Each known state is compared both ways, and the new one is copied.
                    let known = there.visited.len() + there.fresh.len();
                    self.spend((2 * known + 1).saturating_mul(state.footprint()))?;
                    if there.add(&state) {
                        worklist.push(next);
                    }
                    if there.count > bound {
                        return Err(OverBudget);
                    }
                }
                self.record(node, output, || worklist.waiting());
            }
        }
        Ok(arrivals.into_iter().map(|arrivals| arrivals.visited).collect())
    }
}
