//! Facts about a function's control-flow graph, as cached analyses.

use std::ops::Deref;

use optc_graph::{DepthFirst, Forest, Frontiers, Graph, LoopForest, dominator_tree, table};
use optc_ir::entity::EntityRef;
use optc_ir::{Block, Declarations, Function, Operand, Substitution};

use crate::{Analyses, Analysis, Change, Description, Fact, Site};

macro_rules! deref_to {
    ($analysis:ty, $field:ident: $target:ty) => {
        impl Deref for $analysis {
            type Target = $target;

            #[inline]
            fn deref(&self) -> &$target {
                &self.$field
            }
        }
    };
}

/// The control-flow graph. A block outside the layout is a node with no edges.
#[derive(Clone, Debug)]
pub struct Cfg {
    graph: Graph<Block>,
    search: DepthFirst<Block>,
}

deref_to!(Cfg, graph: Graph<Block>);

impl Cfg {
    /// The depth-first search from the entry.
    #[inline]
    pub fn search(&self) -> &DepthFirst<Block> {
        &self.search
    }

    /// The reachable blocks, each before its successors except along retreating edges.
    #[inline]
    pub fn reverse_postorder(&self) -> &[Block] {
        self.search.reverse_postorder()
    }

    /// What each edge into `block` passes to the parameter at `position`.
    #[inline]
    pub fn arguments<'a>(
        &'a self,
        func: &'a Function,
        block: Block,
        position: usize,
    ) -> impl Iterator<Item = Operand> + 'a {
        let edges = self.incoming(block).iter();
        edges.map(move |edge| func[edge.source].edges[edge.index as usize].args[position])
    }

    /// The one value, other than itself, that a parameter is ever given, once `equal` is applied.
    ///
    /// That value dominates the block, since the first arrival there must bring it.
    pub fn sole_argument(
        &self,
        func: &Function,
        block: Block,
        position: usize,
        equal: &mut Substitution,
    ) -> Option<Operand> {
        let param = Some(func[block].params[position]);
        let mut sole = None;
        for arg in self.arguments(func, block, position) {
            let arg = equal.resolve(arg);
            if arg.as_var() != param && *sole.get_or_insert(arg) != arg {
                return None;
            }
        }
        sole
    }
}

impl Analysis for Cfg {
    const INVALIDATED_BY: Change = Change::ControlFlow;

    fn compute(func: &Function, _: &Declarations, _: &Analyses) -> Cfg {
        let mut edges = Vec::with_capacity(2 * func.layout.len());
        for &block in &func.layout {
            edges.extend(func[block].successors().map(|target| (block, target)));
        }
        let graph = Graph::new(func.block_bound(), func.entry(), &edges);
        Cfg { search: DepthFirst::new(&graph), graph }
    }

    fn describe(&self, _: &Analyses, out: &mut Description<'_>) {
        let order = out.blocks(self.reverse_postorder().iter().copied());
        out.add(Site::Function, "reverse_postorder", Fact::List(order));
        for &block in self.reverse_postorder() {
            let successors = self.successors(block).iter().copied();
            out.add_set(Site::Block(block), "predecessors", out.blocks(self.predecessors(block)));
            out.add_set(Site::Block(block), "successors", out.blocks(successors));
        }
    }
}

/// The dominator tree of the reachable blocks.
#[derive(Clone, Debug)]
pub struct Dominators {
    tree: Forest<Block>,
}

deref_to!(Dominators, tree: Forest<Block>);

impl Dominators {
    /// Whether every path from the entry to `lower` passes `upper`. It takes constant time.
    #[inline]
    pub fn dominates(&self, upper: Block, lower: Block) -> bool {
        self.tree.is_ancestor(upper, lower)
    }

    /// The last block that every path to `a` or `b` passes. Both must be reachable.
    #[inline]
    pub fn common_dominator(&self, a: Block, b: Block) -> Block {
        self.tree.common_ancestor(a, b).expect("the entry dominates every reachable block")
    }
}

impl Analysis for Dominators {
    const INVALIDATED_BY: Change = Change::ControlFlow;

    fn compute(func: &Function, decls: &Declarations, analyses: &Analyses) -> Dominators {
        let cfg = analyses.get::<Cfg>(func, decls);
        Dominators { tree: dominator_tree(&cfg, cfg.search()) }
    }

    fn describe(&self, _: &Analyses, out: &mut Description<'_>) {
        for &block in self.preorder() {
            if let Some(above) = self.parent(block) {
                out.add(Site::Block(block), "idom", Fact::Text(out.block(above)));
            }
        }
    }
}

/// Post-dominators and control dependence among the reachable blocks.
///
/// They are the dominators and frontiers of the reversed graph, entered from one imaginary exit.
/// A cycle with no exit is given an imaginary edge to that exit.
#[derive(Clone, Debug)]
pub struct PostDominators {
    exit: Block,
    tree: Forest<Block>,
    frontiers: Frontiers<Block>,
}

impl PostDominators {
    /// Whether every path from `earlier` to the exit passes `later`.
    pub fn post_dominates(&self, later: Block, earlier: Block) -> bool {
        self.tree.is_ancestor(later, earlier)
    }

    /// The first block after `block` that every path to the exit passes.
    pub fn immediate(&self, block: Block) -> Option<Block> {
        self.tree.parent(block).filter(|&next| next != self.exit)
    }

    /// Blocks whose branches decide whether `block` runs. With the blocks that control those in
    /// turn, and so on, they are all that do.
    pub fn controllers(&self, block: Block) -> &[Block] {
        self.frontiers.step(block)
    }
}

impl Analysis for PostDominators {
    const INVALIDATED_BY: Change = Change::ControlFlow;

    fn compute(func: &Function, decls: &Declarations, analyses: &Analyses) -> PostDominators {
        let cfg = analyses.get::<Cfg>(func, decls);
        let exit = Block::new(cfg.bound());
        let mut edges = Vec::with_capacity(cfg.edge_bound() + 1);
        for &block in cfg.reverse_postorder() {
            edges.extend(cfg.successors(block).iter().map(|&target| (target, block)));
        }
        edges.extend(last_blocks(&cfg).into_iter().map(|block| (exit, block)));
        let reversed = Graph::new(cfg.bound() + 1, exit, &edges);
        let tree = dominator_tree(&reversed, &DepthFirst::new(&reversed));
        PostDominators { exit, frontiers: Frontiers::new(&reversed, &tree), tree }
    }

    fn describe(&self, _: &Analyses, out: &mut Description<'_>) {
        for &block in self.tree.preorder().iter().filter(|&&block| block != self.exit) {
            if let Some(next) = self.immediate(block) {
                out.add(Site::Block(block), "ipdom", Fact::Text(out.block(next)));
            }
            let controllers = out.blocks(self.controllers(block).iter().copied());
            out.add_set(Site::Block(block), "controlled_by", controllers);
        }
    }
}

/// The blocks without edges, and enough blocks of endless cycles that every block reaches one.
pub(crate) fn last_blocks(cfg: &Cfg) -> Vec<Block> {
    let postorder = cfg.reverse_postorder().iter().rev();
    let real_ends = postorder.clone().filter(|&&block| cfg.successors(block).is_empty());
    let mut reaches_one = table(cfg.bound(), false);
    let (mut last, mut pending) = (Vec::new(), Vec::new());
    for &block in real_ends.chain(postorder) {
        if !reaches_one[block] {
            last.push(block);
            pending.push(block);
        }
        while let Some(block) = pending.pop() {
            if !std::mem::replace(&mut reaches_one[block], true) {
                pending.extend(cfg.predecessors(block));
            }
        }
    }
    last
}

/// The natural loops, each named by its header.
#[derive(Clone, Debug)]
pub struct Loops {
    forest: LoopForest<Block>,
}

deref_to!(Loops, forest: LoopForest<Block>);

impl Analysis for Loops {
    const INVALIDATED_BY: Change = Change::ControlFlow;

    fn compute(func: &Function, decls: &Declarations, analyses: &Analyses) -> Loops {
        let cfg = analyses.get::<Cfg>(func, decls);
        let dominators = analyses.get::<Dominators>(func, decls);
        Loops { forest: LoopForest::new(&cfg, cfg.search(), &dominators) }
    }

    fn describe(&self, _: &Analyses, out: &mut Description<'_>) {
        out.add(Site::Function, "reducible", Fact::Flag(self.is_reducible()));
        for &block in &out.func.layout {
            out.add(Site::Block(block), "depth", Fact::Number(self.depth(block).into()));
            if let Some(header) = self.innermost(block) {
                out.add(Site::Block(block), "loop", Fact::Text(out.block(header)));
            }
        }
        for &header in self.nesting().preorder() {
            if let Some(outer) = self.nesting().parent(header) {
                out.add(Site::Block(header), "outer_loop", Fact::Text(out.block(outer)));
            }
        }
    }
}
