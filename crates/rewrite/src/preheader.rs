//! A loop's preheader: the block that runs once on each entry to the loop, just before it.

use optc_analysis::LoopBodies;
use optc_graph::EdgeRef;
use optc_ir::{Block, Edge, Function};

/// Makes `edge` lead to `target`, with the same arguments.
pub fn retarget(func: &mut Function, edge: EdgeRef<Block>, target: Block) {
    func[edge.source].edges[edge.index as usize].target = target;
}

/// The preheader of `header`, which is made if there is none. A new one is added to `placed`, for
/// [`Function::place_before`].
pub fn preheader(
    func: &mut Function,
    bodies: &LoopBodies,
    header: Block,
    placed: &mut Vec<(Block, Block)>,
) -> Block {
    let entries: Vec<_> = bodies.entries(header).collect();
    let block = match entries[..] {
        [only] if func[only.source].edges.len() == 1 => return only.source,
        [only] => func.split_edge(only.source, only.index as usize),
        _ => {
            let block = func.new_block();
            for param in func[header].params.clone() {
                let copy = func.new_var(func[param].ty, func[param].name);
                func[block].params.push(copy);
            }
            let args = func[block].params.iter().map(|&copy| copy.into()).collect();
            func.set_jump(block, Edge { target: header, args });
            entries.iter().for_each(|&edge| retarget(func, edge, block));
            block
        }
    };
    placed.push((header, block));
    block
}
