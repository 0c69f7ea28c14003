//! A function body: its blocks, instructions and variables, and their side tables.
//!
//! Everything lives in arenas and keeps its id for good, apart from slots. An instruction is part of the function
//! while a block lists it, and a block while the layout lists it.

use std::ops::{Index, IndexMut, Range};

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use smallvec::SmallVec;

use crate::names::Names;
use crate::{Block, Const, Inst, Label, Loc, Name, Op, Operand, Slot, Type, Var};

/// The discipline that a function's variables follow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Form {
    /// Variables are assigned any number of times, and only the entry block has parameters.
    #[default]
    Mutable,
    /// Each variable has one definition, which dominates its uses, and every block is reachable.
    Ssa,
}

/// A variable or a slot.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct VarData {
    /// Its type.
    pub ty: Type,
    /// Its name in the source. Several variables may share one, and writers tell them apart. A
    /// variable without a name is a temporary that a reader or a pass made up.
    pub name: Option<Name>,
    source: Source,
}

/// The instructions that were made with a variable as their result. It serves only remarks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Source(u32);

impl Source {
    const NONE: Source = Source(u32::MAX);
    const SEVERAL: Source = Source(u32::MAX - 1);

    fn inst(self) -> Option<Inst> {
        (self != Source::NONE && self != Source::SEVERAL).then(|| Inst::from_u32(self.0))
    }
}

/// An edge out of a block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    /// Where it leads.
    pub target: Block,
    /// The values of the target's parameters, which are all assigned at once.
    pub args: Vec<Operand>,
}

impl From<Block> for Edge {
    fn from(target: Block) -> Edge {
        Edge { target, args: Vec::new() }
    }
}

/// A basic block.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BlockData {
    /// Its label in the source.
    pub name: Option<Name>,
    /// Where that label stands.
    pub loc: Option<Loc>,
    /// The variables that its incoming edges assign; in the entry block, the function's parameters.
    pub params: Vec<Var>,
    /// Its instructions, without the terminator.
    pub body: Vec<Inst>,
    /// Its outgoing edges, as many as [`Op::edge_count`] says. Two may lead to one block.
    pub edges: SmallVec<[Edge; 2]>,
    pub(crate) terminator: PackedOption<Inst>,
}

impl BlockData {
    /// The instruction that ends this block.
    ///
    /// # Panics
    /// If the block is still being built and has none.
    #[inline]
    pub fn terminator(&self) -> Inst {
        self.terminator.expect("a finished block has a terminator")
    }

    /// Whether the block has its terminator yet.
    #[inline]
    pub fn is_terminated(&self) -> bool {
        self.terminator.is_some()
    }

    /// The body and then the terminator.
    #[inline]
    pub fn insts(&self) -> impl DoubleEndedIterator<Item = Inst> + Clone + '_ {
        self.body.iter().copied().chain(self.terminator.expand())
    }

    /// The target of each edge.
    #[inline]
    pub fn successors(&self) -> impl DoubleEndedIterator<Item = Block> + Clone + '_ {
        self.edges.iter().map(|edge| edge.target)
    }
}

/// A run of one of a function's pools.
#[derive(Clone, Copy, Debug, Default)]
struct List {
    start: u32,
    len: u32,
}

impl List {
    #[inline]
    fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }

    #[inline]
    fn duplicate<T: Copy>(self, pool: &mut Vec<T>) -> List {
        let start = u32::try_from(pool.len()).expect("a function has under 2^32 operands");
        pool.extend_from_within(self.range());
        List { start, ..self }
    }

    /// Makes this list hold `items`, in its old place if they fit.
    #[inline]
    fn assign<T: Copy>(&mut self, pool: &mut Vec<T>, items: &[T]) {
        let fits = items.len() <= self.len as usize;
        self.len = items.len() as u32;
        if fits {
            pool[self.range()].copy_from_slice(items);
        } else {
            self.start = u32::try_from(pool.len()).expect("a function has under 2^32 operands");
            pool.extend(items.iter().copied());
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct InstData {
    op: Op,
    implicit: bool,
    cannot_trap: bool,
    args: List,
    results: List,
}

/// The body of a function. Index it by a [`Block`], [`Var`], [`Slot`] or [`Name`].
#[derive(Clone, Debug, Default)]
pub struct Function {
    /// Whether it is in SSA form.
    pub form: Form,
    /// Its blocks, in the order that they are written. The first is the entry, and no edge leads
    /// to it.
    pub layout: Vec<Block>,
    /// Where the source defines it.
    pub loc: Option<Loc>,
    /// What the source called its constants, for when a target needs them in variables again.
    #[doc(hidden)]
    pub constant_names: Vec<(Const, Name)>,
    blocks: PrimaryMap<Block, BlockData>,
    insts: PrimaryMap<Inst, InstData>,
    vars: PrimaryMap<Var, VarData>,
    pub(crate) slots: PrimaryMap<Slot, VarData>,
    pub(crate) demoted: EntitySet<Slot>,
    arg_pool: Vec<Operand>,
    result_pool: Vec<Var>,
    names: Names,
    locs: PrimaryMap<Inst, Option<Loc>>,
    labels: SecondaryMap<Inst, Option<Label>>,
}

impl Function {
    /// Makes room for about `insts` more instructions.
    pub fn reserve(&mut self, insts: usize) {
        // Passes add more. Spare room in a large arena is never touched, and so costs no memory,
        // while moving the arena would take as much again.
        let insts = if insts > 20_000 { 2 * insts } else { insts };
        self.blocks.reserve(insts / 6);
        self.insts.reserve(insts);
        self.locs.reserve(insts);
        self.vars.reserve(insts);
        self.arg_pool.reserve(2 * insts);
        self.result_pool.reserve(insts);
    }

    /// The block where a call starts.
    #[inline]
    pub fn entry(&self) -> Block {
        self.layout[0]
    }

    /// The variables that receive the arguments.
    pub fn params(&self) -> &[Var] {
        &self[self.entry()].params
    }

    /// Every instruction, in layout order.
    pub fn insts(&self) -> impl Iterator<Item = Inst> + Clone + '_ {
        self.layout.iter().flat_map(|&block| self[block].insts())
    }

    /// How many instructions `blocks` have, apart from jumps and returns.
    pub fn size_of(&self, blocks: &[Block]) -> usize {
        blocks.iter().map(|&b| self[b].body.len() + usize::from(self[b].edges.len() > 1)).sum()
    }

    /// Every variable that was ever made.
    pub fn vars(&self) -> impl Iterator<Item = Var> + use<> {
        self.vars.keys()
    }

    /// Every slot.
    pub fn slots(&self) -> impl Iterator<Item = Slot> + use<> {
        self.slots.keys()
    }

    /// The size of a table with a row for each [`Block`].
    #[inline]
    pub fn block_bound(&self) -> usize {
        self.blocks.len()
    }

    /// The size of a table with a row for each [`Inst`].
    #[inline]
    pub fn inst_bound(&self) -> usize {
        self.insts.len()
    }

    /// The size of a table with a row for each [`Var`].
    #[inline]
    pub fn var_bound(&self) -> usize {
        self.vars.len()
    }

    /// Stores a string. Equal strings get different ids.
    pub fn new_name(&mut self, text: &str) -> Name {
        self.names.add(text)
    }

    /// Makes a variable.
    #[inline]
    pub fn new_var(&mut self, ty: Type, name: Option<Name>) -> Var {
        self.vars.push(VarData { ty, name, source: Source::NONE })
    }

    /// Makes a slot, which is unassigned at the start of each call.
    pub fn new_slot(&mut self, ty: Type, name: Option<Name>) -> Slot {
        self.slots.push(VarData { ty, name, source: Source::NONE })
    }

    /// Whether `slot` stands for a variable that SSA form could not afford. Its address is never
    /// taken, and leaving SSA form makes it a variable again.
    #[doc(hidden)]
    #[inline]
    pub fn is_demoted(&self, slot: Slot) -> bool {
        self.demoted.contains(slot)
    }

    /// Makes [`Function::is_demoted`] true of `slot`.
    #[doc(hidden)]
    pub fn set_demoted(&mut self, slot: Slot) {
        self.demoted.insert(slot);
    }

    /// Makes an empty block that is not yet in the layout.
    pub fn new_block(&mut self) -> Block {
        self.blocks.push(BlockData::default())
    }

    /// Makes an instruction that is not yet in a block.
    #[inline]
    pub fn new_inst(
        &mut self,
        op: Op,
        results: &[Var],
        args: &[Operand],
        loc: Option<Loc>,
    ) -> Inst {
        let mut data = InstData {
            op,
            implicit: false,
            cannot_trap: false,
            args: List::default(),
            results: List::default(),
        };
        data.args.assign(&mut self.arg_pool, args);
        data.results.assign(&mut self.result_pool, results);
        self.locs.push(loc);
        let inst = self.insts.push(data);
        self.note_source(inst, results);
        inst
    }

    #[inline]
    fn note_source(&mut self, inst: Inst, results: &[Var]) {
        for &result in results {
            // An unknown variable is for the verifier to report.
            if let Some(VarData { source, .. }) = self.vars.get_mut(result) {
                *source =
                    if *source == Source::NONE { Source(inst.as_u32()) } else { Source::SEVERAL };
            }
        }
    }

    /// Forgets the sources that are no longer in the function, before ids that they hold go stale.
    pub(crate) fn forget_deleted_sources(&mut self) {
        let mut present = EntitySet::with_capacity(self.inst_bound());
        present.extend(self.insts());
        for VarData { source, .. } in self.vars.values_mut() {
            if source.inst().is_some_and(|inst| !present.contains(inst)) {
                *source = Source::SEVERAL;
            }
        }
    }

    /// The one instruction that was made to assign the unnamed `var`, even if it has been deleted.
    pub(crate) fn sole_source(&self, var: Var) -> Option<Inst> {
        let VarData { name: None, source, .. } = self[var] else { return None };
        source.inst().filter(|&inst| self.result(inst) == Some(var))
    }

    /// Makes a copy of `inst`, with the same results, that is not yet in a block.
    #[inline]
    pub fn clone_inst(&mut self, inst: Inst) -> Inst {
        let mut data = self.insts[inst];
        data.args = data.args.duplicate(&mut self.arg_pool);
        data.results = data.results.duplicate(&mut self.result_pool);
        self.locs.push(self.locs[inst]);
        self.insts.push(data)
    }

    /// What `inst` does.
    #[inline]
    pub fn op(&self, inst: Inst) -> Op {
        self.insts[inst].op
    }

    /// What `inst` reads. The arguments of a block's edges are not among its terminator's.
    #[inline]
    pub fn args(&self, inst: Inst) -> &[Operand] {
        &self.arg_pool[self.insts[inst].args.range()]
    }

    /// What `inst` reads, for changing.
    #[inline]
    pub fn args_mut(&mut self, inst: Inst) -> &mut [Operand] {
        &mut self.arg_pool[self.insts[inst].args.range()]
    }

    /// The variables among the operands of `inst`.
    #[inline]
    pub fn used_vars(&self, inst: Inst) -> impl Iterator<Item = Var> + Clone + '_ {
        self.args(inst).iter().filter_map(|arg| arg.as_var())
    }

    /// What `inst` assigns, after it has read all its operands.
    #[inline]
    pub fn results(&self, inst: Inst) -> &[Var] {
        &self.result_pool[self.insts[inst].results.range()]
    }

    /// What `inst` assigns, for changing.
    #[inline]
    pub fn results_mut(&mut self, inst: Inst) -> &mut [Var] {
        &mut self.result_pool[self.insts[inst].results.range()]
    }

    /// The result of `inst`, if it has exactly one.
    #[inline]
    pub fn result(&self, inst: Inst) -> Option<Var> {
        match *self.results(inst) {
            [result] => Some(result),
            _ => None,
        }
    }

    /// Gives `inst` another operation and operands. It keeps its results and its place.
    #[inline]
    pub fn replace(&mut self, inst: Inst, op: Op, args: &[Operand]) {
        let data = &mut self.insts[inst];
        (data.op, data.cannot_trap) = (op, false);
        data.args.assign(&mut self.arg_pool, args);
    }

    /// Gives `inst` another operation on the same operands.
    #[inline]
    pub fn set_op(&mut self, inst: Inst, op: Op) {
        (self.insts[inst].op, self.insts[inst].cannot_trap) = (op, false);
    }

    /// Gives `inst` other results.
    pub fn set_results(&mut self, inst: Inst, results: &[Var]) {
        self.insts[inst].results.assign(&mut self.result_pool, results);
        self.note_source(inst, results);
    }

    /// Whether `inst` stands for no text of its own: a fall into the next block, the return or
    /// halt at the end of the text, or an [`Op::Input`]. Writers spell it only where they must,
    /// and only then does the interpreter count it.
    #[inline]
    pub fn is_implicit(&self, inst: Inst) -> bool {
        self.insts[inst].implicit
    }

    /// Changes what [`Function::is_implicit`] says.
    #[inline]
    pub fn set_implicit(&mut self, inst: Inst, implicit: bool) {
        self.insts[inst].implicit = implicit;
    }

    /// Whether `inst` is known never to trap where it stands, though its operation can.
    #[inline]
    pub fn cannot_trap(&self, inst: Inst) -> bool {
        self.insts[inst].cannot_trap
    }

    /// Records that `inst` never traps where it stands. Giving it another operation undoes that.
    pub fn set_cannot_trap(&mut self, inst: Inst) {
        self.insts[inst].cannot_trap = true;
    }

    /// Where `inst` came from.
    #[inline]
    pub fn inst_loc(&self, inst: Inst) -> Option<Loc> {
        self.locs[inst]
    }

    /// The number or label of the source statement that `inst` is all or part of.
    #[inline]
    pub fn label(&self, inst: Inst) -> Option<Label> {
        self.labels[inst]
    }

    /// Changes what [`Function::label`] says.
    pub fn set_label(&mut self, inst: Inst, label: Label) {
        self.labels[inst] = Some(label);
    }

    /// The type of an operand.
    #[inline]
    pub fn type_of(&self, operand: Operand) -> Type {
        match operand {
            Operand::Var(var) => self[var].ty,
            Operand::Const(value) => value.ty(),
        }
    }

    /// The source's name for `var`.
    #[inline]
    pub fn var_name(&self, var: Var) -> Option<&str> {
        self[var].name.map(|name| &self[name])
    }
}

macro_rules! index_by {
    ($($id:ty => $field:ident: $data:ty;)*) => {$(
        impl Index<$id> for Function {
            type Output = $data;

            #[inline]
            fn index(&self, id: $id) -> &$data {
                &self.$field[id]
            }
        }

        impl IndexMut<$id> for Function {
            #[inline]
            fn index_mut(&mut self, id: $id) -> &mut $data {
                &mut self.$field[id]
            }
        }
    )*};
}

index_by! {
    Block => blocks: BlockData;
    Var => vars: VarData;
    Slot => slots: VarData;
}

impl Index<Name> for Function {
    type Output = str;

    #[inline]
    fn index(&self, name: Name) -> &str {
        self.names.get(name)
    }
}
