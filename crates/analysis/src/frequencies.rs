//! A guess at how often each block and edge runs, for choosing between equally correct rewrites.
//!
//! A branch goes each way half the time, and a loop runs [`TRIPS`] times. A branch that leaves a
//! loop is different: each side is taken sooner or later, so each keeps the branch's whole chance.

use optc_graph::{EdgeRef, table};
use optc_ir::entity::SecondaryMap;
use optc_ir::{Block, Declarations, Function, Op};

use crate::{Analyses, Analysis, Cfg, Change, Description, Dominators, Fact, Loops, Site};

/// How many trips a loop is taken to make.
const TRIPS: f32 = 8.0;
/// The chance of an edge that leads straight to a failure, such as that of a bounds check.
const FAILURE: f32 = 1.0 / 1024.0;
/// Bounds that keep every product finite and above zero.
const MAX_DEPTH: u32 = 24;
const MIN_CHANCE: f32 = 1.0 / (1 << 20) as f32;

/// Estimated runs of each block and edge for one call. Unreachable ones have 0.
#[derive(Clone, Debug)]
pub struct Frequencies {
    blocks: SecondaryMap<Block, f32>,
    edges: SecondaryMap<Block, [f32; 2]>,
}

impl Frequencies {
    /// How often `block` runs.
    #[inline]
    pub fn block(&self, block: Block) -> f32 {
        self.blocks[block]
    }

    /// How often `edge` is taken.
    #[inline]
    pub fn edge(&self, edge: EdgeRef<Block>) -> f32 {
        self.edges[edge.source][edge.index as usize]
    }
}

impl Analysis for Frequencies {
    const INVALIDATED_BY: Change = Change::ControlFlow;

    fn compute(func: &Function, decls: &Declarations, analyses: &Analyses) -> Frequencies {
        let cfg = analyses.get::<Cfg>(func, decls);
        let dominators = analyses.get::<Dominators>(func, decls);
        let loops = analyses.get::<Loops>(func, decls);
        let repeats = |depth: u32| TRIPS.powi(depth.min(MAX_DEPTH) as i32);

        // The chance of reaching each block, counting each loop as one trip.
        let mut chance = table(cfg.bound(), 0.0f32);
        let mut result =
            Frequencies { blocks: chance.clone(), edges: table(cfg.bound(), [0.0; 2]) };
        for &block in cfg.reverse_postorder() {
            let here = dominators
                .parent(block)
                .map_or(1.0, |above| chance[block].min(chance[above]).max(MIN_CHANCE));
            chance[block] = here;
            result.blocks[block] = here * repeats(loops.depth(block));

            // Share that chance among its edges.
            let targets = cfg.successors(block);
            let inner = loops.innermost(block);
            let leaves = |to| inner.is_some_and(|header| !loops.contains(header, to));
            let fails = |to: Block| func.op(func[to].terminator()) == Op::Unreachable;
            for (index, &to) in targets.iter().enumerate() {
                let share = match targets.get(1 - index) {
                    Some(&other) if fails(to) && !fails(other) => here * FAILURE,
                    Some(&other) if (fails(to), leaves(to)) == (fails(other), leaves(other)) => {
                        here / 2.0
                    }
                    _ => here,
                };
                let forward = !cfg.search().is_retreating(block, to);
                let depth = loops.depth(to) - u32::from(forward && loops.is_header(to));
                result.edges[block][index] = share * repeats(depth.min(loops.depth(block)));
                if forward {
                    chance[to] += share;
                }
            }
        }
        result
    }

    fn describe(&self, _: &Analyses, out: &mut Description<'_>) {
        for &block in &out.func.layout {
            out.add(Site::Block(block), "runs", Fact::Text(format!("{:.2}", self.block(block))));
        }
    }
}
