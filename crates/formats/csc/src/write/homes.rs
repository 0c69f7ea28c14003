//! Where the variables of one function live.
//!
//! `(N)` is what instruction N last computed, and costs nothing, while a local costs a `move`. So
//! a register serves wherever just one assignment can reach a read: for a variable that has only
//! one, and for a value that does not leave its block.

use optc_ir::entity::{EntitySet, SecondaryMap};
use optc_ir::{Block, Function, Inst, Op, Slot, Var};
use optc_source::{Names, Spelling};

use super::code::Arg;
use crate::symbols::Frame;
use crate::syntax::{LAST_PARAMETER, WORD};

/// A scalar whose name had one of these endings would be read as an offset.
pub(super) const SPELLING: Spelling = Spelling {
    starts: |c| c.is_alphabetic() || c == '_',
    continues: |c| c.is_alphanumeric() || c == '_',
    is_reserved: |name| name.ends_with("_base") || name.ends_with("_offset"),
};

#[derive(Clone, Copy, Default)]
struct Usage {
    assignments: u32,
    /// Whether it gets a value that no instruction of its own computes.
    is_copied_to: bool,
    /// Whether some block reads it before assigning it.
    crosses_blocks: bool,
    last_assignment: Option<(Block, Inst)>,
}

pub(super) struct Homes<'a> {
    func: &'a Function,
    source: Option<&'a Frame>,
    names: Names<Var>,
    usage: SecondaryMap<Var, Usage>,
    /// The assignments of one variable that a later one in their block replaces.
    replaced: EntitySet<Inst>,
    scalars: SecondaryMap<Var, Option<Arg>>,
    slots: SecondaryMap<Slot, Option<Arg>>,
    /// The size of the frame so far. New locals go below those of the source.
    pub(super) frame_bytes: i64,
}

impl<'a> Homes<'a> {
    pub(super) fn new(func: &'a Function, source: Option<&'a Frame>) -> Homes<'a> {
        let mut homes = Homes {
            func,
            source,
            names: Names::of_variables(func, SPELLING, []),
            usage: SecondaryMap::with_capacity(func.var_bound()),
            replaced: EntitySet::new(),
            scalars: SecondaryMap::new(),
            slots: SecondaryMap::new(),
            frame_bytes: source.map_or(0, |frame| frame.bytes),
        };
        for (&param, position) in func.params().iter().rev().zip(0..) {
            let offset = LAST_PARAMETER + WORD * position;
            homes.scalars[param] = Some(Arg::Named(homes.names[param].into(), offset));
            homes.usage[param].is_copied_to = true;
        }
        for &block in &func.layout {
            func[block].insts().for_each(|inst| homes.note(block, inst));
        }
        homes
    }

    fn note(&mut self, block: Block, inst: Inst) {
        let func = self.func;
        for var in func.used_vars(inst) {
            let usage = &mut self.usage[var];
            usage.crosses_blocks |= usage.last_assignment.is_none_or(|(at, _)| at != block);
        }
        for &var in func.results(inst) {
            let usage = &mut self.usage[var];
            usage.assignments += 1;
            usage.is_copied_to |= matches!(func.op(inst), Op::Copy | Op::Undef);
            if let Some((at, earlier)) = usage.last_assignment.replace((block, inst))
                && at == block
                && func.result(earlier).is_some()
            {
                self.replaced.insert(earlier);
            }
        }
    }

    /// Whether one instruction computes every value of `var`.
    pub(super) fn is_register(&self, var: Var) -> bool {
        self.usage[var].assignments == 1 && !self.usage[var].is_copied_to
    }

    /// Whether another block may read what `inst` assigns to `var`.
    pub(super) fn outlives_block(&self, inst: Inst, var: Var) -> bool {
        self.usage[var].crosses_blocks && !self.replaced.contains(inst)
    }

    /// The local or parameter for `var`. One of the source keeps its offset.
    pub(super) fn scalar(&mut self, var: Var) -> Arg {
        if let Some(known) = &self.scalars[var] {
            return known.clone();
        }
        let kept = self.source.and_then(|frame| frame.scalars.get(&self.names[var]).copied());
        let offset = kept.unwrap_or_else(|| self.new_word());
        self.scalars[var].insert(Arg::Named(self.names[var].into(), offset)).clone()
    }

    /// The offset from `FP` of a local whose address is taken.
    pub(super) fn slot(&mut self, slot: Slot) -> Arg {
        if let Some(known) = &self.slots[slot] {
            return known.clone();
        }
        let name = self.names.fresh(self.func[slot].name.map_or("slot", |name| &self.func[name]));
        let base = Arg::Named(format!("{name}_base").into(), self.new_word());
        self.slots[slot].insert(base).clone()
    }

    fn new_word(&mut self) -> i64 {
        self.frame_bytes += WORD;
        -self.frame_bytes
    }
}
