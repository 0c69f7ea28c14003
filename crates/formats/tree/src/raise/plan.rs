//! Decides which values need no MOVE, because they can be computed where they are used.
//!
//! Each block is scanned backwards, so that on reaching an assignment it is known which statements
//! will evaluate its uses. The assignment is *deferred* to them if its value does not leave the
//! block and nothing in between can change it: no statement assigns an operand and, for a load or
//! a division, none has an effect or may trap. An operation is deferred only to a single use, so
//! no work is repeated; a copy, or a call's result temporary, may go to any number.

use optc_ir::entity::SecondaryMap;
use optc_ir::{Block, Declarations, Function, Inst, Op, Var};

use super::results::{Results, is_call, prints_several};

/// How deeply instructions nest in one statement. It bounds the recursion of whatever reads it.
const MAX_DEPTH: u32 = 24;

/// The uses of the value that a variable holds, in the rest of its block.
#[derive(Clone, Copy, Default)]
struct Uses {
    count: u32,
    /// The position of the last statement that evaluates one.
    last: usize,
    /// How many operations stand above the deepest.
    depth: u32,
    /// Whether one needs the value in the variable itself.
    pinned: bool,
}

/// The assignments that are not written.
pub(super) struct Plan {
    /// Whether the first result of each instruction is deferred.
    deferred: SecondaryMap<Inst, bool>,
    /// The same for the further results of calls, in order.
    deferred_further: Vec<(Inst, usize)>,
}

impl Plan {
    /// Plans `func`. With `calls_are_values`, a call's first result is assigned for free. With
    /// `names_outputs`, live-out values must end up in their variables.
    pub(super) fn new(
        func: &Function,
        decls: &Declarations,
        results: &Results,
        calls_are_values: bool,
        names_outputs: bool,
    ) -> Plan {
        let mut scan = Scan {
            func,
            decls,
            results,
            calls_are_values,
            names_outputs,
            plan: Plan {
                deferred: SecondaryMap::with_capacity(func.inst_bound()),
                deferred_further: Vec::new(),
            },
            uses: SecondaryMap::with_capacity(func.var_bound()),
            next_assignment: SecondaryMap::with_default(usize::MAX),
            next_effect: usize::MAX,
            next_overwrite: usize::MAX,
        };
        func.layout.iter().for_each(|&block| scan.block(block));
        scan.plan.deferred_further.sort_unstable();
        scan.plan
    }

    /// Whether result number `index` of `inst` is left for its uses to compute.
    pub(super) fn defers(&self, inst: Inst, index: usize) -> bool {
        match index {
            0 => self.deferred[inst],
            _ => self.deferred_further.binary_search(&(inst, index)).is_ok(),
        }
    }
}

/// The state of the backward scan. Positions count instructions from the start of the block.
struct Scan<'a> {
    func: &'a Function,
    decls: &'a Declarations,
    results: &'a Results,
    calls_are_values: bool,
    names_outputs: bool,
    plan: Plan,
    uses: SecondaryMap<Var, Uses>,
    next_assignment: SecondaryMap<Var, usize>,
    next_effect: usize,
    /// The next call that overwrites the result temporaries.
    next_overwrite: usize,
}

impl Scan<'_> {
    fn block(&mut self, block: Block) {
        let func = self.func;
        for inst in func[block].insts() {
            for var in func.used_vars(inst).chain(func.results(inst).iter().copied()) {
                let pinned = self.results.crosses_blocks(var);
                self.uses[var] = Uses { pinned, ..Uses::default() };
                self.next_assignment[var] = usize::MAX;
            }
        }
        (self.next_effect, self.next_overwrite) = (usize::MAX, usize::MAX);
        let positions = (0..=func[block].body.len()).rev();
        positions.zip(func[block].insts().rev()).for_each(|(at, inst)| self.instruction(at, inst));
    }

    fn instruction(&mut self, at: usize, inst: Inst) {
        let func = self.func;
        let mut operand_use = match self.defer(inst) {
            Some(uses) => uses,
            None => {
                self.keep(at, inst);
                Uses { count: 1, last: at, depth: 0, pinned: false }
            }
        };
        // A `free` is not written, so it would lose the traps of its operand.
        operand_use.pinned = prints_several(func, inst) || func.op(inst) == Op::Free;
        operand_use.pinned |= self.names_outputs && func.op(inst) == Op::Halt;
        for var in func.used_vars(inst) {
            let uses = &mut self.uses[var];
            uses.count = uses.count.saturating_add(operand_use.count);
            uses.last = uses.last.max(operand_use.last);
            uses.depth = uses.depth.max(operand_use.depth);
            uses.pinned |= operand_use.pinned;
        }
    }

    /// Defers `inst` if it can, and then tells how each of its operands is used.
    fn defer(&mut self, inst: Inst) -> Option<Uses> {
        let (func, op) = (self.func, self.func.op(inst));
        let var = func.result(inst).filter(|_| !is_call(op))?;
        let uses = self.uses[var];
        let is_copy = op == Op::Copy;
        let fits = is_copy || (uses.count == 1 && uses.depth < MAX_DEPTH);
        let traits = func.traits(inst, self.decls);
        let may_move = (traits.may_speculate && !traits.reads) || uses.last <= self.next_effect;
        let operands_stay = func.used_vars(inst).all(|arg| uses.last <= self.stable_until(arg));
        if uses.pinned || uses.count == 0 || !(fits && may_move && operands_stay) {
            return None;
        }
        if !traits.may_speculate {
            // What precedes it and may trap must not be deferred past the statement that it joins.
            self.next_effect = uses.last;
        }
        self.uses[var] = Uses::default();
        self.plan.deferred[inst] = true;
        Some(Uses { depth: uses.depth + u32::from(!is_copy), ..uses })
    }

    /// Notes that `inst` becomes a statement.
    fn keep(&mut self, at: usize, inst: Inst) {
        let func = self.func;
        for (index, &var) in func.results(inst).iter().enumerate().rev() {
            let uses = std::mem::take(&mut self.uses[var]);
            let is_free = index == 0 && self.calls_are_values;
            let stays = !uses.pinned && uses.last <= self.next_overwrite;
            if !(is_call(func.op(inst)) && stays && (uses.count == 0 || !is_free)) {
                self.next_assignment[var] = at;
            } else if index == 0 {
                self.plan.deferred[inst] = true;
            } else {
                self.plan.deferred_further.push((inst, index));
            }
        }
        if !func.traits(inst, self.decls).may_speculate {
            self.next_effect = at;
        }
        if self.results.are_overwritten_by(inst) {
            self.next_overwrite = at;
        }
    }

    /// The last position at which a statement can still read what `var` holds now.
    fn stable_until(&self, var: Var) -> usize {
        let overwrite = if self.results.may_hold(var) { self.next_overwrite } else { usize::MAX };
        self.next_assignment[var].min(overwrite)
    }
}
