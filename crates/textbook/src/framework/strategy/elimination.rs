//! Elimination by T1 and T2, which solves a bit-vector problem without iterating.
//!
//! A gen/kill function is `f(x) = f(⊥) ⊔ (x ⊓ f(⊤))`. So each input obeys an equation
//! `x = constant ⊔ (y ⊓ mask) ⊔ ...`, with a term for each edge that comes in. T1 drops a node's
//! own term, which cannot add to the least solution. T2 merges a node into its one predecessor by
//! putting its equation in its place everywhere, which composes the functions. When no terms are
//! left, the merged nodes get their values in the opposite order.

use std::collections::{BTreeMap, BTreeSet};

use optc_analysis::dataflow::{Direction, Lattice, Problem};
use optc_ir::entity::EntityRef;

use super::Run;

struct Equation<S> {
    constant: S,
    /// The mask for each node that flows in.
    terms: BTreeMap<usize, S>,
    /// The nodes not yet eliminated that have a term for this one.
    users: BTreeSet<usize>,
}

struct System<S, M> {
    equations: Vec<Equation<S>>,
    meet: M,
}

impl<S: Lattice, M: Fn(&mut S, &S)> System<S, M> {
    fn masked(&self, state: &S, mask: &S) -> S {
        let mut state = state.clone();
        (self.meet)(&mut state, mask);
        state
    }

    fn add_term(&mut self, from: usize, to: usize, mask: S) {
        // T1.
        if from != to {
            self.equations[from].users.insert(to);
            self.equations[to]
                .terms
                .entry(from)
                .and_modify(|old| _ = old.join(&mask))
                .or_insert(mask);
        }
    }

    /// T2: takes `node` out of every other equation. Returns its neighbours.
    fn substitute(&mut self, node: usize) -> Vec<usize> {
        let users = std::mem::take(&mut self.equations[node].users);
        let terms = std::mem::take(&mut self.equations[node].terms);
        terms.keys().for_each(|&from| _ = self.equations[from].users.remove(&node));
        for &user in &users {
            let outer = self.equations[user].terms.remove(&node).expect("a user has a term");
            let constant = self.masked(&self.equations[node].constant, &outer);
            self.equations[user].constant.join(&constant);
            for (&from, inner) in &terms {
                self.add_term(from, user, self.masked(inner, &outer));
            }
        }
        let neighbours = terms.keys().copied().chain(users).collect();
        self.equations[node].terms = terms;
        neighbours
    }

    /// Eliminates `nodes`, last first where there is a choice, and returns the order that it took.
    fn reduce(
        &mut self,
        mut nodes: Vec<usize>,
        start: usize,
        direction: Direction,
    ) -> Option<Vec<usize>> {
        let (count, mut order) = (nodes.len(), Vec::new());
        let mut is_done = vec![false; self.equations.len()];
        while let Some(node) = nodes.pop() {
            let Equation { terms, users, .. } = &self.equations[node];
            let (predecessors, successors) = if direction == Direction::Forward {
                (terms.len(), users.len())
            } else {
                (users.len(), terms.len())
            };
            let is_ready =
                if node == start { predecessors + successors == 0 } else { predecessors <= 1 };
            if is_ready && !std::mem::replace(&mut is_done[node], true) {
                nodes.extend(self.substitute(node));
                order.push(node);
            }
        }
        (order.len() == count).then_some(order)
    }
}

impl<N: EntityRef, P: Problem<N>> Run<'_, N, P> {
    /// The least inputs of a bit-vector problem on the lattice from `bottom` to `top`, or `None` if
    /// the program's graph is irreducible. That graph begins at `start`, and facts cross it in
    /// `direction`: going backward, it is the reverse of the one being solved.
    pub fn eliminate(
        &mut self,
        (bottom, top): (&P::State, &P::State),
        meet: impl Fn(&mut P::State, &P::State),
        (start, direction): (N, Direction),
    ) -> Option<Vec<Option<P::State>>> {
        let mut inputs = self.initial_states();
        let mut nodes = self.reached(&inputs);
        // Set up an equation for each node.
        let equation = |initial: &mut Option<_>| Equation {
            constant: initial.take().unwrap_or_else(|| bottom.clone()),
            terms: BTreeMap::new(),
            users: BTreeSet::new(),
        };
        let mut system = System { equations: inputs.iter_mut().map(equation).collect(), meet };
        for node in nodes.iter().copied().map(N::new) {
            let [low, high] = [bottom, top].map(|end| self.problem.transfer(node, end));
            for (_, next) in self.edges(node) {
                system.equations[next.index()].constant.join(&low);
                system.add_term(node.index(), next.index(), high.clone());
            }
        }
        if direction == Direction::Backward {
            nodes.reverse();
        }
        // Eliminate the nodes, and give them their values in the opposite order.
        for node in system.reduce(nodes, start.index(), direction)?.into_iter().rev() {
            let mut input = system.equations[node].constant.clone();
            for (&from, mask) in &system.equations[node].terms {
                let known = inputs[from].as_ref().expect("it was eliminated later");
                input.join(&system.masked(known, mask));
            }
            let output = self.problem.transfer(N::new(node), &input);
            self.work.visits[node] += 1;
            self.record(N::new(node), output, Vec::new);
            inputs[node] = Some(input);
        }
        Some(inputs)
    }

    /// The nodes that a path reaches from one with an `initial` state, in order.
    fn reached(&self, initial: &[Option<P::State>]) -> Vec<usize> {
        let mut is_reached: Vec<_> = initial.iter().map(Option::is_some).collect();
        let mut stack: Vec<_> =
            self.graph.nodes().filter(|node| is_reached[node.index()]).collect();
        while let Some(node) = stack.pop() {
            for &next in self.graph.successors(node) {
                if !std::mem::replace(&mut is_reached[next.index()], true) {
                    stack.push(next);
                }
            }
        }
        self.order.iter().map(|node| node.index()).filter(|&node| is_reached[node]).collect()
    }
}
