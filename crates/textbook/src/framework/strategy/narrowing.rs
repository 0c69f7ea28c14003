//! Narrowing, which wins back some of what widening gave away.
//!
//! Inputs that cover all that flows into them still do after one is lowered to what flows in, since
//! transfer functions are monotone. So the descent may stop anywhere.

use std::borrow::Cow;

use optc_analysis::dataflow::{Lattice, OverBudget, Problem};
use optc_ir::entity::EntityRef;

use super::Run;

/// An endless descent is cut off after this many passes.
const MAX_PASSES: usize = 16;

impl<N: EntityRef, P: Problem<N>> Run<'_, N, P>
where
    P::State: PartialEq,
{
    pub(super) fn narrow(&mut self, inputs: &mut [Option<P::State>]) -> Result<(), OverBudget> {
        let (graph, order) = (self.graph, self.order);
        let is_head = |run: &Self, node| {
            graph.predecessors(node).any(|from| from != graph.entry() && run.retreats(from, node))
        };
        if !order.iter().any(|&node| is_head(self, node)) {
            return Ok(());
        }
        // Note what the widened inputs send along each edge.
        let mut on_edges = vec![None; graph.edge_bound()];
        for &node in order {
            let output = inputs[node.index()].as_ref().map(|it| self.problem.transfer(node, it));
            self.send(node, output.as_ref(), &mut on_edges);
        }
        // Lower each input to what arrives, until nothing changes.
        for _ in 0..MAX_PASSES {
            let mut changed = false;
            for &node in order {
                let (input, mut lower) = (&mut inputs[node.index()], self.problem.initial(node));
                for &edge in graph.incoming(node) {
                    lower.join(&on_edges[graph.edge_number(edge)]);
                }
                if let (true, Some(old), Some(next)) = (is_head(self, node), &*input, &mut lower) {
                    let arriving = std::mem::replace(next, old.clone());
                    self.problem.narrow(next, &arriving);
                }
                if lower != *input {
                    (*input, changed) = (lower, true);
                    let output = input.as_ref().map(|it| self.visit(node, it)).transpose()?;
                    self.send(node, output.as_ref(), &mut on_edges);
                    if let Some(output) = output {
                        self.record(node, output, Vec::new);
                    }
                }
            }
            if !changed {
                break;
            }
        }
        Ok(())
    }

    /// Notes what crosses each edge out of `node`.
    fn send(&self, node: N, output: Option<&P::State>, on_edges: &mut [Option<P::State>]) {
        for (edge, _) in self.edges(node) {
            let state = output.and_then(|output| self.problem.transfer_edge(edge, output));
            on_edges[self.graph.edge_number(edge)] = state.map(Cow::into_owned);
        }
    }
}
