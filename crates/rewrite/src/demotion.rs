//! Keeping a variable in a slot while its function is in SSA form, where block parameters for it
//! would be too many.
//!
//! ```text
//! x := x + 1    =>    t1 := get x;  t2 := t1 + 1;  set x, t2    =>    x := x + 1
//! ```
//!
//! A slot is memory, which SSA form leaves mutable, so it needs no parameters. Each assignment also
//! writes the slot, and a block's first read takes the value from there. The other variables are
//! optimized as usual. Leaving SSA form makes the slot a variable again.

use hashbrown::HashMap;
use optc_ir::entity::{EntitySet, SecondaryMap};
use optc_ir::{Block, Cell, Function, Inst, Loc, Op, Operand, Slot, Var};

/// Replaces each of `vars` by a slot, and by new variables that stay within one block.
pub(crate) fn demote(func: &mut Function, vars: &EntitySet<Var>) {
    let mut slots = SecondaryMap::new();
    for var in vars.iter() {
        let slot = func.new_slot(func[var].ty, func[var].name);
        func.set_demoted(slot);
        slots[var] = Some(slot);
    }
    for block in func.layout.clone() {
        Demoter { func, slots: &slots, held_in: HashMap::new(), body: Vec::new() }.rewrite(block);
    }
}

/// The rewriting of one block.
struct Demoter<'a> {
    func: &'a mut Function,
    slots: &'a SecondaryMap<Var, Option<Slot>>,
    /// The new variable that has the value of each slot at this point.
    held_in: HashMap<Slot, Var>,
    body: Vec<Inst>,
}

impl Demoter<'_> {
    fn rewrite(mut self, block: Block) {
        for index in 0..self.func[block].params.len() {
            let param = self.func[block].params[index];
            let is_interface = block == self.func.entry();
            self.func[block].params[index] = self.write(param, is_interface, self.func[block].loc);
        }
        for inst in std::mem::take(&mut self.func[block].body) {
            self.read_operands(inst);
            self.body.push(inst);
            let is_interface = matches!(self.func.op(inst), Op::Input(_));
            for index in 0..self.func.results(inst).len() {
                let result = self.func.results(inst)[index];
                let written = self.write(result, is_interface, self.func.inst_loc(inst));
                self.func.results_mut(inst)[index] = written;
            }
        }
        let terminator = self.func[block].terminator();
        self.read_operands(terminator);
        let mut edges = std::mem::take(&mut self.func[block].edges);
        for arg in edges.iter_mut().flat_map(|edge| &mut edge.args) {
            *arg = self.read(*arg, self.func.inst_loc(terminator));
        }
        self.func[block].edges = edges;
        self.func[block].body = self.body;
    }

    fn read_operands(&mut self, inst: Inst) {
        for index in 0..self.func.args(inst).len() {
            let value = self.read(self.func.args(inst)[index], self.func.inst_loc(inst));
            self.func.args_mut(inst)[index] = value;
        }
    }

    /// What to read in place of `operand`.
    fn read(&mut self, operand: Operand, loc: Option<Loc>) -> Operand {
        let Some(slot) = operand.as_var().and_then(|var| self.slots[var]) else { return operand };
        let value = *self.held_in.entry(slot).or_insert_with(|| {
            let value = self.func.new_var(self.func[slot].ty, None);
            self.body.push(self.func.new_inst(Op::Get(Cell::Slot(slot)), &[value], &[], loc));
            value
        });
        value.into()
    }

    /// What to assign in place of `var`. A parameter or an input of the function keeps its name.
    fn write(&mut self, var: Var, is_interface: bool, loc: Option<Loc>) -> Var {
        let Some(slot) = self.slots[var] else { return var };
        let name = self.func[var].name.filter(|_| is_interface);
        let value = self.func.new_var(self.func[var].ty, name);
        self.body.push(self.func.new_inst(Op::Set(Cell::Slot(slot)), &[], &[value.into()], loc));
        self.held_in.insert(slot, value);
        value
    }
}
