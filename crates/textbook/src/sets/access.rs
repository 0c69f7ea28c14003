//! What each point reads and writes, by name and otherwise.
//!
//! Every set analysis takes its view of pointers and calls from here. A load or a store may touch
//! any variable whose address is taken. A call may touch what its callee, or anything that it
//! calls, touches; a callee that cannot be seen may touch every global and all of memory.

use optc_analysis::dataflow::BitSet;
use optc_ir::Op;
use optc_ir::entity::{EntityRef, PrimaryMap, SecondaryMap};
use smallvec::SmallVec;

use crate::framework::Options;
use crate::program::{Expr, ExprData, Place, Point, Proc, Program, Statement, Variable};

/// Something that can be read and written, numbered within one procedure: the globals come first,
/// then the locals, and last all the memory that has no name.
pub(super) type Slot = usize;

/// A few slots.
pub(super) type Slots = SmallVec<[Slot; 2]>;

/// The numbering of one procedure's [`Slot`]s.
#[derive(Clone, Copy)]
pub(super) struct Scope<'p> {
    globals: &'p [Variable],
    locals: &'p [Variable],
}

impl<'p> Scope<'p> {
    pub(super) fn new(program: &'p Program, proc: Proc) -> Scope<'p> {
        Scope { globals: program.globals(), locals: &program[proc].locals }
    }

    pub(super) fn slot(self, variable: Variable) -> Slot {
        // The globals are the first variables, and a procedure's locals are consecutive.
        match self.locals.first() {
            Some(&first) if variable >= first => {
                self.globals.len() + variable.index() - first.index()
            }
            _ => variable.index(),
        }
    }

    /// The last slot, which is also the number of variables.
    pub(super) fn memory(self) -> Slot {
        self.globals.len() + self.locals.len()
    }
}

/// What one point does to the slots of its procedure.
#[derive(Clone, Debug, Default)]
pub(super) struct Access {
    /// What it may read.
    pub(super) reads: Slots,
    /// What it certainly overwrites.
    pub(super) assigns: Slots,
    /// What it may change, in whole or in part.
    pub(super) changes: Slots,
    /// The globals that a followed callee may change. The solver carries what speaks of globals
    /// alone through the callee, so these matter only to facts that also speak of something else.
    pub(super) callee_changes: Slots,
}

impl Access {
    /// What may have another value afterwards.
    pub(super) fn writes(&self) -> impl Iterator<Item = Slot> + '_ {
        self.assigns.iter().chain(&self.changes).copied()
    }
}

/// How calls of the program's own procedures are accounted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Calls {
    /// The call stands for all that the callee may do.
    Summarized,
    /// The solver carries the globals through the callee.
    Followed,
}

impl Calls {
    pub(super) fn under(options: &Options) -> Calls {
        if options.context.is_some() { Calls::Followed } else { Calls::Summarized }
    }
}

/// The [`Access`] of every point.
#[derive(Debug)]
pub(super) struct Accesses<'p> {
    pub(super) program: &'p Program,
    points: PrimaryMap<Point, Access>,
    /// For each procedure, memory and the variables that lie in it.
    addressable: PrimaryMap<Proc, Slots>,
}

impl<'p> Accesses<'p> {
    pub(super) fn new(program: &'p Program, calls: Calls) -> Accesses<'p> {
        let addressable = program.procs().map(|proc| addressable(program, proc)).collect();
        let mut accesses = Accesses { program, points: PrimaryMap::new(), addressable };
        accesses.points = program.points().map(|point| accesses.own(point)).collect();
        let footprints = accesses.footprints();
        for point in program.points() {
            let Statement::Call(call) = &program[point].statement else { continue };
            let Some(callee) = call.callee else { continue };
            let (proc, [reads, writes]) = (program[point].proc, &footprints[callee]);
            if calls == Calls::Followed {
                let globals = writes.iter().take_while(|&bit| bit < program.globals().len());
                accesses.points[call.resume].callee_changes.extend(globals);
            }
            let [reads, writes] = [reads, writes].map(|set| accesses.reached(proc, set, calls));
            accesses.points[point].reads.extend(reads);
            accesses.points[call.resume].changes.extend(writes);
        }
        accesses
    }

    pub(super) fn of(&self, point: Point) -> &Access {
        &self.points[point]
    }

    /// Memory, and the variables of `proc` that lie in it.
    pub(super) fn addressable(&self, proc: Proc) -> &[Slot] {
        &self.addressable[proc]
    }

    /// What evaluating `roots` in `proc` may read.
    pub(super) fn reads(&self, proc: Proc, roots: impl IntoIterator<Item = Expr>) -> Slots {
        let (exprs, scope) = (self.program.exprs(), Scope::new(self.program, proc));
        let (mut slots, mut loads) = (Slots::new(), false);
        let mut pending: SmallVec<[Expr; 8]> = roots.into_iter().collect();
        while let Some(expr) = pending.pop() {
            let data = &exprs[expr];
            slots.extend(data.read_variable().map(|variable| scope.slot(variable)));
            loads |= matches!(data, ExprData::Apply(Op::Load | Op::LoadWord, _));
            pending.extend_from_slice(data.operands());
        }
        if loads {
            slots.extend_from_slice(&self.addressable[proc]);
        }
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    /// The access of `point`, but for what the program's own procedures do when it calls them.
    fn own(&self, point: Point) -> Access {
        let (program, proc) = (self.program, self.program[point].proc);
        let (scope, statement) = (Scope::new(program, proc), &program[point].statement);
        let slot = |&variable: &Variable| scope.slot(variable);
        let memory = &self.addressable[proc];
        let everything = || (0..program.globals().len()).chain(memory.iter().copied());
        let mut access =
            Access { reads: self.reads(proc, statement.evaluated()), ..Access::default() };
        match statement {
            Statement::Assign(Place::Variable(variable), _) => access.assigns.push(slot(variable)),
            Statement::Assign(Place::Element(array, _), _) => access.changes.push(slot(array)),
            Statement::Assign(Place::Deref(_), _) => access.changes.extend_from_slice(memory),
            Statement::End(results) => access.reads.extend(results.iter().map(slot)),
            Statement::Call(call) if call.callee.is_none() => access.reads.extend(everything()),
            Statement::Resume(call) => {
                if let Statement::Call(call) = &program[*call].statement {
                    access.assigns.extend(call.results.iter().flatten().map(slot));
                    if call.callee.is_none() {
                        access.changes.extend(everything());
                    }
                }
            }
            Statement::Halt if program.main() != Some(proc) => {
                let outputs = program.globals().iter().filter(|&&it| is_named_output(program, it));
                access.reads.extend(outputs.map(slot));
            }
            _ => {}
        }
        access
    }

    /// What each procedure and its callees may read and write: a bit for each global, and a last
    /// one for memory.
    fn footprints(&self) -> SecondaryMap<Proc, [BitSet; 2]> {
        let (program, globals) = (self.program, self.program.globals().len());
        let nothing = [BitSet::empty(globals + 1), BitSet::empty(globals + 1)];
        let mut footprints = SecondaryMap::with_default(nothing);
        let mut callers = SecondaryMap::<Proc, Vec<Proc>>::new();
        // What each procedure does itself.
        for point in program.points() {
            let (proc, access) = (program[point].proc, self.of(point));
            let memory = Scope::new(program, proc).memory();
            let bit = |slot: Slot| (slot < globals || slot == memory).then_some(slot.min(globals));
            let [reads, writes] = &mut footprints[proc];
            access.reads.iter().copied().filter_map(bit).for_each(|bit| reads.insert(bit));
            access.writes().filter_map(bit).for_each(|bit| writes.insert(bit));
            if let Statement::Call(call) = &program[point].statement
                && let Some(callee) = call.callee
            {
                callers[callee].push(proc);
            }
        }
        // What its callees do, passed up until nothing changes.
        let mut pending: Vec<Proc> = program.procs().collect();
        while let Some(callee) = pending.pop() {
            let [reads, writes] = footprints[callee].clone();
            for &caller in &callers[callee] {
                let footprint = &mut footprints[caller];
                if footprint[0].union_with(&reads) | footprint[1].union_with(&writes) {
                    pending.push(caller);
                }
            }
        }
        footprints
    }

    /// The slots of `caller` that a call has to answer for, given half of its callee's footprint.
    fn reached(&self, caller: Proc, footprint: &BitSet, calls: Calls) -> Slots {
        let globals = self.program.globals().len();
        let mut slots = Slots::new();
        if calls == Calls::Summarized {
            slots.extend(footprint.iter().take_while(|&bit| bit < globals));
        }
        if footprint.contains(globals) {
            slots.extend(self.addressable[caller].iter().copied().filter(|&s| s >= globals));
        }
        slots
    }
}

/// Whether the user named `variable` as live at the end.
pub(super) fn is_named_output(program: &Program, variable: Variable) -> bool {
    program.live_out_is_named() && program[variable].is_live_out
}

fn addressable(program: &Program, proc: Proc) -> Slots {
    let variables = program.scope(proc).enumerate();
    let taken = variables.filter(|&(_, variable)| program[variable].is_address_taken);
    taken.map(|(slot, _)| slot).chain([Scope::new(program, proc).memory()]).collect()
}
