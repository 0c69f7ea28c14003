//! A function as lines in which every variable and block keeps its name from pass to pass.
//!
//! Writers number what has no name in order of appearance, so one deletion would rename all the
//! rest. Here a made-up name carries the id instead, which is never reused.

use optc_ir::entity::EntityRef;
use optc_ir::{Block, Declarations, Function, Inst, Module, Op, UniqueName, UniqueNames};

use crate::words::visible;

/// The label of a block, or one of its instructions.
pub(crate) struct Line {
    pub(crate) block: Block,
    pub(crate) inst: Option<Inst>,
    pub(crate) text: String,
}

/// The functions of `module`, or just the one called `only`, with names that stay the same as
/// passes go by. It is for reading and comparing, not for parsing.
pub fn stable_text(module: &Module, only: Option<&str>) -> String {
    let mut text = String::new();
    for (id, func) in module.bodies() {
        let name = &module.decls.functions[id].name;
        if only.is_none_or(|only| only == name) {
            text.extend(["fun ", &visible(name), "\n"]);
            let lines = lines(&with_stable_names(func), &module.decls);
            lines.iter().for_each(|line| text.extend([&line.text, "\n"]));
        }
    }
    text
}

/// A copy of `func` in which no two variables and no two blocks share a name.
pub(crate) fn with_stable_names(func: &Function) -> Function {
    let mut renamed = func.clone();
    let vars: Vec<_> = func.vars().map(|var| func.var_name(var)).collect();
    for (var, name) in func.vars().zip(distinct(&vars, "t")) {
        renamed[var].name = Some(renamed.new_name(&name));
    }
    let blocks = (0..func.block_bound()).map(Block::new);
    let labels: Vec<_> = blocks.clone().map(|block| func[block].name.map(|it| &func[it])).collect();
    for (block, name) in blocks.zip(distinct(&labels, "L")) {
        renamed[block].name = Some(renamed.new_name(&name));
    }
    renamed
}

/// The first bearer of a name keeps it; the others add their position to it, or to `prefix`.
fn distinct(names: &[Option<&str>], prefix: &str) -> Vec<String> {
    let mut space = UniqueNames::with_capacity(names.len());
    let claimed: Vec<_> = names.iter().map(|&name| space.claim(name?)).collect();
    let choose = |(position, claimed): (usize, Option<UniqueName>)| {
        let mut made_up = match (claimed, names[position]) {
            (Some(name), _) => return space[name].to_owned(),
            (None, Some(name)) => format!("{name}.{position}"),
            (None, None) => format!("{prefix}{position}"),
        };
        while space.claim(&made_up).is_none() {
            made_up.insert(0, '_');
        }
        made_up
    };
    claimed.into_iter().enumerate().map(choose).collect()
}

/// The lines of a function that has been given stable names.
pub(crate) fn lines(func: &Function, decls: &Declarations) -> Vec<Line> {
    let mut lines = Vec::new();
    for (position, &block) in func.layout.iter().enumerate() {
        let data = &func[block];
        let mut add = |inst, text: String| {
            lines.push(Line { block, inst, text: visible(&text).into_owned() });
        };
        let name = data.name.map_or("", |name| &func[name]);
        let param = |&var| func.display_operand(optc_ir::Operand::Var(var), decls).to_string();
        match data.params.iter().map(param).collect::<Vec<_>>().join(", ") {
            params if params.is_empty() => add(None, format!("{name}:")),
            params => add(None, format!("{name}({params}):")),
        }
        for &inst in &data.body {
            add(Some(inst), format!("    {}", func.display_inst(inst, decls)));
        }
        let last = data.terminator();
        let falls = func.op(last) == Op::Jump
            && func.is_implicit(last)
            && func.layout.get(position + 1).map(|&next| next.into()).as_ref()
                == data.edges.first();
        if !falls {
            add(Some(last), format!("    {}", func.display_terminator(block, decls)));
        }
    }
    lines
}
