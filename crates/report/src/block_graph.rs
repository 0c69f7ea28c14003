//! A module drawn as its control-flow graph, with a box for each basic block.

use std::io::{self, Write};

use optc_ir::entity::EntityRef;

use optc_ir::{Block, Declarations, Function, Module, Op};

use crate::dot::Dot;
use crate::listing::with_stable_names;

pub(crate) fn write(module: &Module, out: &mut impl Write) -> io::Result<()> {
    let decls = &module.decls;
    Dot::graph(out, &[], |dot| {
        module.bodies().try_for_each(|(id, func)| {
            let func = &with_stable_names(func);
            dot.cluster(std::slice::from_ref(&decls.functions[id].name), |dot| {
                func.layout.iter().try_for_each(|&block| write_block(block, func, decls, dot))
            })
        })
    })
}

fn write_block(
    block: Block,
    func: &Function,
    decls: &Declarations,
    dot: &mut Dot<impl Write>,
) -> io::Result<()> {
    let data = &func[block];
    let name = data.name.map_or_else(|| block.to_string(), |name| func[name].to_owned());
    let params: Vec<&str> = data.params.iter().filter_map(|&var| func.var_name(var)).collect();
    let mut lines = vec![match params[..] {
        [] => format!("{name}:"),
        _ => format!("{name}({}):", params.join(", ")),
    }];
    lines.extend(data.body.iter().map(|&inst| format!("  {}", func.display_inst(inst, decls))));
    lines.push(format!("  {}", func.display_terminator(block, decls)));
    dot.node(block.index(), &lines)?;

    let is_test = matches!(func.op(data.terminator()), Op::Branch(_));
    data.successors().enumerate().try_for_each(|(position, next)| {
        let outcome = is_test.then(|| (position == 0).to_string());
        dot.edge(block.index(), next.index(), outcome.as_slice())
    })
}
