//! Copying blocks within a function. A copy assigns the same variables as its original, so running
//! either has the same effect.

use optc_ir::{Block, Function};

/// A copy of `block` with the same edges, which is not yet in the layout.
pub fn duplicate_block(func: &mut Function, block: Block) -> Block {
    let copy = func.new_block();
    let mut data = func[block].clone();
    data.name = None;
    data.body.iter_mut().for_each(|inst| *inst = func.clone_inst(*inst));
    let last = func.clone_inst(data.terminator());
    let edges = std::mem::take(&mut data.edges);
    func[copy] = data;
    func.terminate(copy, last, edges);
    copy
}

/// The copies of some blocks, each with its original.
#[derive(Debug)]
pub struct Region(Vec<(Block, Block)>);

impl Region {
    /// The copy of `block`, or `block` itself if it was not copied.
    pub fn copy_of(&self, block: Block) -> Block {
        self.0.binary_search_by_key(&block, |pair| pair.0).map_or(block, |at| self.0[at].1)
    }
}

/// Copies `blocks`. The edges among them lead to the copies, and the others where they did.
pub fn duplicate_blocks(func: &mut Function, blocks: &[Block]) -> Region {
    let mut pairs: Vec<_> = blocks.iter().map(|&it| (it, duplicate_block(func, it))).collect();
    pairs.sort_unstable();
    let region = Region(pairs);
    for &(_, copy) in &region.0 {
        func[copy].edges.iter_mut().for_each(|edge| edge.target = region.copy_of(edge.target));
    }
    region
}
