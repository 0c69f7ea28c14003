//! A [`Specification`] on a [`Supergraph`], as a problem for the solvers.

use std::borrow::Cow;

use optc_analysis::dataflow::Problem;
use optc_graph::EdgeRef;
use optc_ir::entity::EntityRef;

use super::call_strings::direct_call;
use super::supergraph::{Node, Supergraph};
use super::{Direction, Lattice, Specification};
use crate::program::{Point, Proc, Program, Statement};

/// What flows into a node. Where the flow comes back from a callee, two states meet without joining.
#[derive(Clone, PartialEq)]
pub(super) struct Flow<S> {
    /// The state of the node's own procedure.
    pub(super) own: Option<S>,
    /// The state in which the flow left the callee.
    inner: Option<S>,
}

impl<S> Flow<S> {
    pub(super) fn of(own: Option<S>) -> Flow<S> {
        Flow { own, inner: None }
    }

    /// Lets `update` change each state by its counterpart in `other`, or takes that if it has none.
    fn merge(&mut self, other: &Self, mut update: impl FnMut(&mut S, &S))
    where
        S: Clone,
    {
        for pair in [(&mut self.own, &other.own), (&mut self.inner, &other.inner)] {
            match pair {
                (Some(ours), Some(theirs)) => update(ours, theirs),
                (ours, theirs) => ours.clone_from(theirs),
            }
        }
    }
}

impl<S: Lattice> Lattice for Flow<S> {
    fn join(&mut self, other: &Self) -> bool {
        self.own.join(&other.own) | self.inner.join(&other.inner)
    }

    fn footprint(&self) -> usize {
        self.own.footprint().saturating_add(self.inner.footprint())
    }
}

pub(super) struct Equations<'a, A> {
    pub(super) program: &'a Program,
    pub(super) spec: &'a A,
    pub(super) supergraph: &'a Supergraph,
}

impl<A: Specification> Equations<'_, A> {
    pub(super) fn point(&self, node: Node) -> Point {
        self.supergraph.nodes[node.index()].1
    }

    /// The procedure that the flow has just come back from when it reaches `point`.
    fn callee_left_at(&self, point: Point) -> Option<Proc> {
        let call = match (A::DIRECTION, &self.program[point].statement) {
            _ if !self.supergraph.follows_calls => return None,
            (Direction::Forward, &Statement::Resume(call)) => call,
            (Direction::Backward, _) => point,
            _ => return None,
        };
        direct_call(self.program, call).map(|(callee, _)| callee)
    }

    pub(super) fn output(&self, node: Node, input: &Flow<A::State>) -> Option<A::State> {
        let (point, own) = (self.point(node), input.own.as_ref()?);
        match self.callee_left_at(point) {
            Some(callee) => self.spec.leave(point, callee, own, input.inner.as_ref()?),
            None => self.spec.transfer(point, own),
        }
    }

    pub(super) fn branches_at(&self, point: Point) -> bool {
        A::DIRECTION == Direction::Forward
            && matches!(self.program[point].statement, Statement::Test(_))
    }

    /// The point at which the flow enters `proc`.
    fn near_end(&self, proc: Proc) -> Point {
        let proc = &self.program[proc];
        if A::DIRECTION == Direction::Forward { proc.start } else { proc.end }
    }
}

impl<A: Specification> Problem<Node> for Equations<'_, A> {
    type State = Flow<A::State>;
    const DIRECTION: Direction = Direction::Forward;
    const WIDENS: bool = A::WIDENS;

    fn initial(&self, node: Node) -> Option<Self::State> {
        let (instance, point) = self.supergraph.nodes[node.index()];
        let (proc, is_backward) = (self.program[point].proc, A::DIRECTION == Direction::Backward);
        let is_entry = self.supergraph.instances[instance].is_root && point == self.near_end(proc);
        let state = if is_entry || is_backward && self.program[point].statement == Statement::Halt {
            self.spec.boundary(proc)
        } else {
            is_backward.then(|| self.spec.bottom(proc))??
        };
        Some(Flow::of(Some(state)))
    }

    fn transfer(&mut self, node: Node, input: &Self::State) -> Self::State {
        Flow::of(self.output(node, input))
    }

    fn transfer_edge<'s>(
        &self,
        edge: EdgeRef<Node>,
        output: &'s Self::State,
    ) -> Option<Cow<'s, Self::State>> {
        let target = self.supergraph.graph.successors(edge.source)[edge.index as usize];
        let (from, to, state) = (self.point(edge.source), self.point(target), output.own.as_ref()?);
        let is_forward = A::DIRECTION == Direction::Forward;
        let (earlier, later) = if is_forward { (from, to) } else { (to, from) };
        let call_edge = match (&self.program[earlier].statement, &self.program[later].statement) {
            (Statement::Call(_), Statement::Start) => Some((earlier, is_forward)),
            (Statement::End(_), &Statement::Resume(call)) => Some((call, !is_forward)),
            _ => None,
        };
        Some(Cow::Owned(match call_edge {
            Some((call, true)) => {
                Flow::of(Some(self.spec.enter(call, self.program[to].proc, state)))
            }
            Some((_, false)) => Flow { own: None, inner: Some(state.clone()) },
            None if self.branches_at(from) => {
                Flow::of(Some(self.spec.branch(from, edge.index == 0, state)?))
            }
            None => return Some(Cow::Borrowed(output)),
        }))
    }

    fn widen(&self, state: &mut Self::State, next: &Self::State) {
        state.merge(next, |state, next| self.spec.widen(state, next));
    }

    fn narrow(&self, state: &mut Self::State, next: &Self::State) {
        state.merge(next, |state, next| self.spec.narrow(state, next));
    }
}
