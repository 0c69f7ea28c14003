//! The worklist solver.
//!
//! Each node has an input state, which starts as low as possible and only rises. Whenever it
//! rises the node is queued; visiting a node joins its output into its neighbours' inputs. With
//! monotone transfer functions no input ever passes the least fixed point, and when the queue is
//! empty every equation holds, so the result is that fixed point whatever the order.
//!
//! The order decides only the speed. A strongly connected component is finished before any that
//! it flows into, and within one the queued nodes are swept in reverse postorder (postorder for a
//! backward problem), so a node outside every cycle is visited once.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::marker::PhantomData;

use optc_graph::{Components, DepthFirst, EdgeRef, Graph, table};
use optc_ir::entity::{EntityRef, SecondaryMap};

use super::Lattice;

/// Which way facts travel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Direction {
    /// Along the edges.
    Forward,
    /// Against the edges.
    Backward,
}

/// A system of dataflow equations over nodes of type `N`. Its transfer functions must be monotone.
///
/// Below every state lies "not reached", which is written `None`.
pub trait Problem<N> {
    /// What is known at one point.
    type State: Lattice;

    /// Which way facts travel.
    const DIRECTION: Direction;

    /// The input of `node` before anything flows into it.
    fn initial(&self, node: N) -> Option<Self::State>;

    /// The output of `node`, given its input.
    fn transfer(&mut self, node: N, input: &Self::State) -> Self::State;

    /// What crosses `edge`, given the `output` that [`Problem::transfer`] has just returned.
    fn transfer_edge<'s>(
        &self,
        _edge: EdgeRef<N>,
        output: &'s Self::State,
    ) -> Option<Cow<'s, Self::State>> {
        Some(Cow::Borrowed(output))
    }

    /// Whether states can rise for so long that they must be widened on cycles. The `Run` of the
    /// lecture notes does that; [`solve`] does not.
    const WIDENS: bool = false;

    /// Raises `state` at least to `next`, which covers it, and so far that it cannot rise for ever.
    fn widen(&self, state: &mut Self::State, next: &Self::State) {
        state.clone_from(next);
    }

    /// Lowers a widened `state` at most to `next`.
    fn narrow(&self, state: &mut Self::State, next: &Self::State) {
        state.clone_from(next);
    }

    /// How much of the budget a visit to `node` takes.
    fn cost(&self, _node: N) -> usize {
        1
    }
}

/// The least fixed point of a [`Problem`].
#[derive(Clone, Debug)]
pub struct Solution<N, S> {
    inputs: Vec<Option<S>>,
    nodes: PhantomData<N>,
}

impl<N: EntityRef, S> Solution<N, S> {
    /// The state before `node` in a forward problem, and after it in a backward one.
    #[inline]
    pub fn input(&self, node: N) -> Option<&S> {
        self.inputs[node.index()].as_ref()
    }
}

/// The solver gave up before it reached a fixed point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OverBudget;

/// Solves `problem` on the nodes that `search` reached, in visits that cost at most `budget`.
pub fn solve<N: EntityRef, P: Problem<N>>(
    graph: &Graph<N>,
    search: &DepthFirst<N>,
    problem: &mut P,
    mut budget: usize,
) -> Result<Solution<N, P::State>, OverBudget> {
    let mut worklist = Worklist::new(graph, search, P::DIRECTION);
    let mut inputs = vec![None; graph.bound()];
    for &node in search.reverse_postorder() {
        if let Some(state) = problem.initial(node) {
            inputs[node.index()] = Some(state);
            worklist.push(node);
        }
    }
    while let Some(node) = worklist.pop() {
        budget = budget.checked_sub(problem.cost(node)).ok_or(OverBudget)?;
        let input = inputs[node.index()].as_ref().expect("a queued node has been reached");
        let output = problem.transfer(node, input);
        let mut flow = |edge, next: N| {
            let Some(state) = problem.transfer_edge(edge, &output) else { return };
            if raise(&mut inputs[next.index()], state) {
                worklist.push(next);
            }
        };
        if P::DIRECTION == Direction::Forward {
            for (index, &target) in (0..).zip(graph.successors(node)) {
                flow(EdgeRef { source: node, index }, target);
            }
        } else {
            for &edge in graph.incoming(node).iter().filter(|edge| search.reaches(edge.source)) {
                flow(edge, edge.source);
            }
        }
    }
    Ok(Solution { inputs, nodes: PhantomData })
}

/// Joins what is `arriving` into `input`, and says whether that rose.
pub fn raise<S: Lattice>(input: &mut Option<S>, arriving: Cow<'_, S>) -> bool {
    if let Some(state) = input {
        return state.join(&arriving);
    }
    *input = Some(arriving.into_owned());
    true
}

/// When a queued node is visited. Earlier fields count for more.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Turn {
    component: u32,
    sweep: u32,
    position: u32,
}

/// The nodes that wait for a visit, in the order that the module describes.
pub struct Worklist<N: EntityRef> {
    order: Vec<N>,
    /// Each node's turn in the first sweep of its component.
    first_turn: SecondaryMap<N, Turn>,
    is_queued: SecondaryMap<N, bool>,
    queue: BinaryHeap<Reverse<Turn>>,
    now: Option<Turn>,
}

impl<N: EntityRef> Worklist<N> {
    /// An empty worklist for the nodes that `search` reached.
    pub fn new(graph: &Graph<N>, search: &DepthFirst<N>, direction: Direction) -> Self {
        let components = Components::new(graph, search);
        let mut order = components.order().to_vec();
        if direction == Direction::Backward {
            order.reverse();
        }
        let mut first_turn = table(graph.bound(), Turn::default());
        let mut positions = 0..;
        let grouped = order.chunk_by(|&a, &b| components.of(a) == components.of(b));
        for (component, nodes) in (0..).zip(grouped) {
            for (&node, position) in nodes.iter().zip(&mut positions) {
                first_turn[node] = Turn { component, sweep: 0, position };
            }
        }
        let is_queued = table(graph.bound(), false);
        Worklist { order, first_turn, is_queued, queue: BinaryHeap::new(), now: None }
    }

    /// Queues `node`, unless it is waiting already.
    pub fn push(&mut self, node: N) {
        if std::mem::replace(&mut self.is_queued[node], true) {
            return;
        }
        let mut turn = self.first_turn[node];
        if let Some(now) = self.now.filter(|now| now.component == turn.component) {
            // A node that this sweep has passed waits for the next.
            turn.sweep = now.sweep + u32::from(turn.position <= now.position);
        }
        self.queue.push(Reverse(turn));
    }

    /// The queued nodes, next first.
    pub fn waiting(&self) -> Vec<N> {
        let turns = self.queue.clone().into_sorted_vec();
        turns.iter().rev().map(|Reverse(turn)| self.order[turn.position as usize]).collect()
    }

    /// Takes the next node.
    pub fn pop(&mut self) -> Option<N> {
        let Reverse(turn) = self.queue.pop()?;
        let node = self.order[turn.position as usize];
        self.is_queued[node] = false;
        self.now = Some(turn);
        Some(node)
    }
}

#[cfg(test)]
mod tests {
    use optc_ir::Block;

    use super::*;
    use crate::dataflow::{BitSet, Union};

    /// Which nodes a path has passed, never crossing the `closed` edge.
    #[derive(Default)]
    struct Passed<const FORWARD: bool> {
        closed: Option<EdgeRef<Block>>,
        visits: Vec<usize>,
    }

    impl<const FORWARD: bool> Problem<Block> for Passed<FORWARD> {
        type State = Union;
        const DIRECTION: Direction = if FORWARD { Direction::Forward } else { Direction::Backward };

        fn initial(&self, node: Block) -> Option<Union> {
            (!FORWARD || node.index() == 0).then(|| Union(BitSet::empty(NODES)))
        }

        fn transfer(&mut self, node: Block, input: &Union) -> Union {
            self.visits.push(node.index());
            let mut output = input.clone();
            output.0.insert(node.index());
            output
        }

        fn transfer_edge<'s>(
            &self,
            edge: EdgeRef<Block>,
            out: &'s Union,
        ) -> Option<Cow<'s, Union>> {
            (Some(edge) != self.closed).then_some(Cow::Borrowed(out))
        }
    }

    const NODES: usize = 5;

    /// Nodes 1 and 2 form an irreducible cycle, and nothing reaches node 4.
    fn inputs(
        problem: &mut impl Problem<Block, State = Union>,
        budget: usize,
    ) -> Result<Vec<String>, OverBudget> {
        let edges = [(0, 1), (0, 2), (1, 2), (2, 1), (2, 3), (4, 3)];
        let edges = edges.map(|(from, to)| (Block::new(from), Block::new(to)));
        let graph = Graph::new(NODES, Block::new(0), &edges);
        let solution = solve(&graph, &DepthFirst::new(&graph), problem, budget)?;
        let digits = |set: &Union| {
            (0..NODES).filter(|&n| set.0.contains(n)).map(|n| n.to_string()).collect()
        };
        Ok(graph.nodes().map(|node| solution.input(node).map_or("-".into(), digits)).collect())
    }

    #[test]
    fn forward_finishes_a_cycle_before_leaving_it() {
        let mut problem = Passed::<true>::default();
        assert_eq!(inputs(&mut problem, 100).unwrap(), ["", "012", "012", "012", "-"]);
        let exit_visit = problem.visits.iter().position(|&node| node == 3);
        assert_eq!(exit_visit, Some(problem.visits.len() - 1));
    }

    #[test]
    fn backward_ignores_unreachable_nodes() {
        let inputs = inputs(&mut Passed::<false>::default(), 100);
        assert_eq!(inputs.unwrap(), ["123", "123", "123", "", "-"]);
    }

    #[test]
    fn nothing_crosses_a_closed_edge() {
        let closed = Some(EdgeRef { source: Block::new(2), index: 1 });
        let inputs = inputs(&mut Passed::<true> { closed, visits: Vec::new() }, 100);
        assert_eq!(inputs.unwrap(), ["", "012", "012", "-", "-"]);
    }

    #[test]
    fn a_spent_budget_gives_no_half_solution() {
        assert_eq!(inputs(&mut Passed::<true>::default(), 3), Err(OverBudget));
    }
}
