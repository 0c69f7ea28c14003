//! The framework on a function's blocks and instructions.
//!
//! Most variables and facts never leave their block. So an analysis has two representations: a
//! small *state*, stored for each block, of what crosses blocks; and the *facts* at one point,
//! which know everything but exist only once, in a cursor.
//!
//! States still grow as blocks times facts. Past a budget the solver gives up, and every block
//! starts from the state that claims nothing, which leaves what each block shows by itself.

use std::borrow::Cow;
use std::cell::OnceCell;

use optc_graph::EdgeRef;
use optc_ir::entity::EntitySet;
use optc_ir::{Block, Declarations, Function, Inst};

use super::{BlockFlow, Direction, Problem, Solution, solve};
use crate::graphs::last_blocks;
use crate::{Analyses, Analysis, Cfg, Description, Site};

/// The most words that the states of one analysis may take together.
const MAX_STATE_WORDS: usize = 1 << 23;
/// The effort that any function may take, counted in words of state copied or joined.
const BASE_BUDGET: usize = 1 << 24;
/// The effort that each instruction adds to the budget.
const BUDGET_PER_INST: usize = 256;
/// The effort of stepping over one instruction.
const STEP_COST: usize = 16;
/// The most that a description may look at, in instructions and in bytes of states and sets.
const MAX_DESCRIPTION_EFFORT: usize = 100_000_000;

/// The solved analysis `F`. Read it through a [`Cursor`].
pub struct Dataflow<F: BlockFlow> {
    flow: F,
    inputs: Inputs<F::State>,
}

enum Inputs<S> {
    Solved(Solution<Block, S>),
    /// The solver gave up, and this is the input of every block.
    Top(S),
}

impl<F: BlockFlow> Dataflow<F> {
    /// Whether the function was too large to solve, so that no fact crosses from block to block.
    pub fn is_block_local(&self) -> bool {
        matches!(self.inputs, Inputs::Top(_))
    }

    /// A cursor, which must enter a block before it is asked anything. Making one takes time in
    /// proportion to the function, so keep it from block to block.
    pub fn cursor<'a>(&'a self, decls: &'a Declarations) -> Cursor<'a, F> {
        Cursor { flow: &self.flow, inputs: &self.inputs, decls, facts: self.flow.new_facts() }
    }
}

impl<F: BlockFlow> Analysis for Dataflow<F> {
    fn compute(func: &Function, decls: &Declarations, analyses: &Analyses) -> Self {
        let flow = F::new(func, decls, analyses);
        let solution = solve_blocks(&flow, func, decls, &analyses.get(func, decls));
        let inputs = solution.map_or_else(|| Inputs::Top(flow.top()), Inputs::Solved);
        Dataflow { flow, inputs }
    }

    fn describe(&self, _: &Analyses, out: &mut Description<'_>) {
        if self.is_block_local() {
            out.note(Site::Function, "the function is too large, so each block is taken by itself");
        }
        let func = out.func;
        let mut cursor = self.cursor(out.decls);
        let state_bytes = self.flow.state_words() * size_of::<u64>();
        let mut effort = 0;
        for &block in &func.layout {
            if !cursor.enter(func, block) {
                out.note(Site::Block(block), "never reached");
                continue;
            }
            let Some(mut near) = self.flow.describe(cursor.facts(), block, out) else { continue };
            for inst in in_flow_order::<F>(func, block) {
                cursor.step(func, inst);
                let Some(far) = self.flow.describe(cursor.facts(), block, out) else { break };
                effort += func[block].body.len() + state_bytes + size_of::<String>() * far.size();
                if effort > MAX_DESCRIPTION_EFFORT {
                    return out.note(Site::Inst(inst), "the function is too large to show more");
                }
                let mut sides = [std::mem::replace(&mut near, far.clone()), far];
                if F::DIRECTION == Direction::Backward {
                    sides.reverse();
                }
                for (key, fact) in ["before", "after"].into_iter().zip(sides) {
                    out.add(Site::Inst(inst), key, fact);
                }
            }
        }
    }
}

fn solve_blocks<F: BlockFlow>(
    flow: &F,
    func: &Function,
    decls: &Declarations,
    cfg: &Cfg,
) -> Option<Solution<Block, F::State>> {
    let state_words = flow.state_words();
    if func.layout.len().saturating_mul(state_words) > MAX_STATE_WORDS {
        return None;
    }
    let insts: usize = func.layout.iter().map(|&block| func[block].body.len() + 1).sum();
    let (facts, last_blocks) = (flow.new_facts(), OnceCell::new());
    let mut problem = BlockProblem { flow, func, decls, cfg, facts, state_words, last_blocks };
    solve(cfg, cfg.search(), &mut problem, BASE_BUDGET + BUDGET_PER_INST * insts).ok()
}

/// The instructions of `block` in the order that facts cross them.
fn in_flow_order<F: BlockFlow>(func: &Function, block: Block) -> impl Iterator<Item = Inst> {
    let mut insts = func[block].insts();
    std::iter::from_fn(move || match F::DIRECTION {
        Direction::Forward => insts.next(),
        Direction::Backward => insts.next_back(),
    })
}

struct BlockProblem<'a, F: BlockFlow> {
    flow: &'a F,
    func: &'a Function,
    decls: &'a Declarations,
    cfg: &'a Cfg,
    facts: F::Facts,
    state_words: usize,
    last_blocks: OnceCell<EntitySet<Block>>,
}

impl<F: BlockFlow> BlockProblem<'_, F> {
    /// Whether `block` stands for the exit of a loop that has none, which backward facts need.
    fn ends_endless_loop(&self, block: Block) -> bool {
        let find = || {
            let mut last = EntitySet::new();
            last.extend(last_blocks(self.cfg));
            last
        };
        !self.func[block].edges.is_empty() && self.last_blocks.get_or_init(find).contains(block)
    }
}

impl<F: BlockFlow> Problem<Block> for BlockProblem<'_, F> {
    type State = F::State;
    const DIRECTION: Direction = F::DIRECTION;

    fn initial(&self, block: Block) -> Option<F::State> {
        self.flow.initial(self.func, block).or_else(|| {
            let is_end = F::DIRECTION == Direction::Backward && self.ends_endless_loop(block);
            is_end.then(|| self.flow.top())
        })
    }

    fn transfer(&mut self, block: Block, input: &F::State) -> F::State {
        self.flow.enter(&mut self.facts, self.func, block, input);
        for inst in in_flow_order::<F>(self.func, block) {
            self.flow.step(&mut self.facts, self.func, self.decls, inst);
        }
        self.flow.leave(&self.facts, self.func, block)
    }

    fn transfer_edge<'s>(
        &self,
        edge: EdgeRef<Block>,
        output: &'s F::State,
    ) -> Option<Cow<'s, F::State>> {
        self.flow.is_open(&self.facts, self.func, edge).then_some(Cow::Borrowed(output))
    }

    fn cost(&self, block: Block) -> usize {
        let step = |inst| STEP_COST + self.flow.extra_cost(self.func, self.decls, inst);
        self.state_words + self.func[block].insts().map(step).sum::<usize>()
    }
}

/// The facts at one point of a function. Each analysis adds the questions that it can answer.
///
/// It does not borrow the function, so a pass may rewrite an instruction before stepping over it,
/// provided that every variable still gets the value that it did.
pub struct Cursor<'a, F: BlockFlow> {
    pub(crate) flow: &'a F,
    pub(crate) decls: &'a Declarations,
    pub(crate) facts: F::Facts,
    inputs: &'a Inputs<F::State>,
}

impl<F: BlockFlow> Cursor<'_, F> {
    /// Moves to the start of `block`, or to its end in a backward analysis. If the analysis found
    /// that no run reaches the block, it stays where it is and answers `false`.
    #[must_use]
    pub fn enter(&mut self, func: &Function, block: Block) -> bool {
        let input = match self.inputs {
            Inputs::Solved(solution) => solution.input(block),
            Inputs::Top(top) => Some(top),
        };
        input.map(|state| self.flow.enter(&mut self.facts, func, block, state)).is_some()
    }

    /// Moves across `inst`, which must come next in the direction of the analysis.
    #[inline]
    pub fn step(&mut self, func: &Function, inst: Inst) {
        self.flow.step(&mut self.facts, func, self.decls, inst);
    }

    /// Enters `block` and moves up to `inst` without crossing it. This replays the block, so use
    /// [`Cursor::step`] to see every instruction.
    #[must_use]
    pub fn seek(&mut self, func: &Function, block: Block, inst: Inst) -> bool {
        let reached = self.enter(func, block);
        for earlier in in_flow_order::<F>(func, block).take_while(|&next| reached && next != inst) {
            self.step(func, earlier);
        }
        reached
    }

    /// What is known here.
    pub fn facts(&self) -> &F::Facts {
        &self.facts
    }
}
