//! A different name for each variable, slot and label of a function.
//!
//! Source names are handed out first, so a made-up name never displaces one.

use std::borrow::Cow;

use cranelift_entity::{EntitySet, SecondaryMap};
use hashbrown::HashMap;

use super::offsets::{self, Offset};
use super::{Style, ValueWord, folding};
use crate::{Block, Cell, Declarations, Form, Function, Inst, Op, Shape, Slot, Type, Var};

/// The names under which a function's variables are written.
#[derive(Debug, Default)]
pub struct LocalNames<'a> {
    vars: SecondaryMap<Var, Option<Cow<'a, str>>>,
    slots: SecondaryMap<Slot, Option<Cow<'a, str>>>,
    /// The variables whose type their first mention does not show, in order of appearance.
    pub(super) declared: Vec<Var>,
    /// The inputs, fetches and stores that need no text, because variables carry their names.
    pub(super) silent: EntitySet<Inst>,
    /// The temporaries that are written as the cell that they are fetched from or stored in.
    folded: EntitySet<Var>,
    /// Those of them that hold the address of the cell.
    pub(super) addresses: EntitySet<Var>,
    /// The results of calls that are not written, because nothing reads them.
    pub(super) ignored: EntitySet<Var>,
    /// The slots that need no declaration.
    pub(super) inferred_slots: EntitySet<Slot>,
    /// The addresses that are written as a base and an index.
    pub(super) offsets: SecondaryMap<Var, Option<Offset>>,
    /// The parameters, and the variables that the text assigns.
    assigned: EntitySet<Var>,
}

impl<'a> LocalNames<'a> {
    /// Names what `func` mentions. Inputs, parameters and live-out variables have the first claim,
    /// and then the others in order of appearance.
    pub fn new(func: &'a Function, decls: &'a Declarations, style: &Style) -> LocalNames<'a> {
        let can_fold = style.plain && func.form == Form::Mutable;
        let (folds, ignored) = if can_fold { folding::find(func) } else { Default::default() };
        let mut names = LocalNames::default();
        folds.iter().for_each(|fold| _ = names.folded.insert(fold.var));
        ignored.into_iter().for_each(|var| _ = names.ignored.insert(var));
        names.note_assigned(func);
        if can_fold && style.notation.indexes_addresses {
            for offset in offsets::find(func, decls, &names.assigned) {
                names.folded.insert(offset.address);
                names.silent.insert(offset.sum);
                names.offsets[offset.address] = Some(offset);
            }
        }
        let mut names = names.hand_out(func, decls, style);
        let mut params = EntitySet::new();
        func.params().iter().for_each(|&param| _ = params.insert(param));
        for fold in folds {
            names.silent.insert(fold.access);
            if let Cell::Slot(slot) = fold.cell
                && params.contains(fold.var)
            {
                names.inferred_slots.insert(slot);
            }
            if matches!(func.op(fold.access), Op::AddressOf(_)) {
                names.addresses.insert(fold.var);
            }
            names.vars[fold.var] = match fold.cell {
                Cell::Global(id) => Some(decls.globals[id].name.as_str().into()),
                Cell::Slot(slot) => names.slots[slot].clone(),
            };
        }
        names
    }

    /// Whether the text has a variable for `var`, as it does for all but some temporaries.
    pub fn is_written(&self, var: Var) -> bool {
        !self.folded.contains(var) && !self.ignored.contains(var)
    }

    /// What a reader would take `var` for, if its name were not in backquotes.
    pub(super) fn mistaken_for(&self, var: Var) -> Option<ValueWord> {
        if self.assigned.contains(var) { None } else { ValueWord::of(self.var(var)) }
    }

    fn note_assigned(&mut self, func: &Function) {
        let params = func.layout.iter().flat_map(|&block| &func[block].params);
        let spoken = func.insts().filter(|&inst| !matches!(func.op(inst), Op::Input(_)));
        for &var in params.chain(spoken.flat_map(|inst| func.results(inst))) {
            if !self.folded.contains(var) {
                self.assigned.insert(var);
            }
        }
    }

    fn hand_out(self, func: &'a Function, decls: &'a Declarations, style: &Style) -> Self {
        let mut names = self;
        let mut space = NameSpace::with_capacity(func.var_bound());
        let scalars = decls.globals.values().filter(|global| global.shape == Shape::Scalar);
        space.taken.extend(scalars.map(|global| (global.name.as_str(), 0)));
        let order = names.survey(func);
        names.claim_ports(func, decls, &mut space);

        let mut waiting = Vec::new();
        for var in order {
            if names.vars[var].is_none() {
                names.vars[var] = space.claim(func.var_name(var));
                waiting.extend(names.vars[var].is_none().then_some(var));
            }
        }
        let slot_name = |slot: Slot| func[slot].name.map(|name| &func[name]);
        func.slots().for_each(|slot| names.slots[slot] = space.claim(slot_name(slot)));
        if waiting.is_empty() && func.slots().all(|slot| names.slots[slot].is_some()) {
            return names;
        }

        for port in decls.inputs.values().chain(&decls.outputs) {
            space.claim(Some(&port.name));
        }
        // A made-up variable with the name of an array would be read as its base address.
        for global in decls.globals.values() {
            space.claim(Some(&global.name));
        }
        let versions = !style.plain || func.form == Form::Ssa;
        for var in waiting {
            let stem = func.var_name(var).filter(|_| versions);
            names.vars[var] = Some(space.invent(stem, style.temporary));
        }
        for slot in func.slots() {
            names.slots[slot].get_or_insert_with(|| space.invent(slot_name(slot), style.temporary));
        }
        names
    }

    /// The name of `var`; empty if the function does not mention it.
    #[inline]
    pub fn var(&self, var: Var) -> &str {
        self.vars[var].as_deref().unwrap_or_default()
    }

    pub(super) fn slot(&self, slot: Slot) -> &str {
        self.slots[slot].as_deref().unwrap_or_default()
    }

    /// Lists the variables in order of appearance, and notes which need a declaration.
    fn survey(&mut self, func: &Function) -> Vec<Var> {
        let (mut order, mut seen) = (Vec::new(), EntitySet::with_capacity(func.var_bound()));
        let mut note = |var: Var, is_evident: bool| {
            let is_written = !self.folded.contains(var) && !self.ignored.contains(var);
            let is_first = is_written && seen.insert(var);
            if is_first {
                order.push(var);
                self.declared.extend((!is_evident && func[var].ty != Type::INT).then_some(var));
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
            func.layout.iter().flat_map(|&b| &func[b].params).for_each(|&p| _ = params.insert(p));
            self.declared.retain(|&var| !params.contains(var));
        }
        order
    }

    /// Keeps the name of each input and output for the variable that stands for it.
    fn claim_ports(
        &mut self,
        func: &'a Function,
        decls: &'a Declarations,
        space: &mut NameSpace<'a>,
    ) {
        let mut claim = |var: Option<Var>, name: &'a str| {
            let is_free = space.claim(Some(name)).is_some();
            let owner = var.filter(|&var| is_free && func.var_name(var) == Some(name));
            owner.map(|var| self.vars[var] = Some(name.into())).is_some()
        };
        for &inst in &func[func.entry()].body {
            if let Op::Input(id) = func.op(inst)
                && !claim(func.result(inst), &decls.inputs[id].name)
            {
                self.silent.remove(inst);
            }
        }
        let mut exits = func.layout.iter().filter_map(|&block| func[block].terminator.expand());
        if let Some(halt) = exits.rfind(|&inst| func.op(inst) == Op::Halt) {
            for (arg, port) in func.args(halt).iter().zip(&decls.outputs) {
                claim(arg.as_var(), &port.name);
            }
        }
    }
}

/// The labels of the blocks that have a source name or are `targeted`.
pub(super) fn labels<'a>(
    func: &'a Function,
    targeted: &EntitySet<Block>,
) -> SecondaryMap<Block, Option<Cow<'a, str>>> {
    let (mut labels, mut space) = (SecondaryMap::new(), NameSpace::with_capacity(0));
    let source_name = |block: Block| func[block].name.map(|name| &func[name]);
    for &block in &func.layout {
        // A reader starts the run at a `main:` that nothing leads to.
        let is_reached =
            || func.layout.iter().any(|&it| func[it].successors().any(|to| to == block));
        let name = source_name(block);
        let is_start = name == Some("main") && !space.taken.contains_key("main");
        labels[block] = space.claim(name);
        if is_start && block != func.entry() && !is_reached() {
            labels[block] = None;
        }
    }
    for &block in func.layout.iter().filter(|&&block| targeted.contains(block)) {
        labels[block].get_or_insert_with(|| space.invent(source_name(block), "L"));
    }
    labels
}

struct NameSpace<'a> {
    /// Each source name in use, with the last version that was made of it.
    taken: HashMap<&'a str, u32>,
    last_anonymous: u32,
}

impl<'a> NameSpace<'a> {
    fn with_capacity(capacity: usize) -> NameSpace<'a> {
        NameSpace { taken: HashMap::with_capacity(capacity), last_anonymous: 0 }
    }

    fn claim(&mut self, name: Option<&'a str>) -> Option<Cow<'a, str>> {
        let name = name.filter(|name| !name.is_empty())?;
        let count = self.taken.len();
        self.taken.entry(name).or_insert(0);
        (self.taken.len() > count).then_some(name.into())
    }

    /// The next free `stem.N`, or without a stem the next free `prefixN`.
    fn invent(&mut self, stem: Option<&'a str>, prefix: &str) -> Cow<'a, str> {
        loop {
            let name = match stem.filter(|stem| !stem.is_empty()) {
                Some(stem) => {
                    let version = self.taken.entry(stem).or_insert(0);
                    *version += 1;
                    format!("{stem}.{version}")
                }
                None => {
                    self.last_anonymous += 1;
                    format!("{prefix}{}", self.last_anonymous)
                }
            };
            if !self.taken.contains_key(name.as_str()) {
                return name.into();
            }
        }
    }
}
