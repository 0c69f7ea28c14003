//! Iteration to a fixed point, in any order.
//!
//! Inputs only rise, and iteration ends when every equation holds, so without widening the order
//! does not change the result. With it, a node's input rises finitely often along the edges that
//! retreat, which widen, and so by induction on the order also along the others.

use std::collections::VecDeque;

use optc_analysis::dataflow::{Direction, Lattice, OverBudget, Problem, Worklist, raise};
use optc_ir::entity::{EntityRef, SecondaryMap};

use super::{Run, Solver};

impl<N: EntityRef, P: Problem<N>> Run<'_, N, P>
where
    P::State: PartialEq,
{
    /// The input of each node at a fixed point: the least, unless the problem widens. The solvers
    /// that do not iterate have methods of their own, and here stand for [`Solver::Worklist`].
    pub fn iterate(&mut self, solver: Solver) -> Result<Vec<Option<P::State>>, OverBudget> {
        let mut inputs = self.initial_states();
        match solver {
            Solver::RoundRobin => self.round_robin(&mut inputs)?,
            Solver::Fifo | Solver::Lifo => {
                let is_queued = SecondaryMap::new();
                let is_stack = solver == Solver::Lifo;
                self.drain(
                    Queue::Plain { nodes: VecDeque::new(), is_queued, is_stack },
                    &mut inputs,
                )?;
            }
            Solver::Worklist | Solver::Elimination | Solver::Mop => {
                let worklist = Worklist::new(self.graph, &self.search, Direction::Forward);
                self.drain(Queue::Ordered(worklist), &mut inputs)?;
            }
        }
        if P::WIDENS {
            self.narrow(&mut inputs)?;
        }
        Ok(inputs)
    }

    fn drain(
        &mut self,
        mut queue: Queue<N>,
        inputs: &mut [Option<P::State>],
    ) -> Result<(), OverBudget> {
        let mut seeds = self.order.to_vec();
        seeds.retain(|node| inputs[node.index()].is_some());
        if matches!(queue, Queue::Plain { is_stack: true, .. }) {
            seeds.reverse();
        }
        seeds.into_iter().for_each(|node| queue.push(node));
        while let Some(node) = queue.pop() {
            if let Some(output) = self.propagate(node, inputs, |next| queue.push(next))? {
                self.record(node, output, || queue.waiting());
            }
        }
        Ok(())
    }

    fn round_robin(&mut self, inputs: &mut [Option<P::State>]) -> Result<(), OverBudget> {
        let (order, mut changed) = (self.order, true);
        // As in the notes, a change belongs to the pass that reads it.
        let mut is_new: Vec<_> = inputs.iter().map(Option::is_some).collect();
        while std::mem::take(&mut changed) {
            self.work.passes += 1;
            for (at, &node) in order.iter().enumerate() {
                changed |= std::mem::take(&mut is_new[node.index()]);
                let rose = |next: N| is_new[next.index()] = true;
                if let Some(output) = self.propagate(node, inputs, rose)? {
                    self.record(node, output, || order[at + 1..].to_vec());
                }
            }
        }
        Ok(())
    }

    /// Visits `node` if it is reached, and tells `rose` of each successor whose input rises.
    fn propagate(
        &mut self,
        node: N,
        inputs: &mut [Option<P::State>],
        mut rose: impl FnMut(N),
    ) -> Result<Option<P::State>, OverBudget> {
        let Some(input) = &inputs[node.index()] else { return Ok(None) };
        let output = self.visit(node, input)?;
        for (edge, next) in self.edges(node) {
            let Some(arriving) = self.problem.transfer_edge(edge, &output) else { continue };
            let has_risen = match &mut inputs[next.index()] {
                Some(state) if P::WIDENS && self.retreats(node, next) => {
                    self.widen(state, &arriving)
                }
                input => raise(input, arriving),
            };
            if has_risen {
                rose(next);
            }
        }
        Ok(Some(output))
    }

    fn widen(&self, state: &mut P::State, arriving: &P::State) -> bool {
        let mut joined = state.clone();
        let rises = joined.join(arriving);
        if rises {
            self.problem.widen(state, &joined);
        }
        rises
    }
}

/// The nodes that wait for a visit, none of them twice.
enum Queue<N: EntityRef> {
    Ordered(Worklist<N>),
    Plain { nodes: VecDeque<N>, is_queued: SecondaryMap<N, bool>, is_stack: bool },
}

impl<N: EntityRef> Queue<N> {
    fn push(&mut self, node: N) {
        match self {
            Queue::Ordered(worklist) => worklist.push(node),
            Queue::Plain { nodes, is_queued, is_stack } => {
                match (std::mem::replace(&mut is_queued[node], true), is_stack) {
                    (true, _) => {}
                    (false, true) => nodes.push_front(node),
                    (false, false) => nodes.push_back(node),
                }
            }
        }
    }

    fn pop(&mut self) -> Option<N> {
        match self {
            Queue::Ordered(worklist) => worklist.pop(),
            Queue::Plain { nodes, is_queued, .. } => {
                let node = nodes.pop_front()?;
                is_queued[node] = false;
                Some(node)
            }
        }
    }

    fn waiting(&self) -> Vec<N> {
        match self {
            Queue::Ordered(worklist) => worklist.waiting(),
            Queue::Plain { nodes, .. } => nodes.iter().copied().collect(),
        }
    }
}
