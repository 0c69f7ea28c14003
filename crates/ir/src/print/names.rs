//! A different name for each variable, slot and label of a function.
//!
//! Source names are handed out first, so a made-up name never displaces one.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::value_words::ValueWord;
use crate::{
    Block, Cell, Declarations, Function, Inst, Op, Shape, Slot, Type, UniqueName, UniqueNames, Var,
};

/// The names under which a function's variables are written.
#[derive(Debug, Default)]
pub struct LocalNames {
    space: UniqueNames,
    vars: SecondaryMap<Var, Option<UniqueName>>,
    slots: SecondaryMap<Slot, Option<UniqueName>>,
    /// The variables whose type their first mention does not show, in order of appearance.
    pub(super) declared: Vec<Var>,
    /// The instructions that need no text, because variables carry their names.
    pub silent: EntitySet<Inst>,
    /// The parameters, and the variables that the text assigns.
    assigned: EntitySet<Var>,
    /// What is written in place of a variable's name.
    pub(super) texts: SecondaryMap<Var, Option<Box<str>>>,
}

impl LocalNames {
    /// The names of the native text, where a second `x` is `x.1`, and a variable without a name is
    /// `t1`.
    pub fn new(func: &Function, decls: &Declarations) -> LocalNames {
        LocalNames::except(func, decls, &EntitySet::new(), "t", |var| func.var_name(var))
    }

    /// Names what `func` mentions, except the `unwritten` variables. Inputs and live-out variables
    /// have the first claim, and then the others in order of appearance. One that cannot have its
    /// source name gets a version of its `stem`, or without that `prefix` and a number.
    pub fn except<'a>(
        func: &Function,
        decls: &Declarations,
        unwritten: &EntitySet<Var>,
        prefix: &str,
        stem: impl Fn(Var) -> Option<&'a str>,
    ) -> LocalNames {
        let mut names = LocalNames {
            space: UniqueNames::with_capacity(func.var_bound()),
            assigned: assigned_vars(func, unwritten),
            ..LocalNames::default()
        };
        let order = names.order_of_appearance(func, unwritten);

        // Hand out the source's names.
        for global in decls.globals.values().filter(|global| global.shape == Shape::Scalar) {
            names.space.claim(&global.name);
        }
        names.claim_ports(func, decls);
        let mut waiting = Vec::new();
        for var in order {
            names.vars[var] =
                names.vars[var].or_else(|| claim(&mut names.space, func.var_name(var)));
            if names.vars[var].is_none() {
                waiting.push(var);
            }
        }
        let slot_name = |slot: Slot| func[slot].name.map(|name| &func[name]);
        for slot in func.slots() {
            names.slots[slot] = claim(&mut names.space, slot_name(slot));
        }
        if waiting.is_empty() && func.slots().all(|slot| names.slots[slot].is_some()) {
            return names;
        }

        // Make up the rest. One with the name of an array would be read as its base address.
        for port in decls.inputs.values().chain(&decls.outputs) {
            names.space.claim(&port.name);
        }
        for global in decls.globals.values() {
            names.space.claim(&global.name);
        }
        for var in waiting {
            names.vars[var] = Some(invent(&mut names.space, stem(var), prefix));
        }
        for slot in func.slots() {
            names.slots[slot]
                .get_or_insert_with(|| invent(&mut names.space, slot_name(slot), prefix));
        }
        names
    }

    /// Gives an unwritten variable the name of `cell`.
    pub fn write_as(&mut self, var: Var, cell: Cell, decls: &Declarations) {
        self.vars[var] = match cell {
            Cell::Global(id) => Some(self.space.share(&decls.globals[id].name)),
            Cell::Slot(slot) => self.slots[slot],
        };
    }

    /// Has `text`, such as the expression that it holds, written in place of `var`.
    pub fn write_as_text(&mut self, var: Var, text: String) {
        self.texts[var] = Some(text.into());
    }

    /// What a reader would take `var` for, if its name were not in backquotes.
    pub(super) fn mistaken_for(&self, var: Var) -> Option<ValueWord> {
        if self.assigned.contains(var) { None } else { ValueWord::of(self.var(var)) }
    }

    /// The name of `var`; empty if the function does not mention it.
    #[inline]
    pub fn var(&self, var: Var) -> &str {
        &self.space[self.vars[var].unwrap_or_default()]
    }

    pub(super) fn slot(&self, slot: Slot) -> &str {
        &self.space[self.slots[slot].unwrap_or_default()]
    }

    /// Lists the variables in order of appearance, and notes which need a declaration.
    fn order_of_appearance(&mut self, func: &Function, unwritten: &EntitySet<Var>) -> Vec<Var> {
        let (mut order, mut seen) = (Vec::new(), EntitySet::with_capacity(func.var_bound()));
        let mut note = |var: Var, is_evident: bool| {
            let is_first = !unwritten.contains(var) && seen.insert(var);
            if is_first {
                order.push(var);
                if !is_evident && func[var].ty != Type::INT {
                    self.declared.push(var);
                }
            }
            is_first
        };
        for block in func.layout.iter().map(|&block| &func[block]) {
            block.params.iter().for_each(|&var| _ = note(var, true));
            for inst in block.insts() {
                let op = func.op(inst);
                func.used_vars(inst).for_each(|var| _ = note(var, false));
                for &var in func.results(inst) {
                    let is_evident = !matches!(op, Op::Undef | Op::Alloc | Op::Compare(_));
                    if note(var, is_evident) && matches!(op, Op::Input(_)) {
                        self.silent.insert(inst);
                    }
                }
            }
            let args = block.edges.iter().flat_map(|edge| &edge.args);
            args.filter_map(|arg| arg.as_var()).for_each(|var| _ = note(var, false));
        }
        // A label gives its parameters their types, even where a use comes first in the layout.
        if !self.declared.is_empty() {
            let mut params = EntitySet::new();
            params.extend(func.layout.iter().flat_map(|&block| &func[block].params).copied());
            self.declared.retain(|&var| !params.contains(var));
        }
        order
    }

    /// Keeps the name of each input and output for the variable that stands for it.
    fn claim_ports(&mut self, func: &Function, decls: &Declarations) {
        for &inst in &func[func.entry()].body {
            if let Op::Input(id) = func.op(inst)
                && !self.claim_port(func, func.result(inst), &decls.inputs[id].name)
            {
                self.silent.remove(inst);
            }
        }
        let mut exits = func.layout.iter().filter_map(|&block| func[block].terminator.expand());
        if let Some(halt) = exits.rfind(|&inst| func.op(inst) == Op::Halt) {
            for (arg, port) in func.args(halt).iter().zip(&decls.outputs) {
                self.claim_port(func, arg.as_var(), &port.name);
            }
        }
    }

    /// Takes `name`, and says whether it goes to `var`, which must have it in the source.
    fn claim_port(&mut self, func: &Function, var: Option<Var>, name: &str) -> bool {
        match (claim(&mut self.space, Some(name)), var) {
            (Some(claimed), Some(var)) if func.var_name(var) == Some(name) => {
                self.vars[var] = Some(claimed);
                true
            }
            _ => false,
        }
    }
}

/// The parameters and the variables that the text assigns, except the `unwritten` ones.
pub fn assigned_vars(func: &Function, unwritten: &EntitySet<Var>) -> EntitySet<Var> {
    let params = func.layout.iter().flat_map(|&block| &func[block].params);
    let spoken = func.insts().filter(|&inst| !matches!(func.op(inst), Op::Input(_)));
    let vars = params.chain(spoken.flat_map(|inst| func.results(inst))).copied();
    let mut assigned = EntitySet::new();
    assigned.extend(vars.filter(|&var| !unwritten.contains(var)));
    assigned
}

/// The labels of a function's blocks.
#[derive(Debug, Default)]
pub struct Labels {
    space: UniqueNames,
    given: SecondaryMap<Block, Option<UniqueName>>,
}

impl Labels {
    /// Labels the blocks that have a source name or are `targeted`.
    pub fn new(func: &Function, targeted: &EntitySet<Block>) -> Labels {
        let Labels { mut space, mut given } = Labels::default();
        let source_name = |block: Block| func[block].name.map(|name| &func[name]);
        let is_reached = |block: Block| {
            block == func.entry()
                || func.layout.iter().any(|&from| func[from].successors().any(|to| to == block))
        };
        for &block in &func.layout {
            // A reader starts the run at a `main:` that nothing leads to.
            let claimed = claim(&mut space, source_name(block));
            given[block] = claimed.filter(|&name| &space[name] != "main" || is_reached(block));
        }
        for &block in func.layout.iter().filter(|&&block| targeted.contains(block)) {
            given[block].get_or_insert_with(|| invent(&mut space, source_name(block), "L"));
        }
        Labels { space, given }
    }

    pub(super) fn of(&self, block: Block) -> Option<&str> {
        self.given[block].map(|name| &self.space[name])
    }
}

fn claim(space: &mut UniqueNames, name: Option<&str>) -> Option<UniqueName> {
    space.claim(name.filter(|name| !name.is_empty())?)
}

/// The next free `stem.N`, or without a stem the next free `prefixN`.
fn invent(space: &mut UniqueNames, stem: Option<&str>, prefix: &str) -> UniqueName {
    match stem {
        None | Some("") => space.anonymous(prefix),
        Some(stem) => space.version(stem, "."),
    }
}
