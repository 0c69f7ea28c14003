//! What an analysis must say of itself to be solved.

use optc_analysis::dataflow::{Direction, Lattice};

use super::BitVector;
use crate::program::{Point, Proc};
use crate::table::Fact;

/// A dataflow analysis of one [`Program`](crate::program::Program). Its functions must be monotone.
///
/// Below every state lies "not reached", which is written `None`. Only the state and the first
/// three methods are required.
pub trait Specification {
    /// What is known at one point.
    type State: Lattice + PartialEq;

    /// Which way facts travel.
    const DIRECTION: Direction = Direction::Forward;

    /// Whether states can rise for so long that loops need [`widen`](Self::widen).
    const WIDENS: bool = false;

    /// The state at the start of `proc` (at its end, going backward), whoever calls it.
    fn boundary(&self, proc: Proc) -> Self::State;

    /// The state on the far side of `point`, unless control cannot pass it. The two halves of a
    /// call that is not followed must account for all that the callee may do.
    fn transfer(&self, point: Point, state: &Self::State) -> Option<Self::State>;

    /// How a state of `proc` reads.
    fn describe(&self, proc: Proc, state: &Self::State) -> Fact;

    /// The least state of `proc`. A backward analysis starts from it everywhere, and so needs it to
    /// say anything of code that never reaches the end.
    fn bottom(&self, proc: Proc) -> Option<Self::State> {
        self.bit_vector(proc).map(|lattice| lattice.bottom().clone())
    }

    /// How "not reached" reads. By default it is [`bottom`](Self::bottom), or else the shape of the
    /// boundary with nothing in it.
    fn describe_unreached(&self, proc: Proc) -> Fact {
        if let Some(bottom) = self.bottom(proc) {
            return self.describe(proc, &bottom);
        }
        match self.describe(proc, &self.boundary(proc)) {
            Fact::State(values) => {
                Fact::State(values.into_iter().map(|(name, _)| (name, "bot".to_owned())).collect())
            }
            Fact::Set(_) => Fact::Set(Vec::new()),
            _ => Fact::Text("bot".to_owned()),
        }
    }

    /// What is left of `state`, the output of `test`, on the edge for `outcome`. Forward only.
    fn branch(&self, _test: Point, _outcome: bool, state: &Self::State) -> Option<Self::State> {
        Some(state.clone())
    }

    /// Raises `state` at least to `next`, which covers it, and so far that it cannot rise for ever.
    fn widen(&self, state: &mut Self::State, next: &Self::State) {
        state.clone_from(next);
    }

    /// Lowers a widened `state` at most to `next`. The solver bounds how often it asks.
    fn narrow(&self, state: &mut Self::State, next: &Self::State) {
        state.clone_from(next);
    }

    /// With call strings, the state in which the flow enters `callee` from the call at `call`.
    /// `caller` is the output of the half of the call that the flow meets first: the call going
    /// forward, and its resumption going backward.
    fn enter(&self, _call: Point, callee: Proc, _caller: &Self::State) -> Self::State {
        self.boundary(callee)
    }

    /// With call strings, what stands for [`transfer`](Self::transfer) at `point`, the half of a
    /// call that the flow meets last. `caller` is as for [`enter`](Self::enter), and `inner` is
    /// the state in which the flow left `callee`.
    fn leave(
        &self,
        point: Point,
        _callee: Proc,
        caller: &Self::State,
        _inner: &Self::State,
    ) -> Option<Self::State> {
        self.transfer(point, caller)
    }

    /// The lattice of `proc`, if every transfer function has the form `gen ∪ (x − kill)` and edges
    /// change nothing. Only such a problem can be solved by elimination.
    fn bit_vector(&self, _proc: Proc) -> Option<BitVector<Self::State>> {
        None
    }

    /// The gen and kill sets of `point` in words, if it has such.
    fn gen_kill(&self, _point: Point) -> Option<(Vec<String>, Vec<String>)> {
        None
    }
}
