//! Copying the body of one function into another.

use optc_ir::entity::packed_option::PackedOption;
use optc_ir::entity::{PrimaryMap, SecondaryMap};
use optc_ir::{Block, Cell, Edge, Function, Inst, Name, Op, Operand, Slot, Var};
use smallvec::SmallVec;

/// A copy of a body, whose blocks are not yet in the layout.
pub(super) struct BodyCopy {
    pub(super) layout: Vec<Block>,
    /// The copy of each instruction that ends no block.
    pub(super) insts: SecondaryMap<Inst, PackedOption<Inst>>,
}

/// Copies `from` into `into`, turning its returns into jumps to `after`.
pub(super) fn copy_body(into: &mut Function, from: &Function, after: Block) -> BodyCopy {
    let mut copier = Copier {
        into,
        from,
        vars: SecondaryMap::new(),
        names: SecondaryMap::new(),
        slots: PrimaryMap::new(),
    };

    // Make the slots, names and blocks that the code refers to.
    for slot in from.slots() {
        let name = copier.name(from[slot].name);
        let copy = copier.into.new_slot(from[slot].ty, name);
        if from.is_demoted(slot) {
            copier.into.set_demoted(copy);
        }
        copier.slots.push(copy);
    }
    for &(value, name) in &from.constant_names {
        let name = copier.name(Some(name));
        copier.into.constant_names.extend(name.map(|name| (value, name)));
    }
    let mut blocks = SecondaryMap::<Block, PackedOption<Block>>::new();
    from.layout.iter().for_each(|&old| blocks[old] = copier.into.new_block().into());

    // Copy the code.
    let mut insts = SecondaryMap::new();
    for &old in &from.layout {
        let data = &from[old];
        let new = blocks[old].unwrap();
        copier.into[new].name = copier.name(data.name);
        copier.into[new].params = data.params.iter().map(|&param| copier.var(param)).collect();
        for &inst in &data.body {
            let copy = copier.inst(inst);
            copier.into[new].body.push(copy);
            insts[inst] = copy.into();
        }
        let last = copier.inst(data.terminator());
        let edges: Vec<_> = (data.edges.iter())
            .map(|edge| Edge { target: blocks[edge.target].unwrap(), args: copier.all(&edge.args) })
            .collect();
        copier.into.terminate(new, last, edges);
        if copier.into.op(last) == Op::Return {
            copier
                .into
                .set_jump(new, Edge { target: after, args: copier.into.args(last).to_vec() });
        }
    }
    BodyCopy { layout: from.layout.iter().map(|&old| blocks[old].unwrap()).collect(), insts }
}

struct Copier<'a> {
    into: &'a mut Function,
    from: &'a Function,
    vars: SecondaryMap<Var, PackedOption<Var>>,
    names: SecondaryMap<Name, PackedOption<Name>>,
    slots: PrimaryMap<Slot, Slot>,
}

impl Copier<'_> {
    fn name(&mut self, old: Option<Name>) -> Option<Name> {
        let old = old?;
        if self.names[old].is_none() {
            self.names[old] = self.into.new_name(&self.from[old]).into();
        }
        self.names[old].expand()
    }

    fn var(&mut self, old: Var) -> Var {
        if self.vars[old].is_none() {
            let name = self.name(self.from[old].name);
            self.vars[old] = self.into.new_var(self.from[old].ty, name).into();
        }
        self.vars[old].unwrap()
    }

    fn all(&mut self, operands: &[Operand]) -> Vec<Operand> {
        operands.iter().map(|&operand| self.operand(operand)).collect()
    }

    fn operand(&mut self, operand: Operand) -> Operand {
        operand.as_var().map_or(operand, |var| self.var(var).into())
    }

    fn inst(&mut self, old: Inst) -> Inst {
        let from = self.from;
        let cell = |slot: Slot| Cell::Slot(self.slots[slot]);
        let op = match from.op(old) {
            Op::Get(Cell::Slot(slot)) => Op::Get(cell(slot)),
            Op::Set(Cell::Slot(slot)) => Op::Set(cell(slot)),
            Op::AddressOf(Cell::Slot(slot)) => Op::AddressOf(cell(slot)),
            op => op,
        };
        let args: SmallVec<[Operand; 2]> =
            from.args(old).iter().map(|&arg| self.operand(arg)).collect();
        let results: SmallVec<[Var; 1]> =
            from.results(old).iter().map(|&var| self.var(var)).collect();
        let new = self.into.new_inst(op, &results, &args, from.inst_loc(old));
        self.into.set_implicit(new, from.is_implicit(old));
        new
    }
}
