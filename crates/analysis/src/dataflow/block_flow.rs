//! What a dataflow analysis of a function must say of itself.

use std::any::Any;

use optc_graph::EdgeRef;
use optc_ir::{Block, Declarations, Function, Inst};

use super::{Direction, Lattice};
use crate::{Analyses, Description, Fact};

/// A dataflow analysis, given by its effect on each instruction. [`Dataflow`](super::Dataflow) solves it.
///
/// A simple one uses one type as both its `State` and its `Facts`, and needs only
/// [`new`](Self::new), [`top`](Self::top) and [`step`](Self::step). If the two types differ, it must
/// also give [`new_facts`](Self::new_facts), [`enter`](Self::enter) and [`leave`](Self::leave),
/// whose defaults panic then.
///
/// ```
/// use optc_analysis::Analyses;
/// use optc_analysis::dataflow::{BitSet, BlockFlow, Dataflow, Direction, Intersection};
/// use optc_ir::entity::EntityRef;
/// use optc_ir::{Declarations, Function, FunctionBuilder, Inst, Rel, Type};
///
/// /// The variables that every path has assigned.
/// struct Assigned(usize);
///
/// impl BlockFlow for Assigned {
///     type State = Intersection;
///     type Facts = Intersection;
///     const DIRECTION: Direction = Direction::Forward;
///
///     fn new(func: &Function, _: &Declarations, _: &Analyses) -> Self {
///         Assigned(func.var_bound())
///     }
///
///     fn top(&self) -> Intersection {
///         Intersection(BitSet::empty(self.0))
///     }
///
///     fn step(&self, facts: &mut Intersection, func: &Function, _: &Declarations, inst: Inst) {
///         func.results(inst).iter().for_each(|var| facts.0.insert(var.index()));
///     }
/// }
///
/// let mut b = FunctionBuilder::new();
/// let (x, y, join) = (b.var("x", Type::INT), b.var("y", Type::INT), b.block("join"));
/// b.copy(x, 1);
/// b.branch_or_continue(Rel::Gt, x, 0, join);
/// b.copy(y, 2);
/// b.start(join);
/// b.ret(&[]);
/// let (func, decls) = (b.finish()?, Declarations::default());
/// let assigned = Analyses::new().get::<Dataflow<Assigned>>(&func, &decls);
/// let mut cursor = assigned.cursor(&decls);
/// assert!(cursor.enter(&func, join));
/// assert!(cursor.facts().0.iter().eq([x.index()]));
/// # Ok::<(), optc_ir::BuildError>(())
/// ```
pub trait BlockFlow: Send + Sync + Sized + 'static {
    /// What is known between blocks.
    type State: Lattice + Send + Sync;
    /// What is known at one point within a block.
    type Facts;

    /// Which way facts travel.
    const DIRECTION: Direction;

    /// Prepares to analyse `func`.
    fn new(func: &Function, decls: &Declarations, analyses: &Analyses) -> Self;

    /// The state that claims nothing, and so is true anywhere.
    fn top(&self) -> Self::State;

    /// The input of `block` before anything flows into it. By default nothing is known at the
    /// entry, or in a backward analysis at the exits and in one block of each endless loop.
    fn initial(&self, func: &Function, block: Block) -> Option<Self::State> {
        let is_boundary = match Self::DIRECTION {
            Direction::Forward => block == func.entry(),
            Direction::Backward => func[block].edges.is_empty(),
        };
        is_boundary.then(|| self.top())
    }

    /// Room for the facts at one point.
    fn new_facts(&self) -> Self::Facts {
        as_facts::<Self>(self.top())
    }

    /// Makes `facts` those at the near end of a block, whose input is `state`.
    fn enter(&self, facts: &mut Self::Facts, _func: &Function, _block: Block, state: &Self::State) {
        *facts = as_facts::<Self>(state.clone());
    }

    /// Carries `facts` across `inst`.
    fn step(&self, facts: &mut Self::Facts, func: &Function, decls: &Declarations, inst: Inst);

    /// The output of a block, given the facts at its far end.
    fn leave(&self, facts: &Self::Facts, _func: &Function, _block: Block) -> Self::State {
        (facts as &dyn Any).downcast_ref::<Self::State>().expect(TYPES_DIFFER).clone()
    }

    /// Whether anything crosses `edge`, given the facts at the far end of the block just left.
    fn is_open(&self, _facts: &Self::Facts, _func: &Function, _edge: EdgeRef<Block>) -> bool {
        true
    }

    /// How many words a state takes.
    fn state_words(&self) -> usize {
        self.top().footprint().div_ceil(size_of::<u64>())
    }

    /// The effort of carrying facts across `inst`, where it is more than a constant.
    fn extra_cost(&self, _func: &Function, _decls: &Declarations, _inst: Inst) -> usize {
        0
    }

    /// The facts at one point of a block in words, for the `before` and `after` of a table.
    fn describe(
        &self,
        _facts: &Self::Facts,
        _block: Block,
        _out: &Description<'_>,
    ) -> Option<Fact> {
        None
    }
}

const TYPES_DIFFER: &str =
    "a `BlockFlow` whose `Facts` are not its `State` must give `new_facts`, `enter` and `leave`";

/// A default method cannot ask that two associated types be one, so this checks it.
fn as_facts<F: BlockFlow>(state: F::State) -> F::Facts {
    let state: &mut dyn Any = &mut Some(state);
    state.downcast_mut().and_then(Option::take).expect(TYPES_DIFFER)
}
