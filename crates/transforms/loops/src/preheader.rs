//! A loop's preheader: the block that runs once on each entry to the loop, just before it.

use optc_analysis::{Cfg, Loops};
use optc_graph::EdgeRef;
use optc_ir::{Block, Edge, Function};

/// The edges that enter the loop of `header` from outside.
pub(crate) fn entries<'a>(
    cfg: &'a Cfg,
    loops: &'a Loops,
    header: Block,
) -> impl Iterator<Item = EdgeRef<Block>> + 'a {
    cfg.incoming(header).iter().copied().filter(move |edge| !loops.contains(header, edge.source))
}

/// The preheader of `header`, which is made and added to the layout if there is none.
pub(crate) fn preheader(func: &mut Function, cfg: &Cfg, loops: &Loops, header: Block) -> Block {
    let entries: Vec<_> = entries(cfg, loops, header).collect();
    let block = match entries[..] {
        [only] if func[only.source].edges.len() == 1 => return only.source,
        [only] => func.split_edge(only.source, only.index as usize),
        _ => {
            let block = func.new_block();
            for param in func[header].params.clone() {
                let twin = func.new_var(func[param].ty, func[param].name);
                func[block].params.push(twin);
            }
            let args = func[block].params.iter().map(|&twin| twin.into()).collect();
            func.set_jump(block, Edge { target: header, args });
            entries.iter().for_each(|e| func[e.source].edges[e.index as usize].target = block);
            block
        }
    };
    func.layout.push(block);
    block
}
