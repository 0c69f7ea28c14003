//! Decides which temporaries are written as the expressions that they hold.
//!
//! A temporary without a name, assigned once and read once, waits on a stack. An instruction takes
//! its operands from the top, and any statement empties the stack. So a tree is a run of neighbouring
//! instructions that assign no variable, and only their order can change: a reader evaluates
//! operands from left to right. An operand is taken only if that moves no effect or trap past
//! another, or past a read.
//!
//! The branch and the join that a reader makes of `a && f(b)` are folded back in the same way.

use hashbrown::HashSet;
use optc_ir::entity::{EntitySet, SecondaryMap};
use optc_ir::print::{Truths, assigned_vars};
use optc_ir::{
    Block, Const, Declarations, Function, GlobalId, Inst, Op, Operand, Rel, Shape, Type, Var,
};

use crate::operators::Connective;
use crate::style::{Calls, Style};
use crate::syntax::MEMORY;

/// A short circuit that cannot be folded may spoil the one around it. After this many tries none is.
const MAX_TRIES: usize = 3;

/// What a nested temporary holds.
#[derive(Clone, Copy, Debug)]
pub(super) enum Node {
    Inst(Inst),
    /// A short circuit, with the instructions that give its two sides.
    Circuit(Connective, [Inst; 2]),
}

/// The expressions of one function.
#[derive(Default)]
pub(super) struct Nesting {
    nodes: SecondaryMap<Var, Option<Node>>,
    /// The nested temporaries.
    pub(super) temporaries: Vec<Var>,
    /// The instructions that are written within others.
    pub(super) inner: Vec<Inst>,
    /// The `&` and `|` that may be written as connectives.
    logical: EntitySet<Inst>,
    /// The conversions to float that a reader adds by itself.
    implied: EntitySet<Inst>,
    /// The variables that a reader would take for base addresses if they were indexed.
    bases: EntitySet<Var>,
}

impl Nesting {
    /// The expressions of `func`, without the `unwritten` variables.
    pub(super) fn new(
        func: &Function,
        decls: &Declarations,
        style: &Style,
        unwritten: &EntitySet<Var>,
    ) -> Nesting {
        let counts = Counts::new(func);
        let truths = style.wording.expressions.has_connectives().then(|| Truths::new(func));
        let implies_conversions = implies_conversions(func, decls, style);
        let mut banned = EntitySet::new();
        let mut tries = 0;
        loop {
            let bases = bases(func, decls, style, unwritten);
            let mut planner = Planner {
                func,
                decls,
                style,
                unwritten,
                counts: &counts,
                truths: truths.as_ref(),
                implies_conversions,
                stack: Vec::new(),
                circuits: Vec::new(),
                nesting: Nesting { bases, ..Nesting::default() },
            };
            planner.run((tries < MAX_TRIES).then_some(&banned));
            let Planner { mut circuits, nesting, .. } = planner;
            circuits.retain(|&var| nesting.nodes[var].is_none());
            if circuits.is_empty() {
                return nesting;
            }
            banned.extend(circuits);
            tries += 1;
        }
    }

    /// What `value` holds, if it is a nested temporary.
    pub(super) fn node(&self, value: Operand) -> Option<Node> {
        self.nodes[value.as_var()?]
    }

    /// The instruction that gives `value`, if that is nested.
    pub(super) fn inst(&self, value: Operand) -> Option<Inst> {
        if let Node::Inst(inst) = self.node(value)? { Some(inst) } else { None }
    }

    /// Whether `value` is a nested comparison, negation or connective.
    pub(super) fn is_test(&self, func: &Function, value: Operand) -> bool {
        self.node(value).is_some_and(|node| match node {
            Node::Inst(inst) => {
                let copied = (func.op(inst) == Op::Copy).then(|| self.node(func.args(inst)[0]));
                matches!(func.op(inst), Op::Flag(_) | Op::Not)
                    || self.is_logical(inst)
                    || matches!(copied, Some(Some(Node::Circuit(..))))
            }
            Node::Circuit(..) => true,
        })
    }

    pub(super) fn is_implied(&self, inst: Inst) -> bool {
        self.implied.contains(inst)
    }

    pub(super) fn is_logical(&self, inst: Inst) -> bool {
        self.logical.contains(inst)
    }

    /// The base and the index, if an element of memory at the result of `sum` can be `b[i]`.
    pub(super) fn offset(&self, func: &Function, sum: Inst) -> Option<(Var, Operand)> {
        let (Op::Add, &[a, b]) = (func.op(sum), func.args(sum)) else { return None };
        let as_base = |it: Operand| {
            it.as_var().filter(|&var| self.bases.contains(var) && self.nodes[var].is_none())
        };
        as_base(a).zip(Some(b)).or(as_base(b).zip(Some(a)))
    }
}

/// Whether `array` is the one that base addresses and `[e]` reach.
pub(super) fn is_memory(decls: &Declarations, array: GlobalId) -> bool {
    let array = &decls.globals[array];
    (array.name.as_str(), array.shape) == (MEMORY, Shape::Array)
}

/// The operand that `inst` tests for not being zero, if that is all that it does.
pub(super) fn tested_operand(func: &Function, inst: Inst) -> Option<Operand> {
    let (Op::Flag(Rel::Ne | Rel::FNe), &[a, b]) = (func.op(inst), func.args(inst)) else {
        return None;
    };
    (b == Const::zero(func.type_of(a)).into()).then_some(a)
}

/// Whether an integer that meets a float is written as it is. A reader would take an undeclared
/// array for one of floats if its elements did that.
fn implies_conversions(func: &Function, decls: &Declarations, style: &Style) -> bool {
    let expressions = &style.wording.expressions;
    let loads_integer =
        |inst| matches!(func.op(inst), Op::GetElement(id) if decls.globals[id].ty == Type::INT);
    !(expressions.are_nested && expressions.conversion.is_some())
        && (style.notation.declares_storage || !func.insts().any(loads_integer))
}

fn bases(
    func: &Function,
    decls: &Declarations,
    style: &Style,
    unwritten: &EntitySet<Var>,
) -> EntitySet<Var> {
    let mut bases = EntitySet::new();
    if style.notation.indexes_addresses {
        let arrays = decls.globals.values().filter(|global| global.shape != Shape::Scalar);
        let arrays: HashSet<&str> = arrays.map(|global| global.name.as_str()).collect();
        let is_array = |var: Var| func.var_name(var).is_some_and(|name| arrays.contains(name));
        bases.extend(assigned_vars(func, unwritten).iter().filter(|&var| !is_array(var)));
    }
    bases
}

/// How often each variable and block of a function is mentioned.
#[derive(Default)]
struct Counts {
    assignments: SecondaryMap<Var, u32>,
    reads: SecondaryMap<Var, u32>,
    /// The last instruction that reads each variable, and as which of its operands.
    readers: SecondaryMap<Var, Option<(Inst, usize)>>,
    arrivals: SecondaryMap<Block, u32>,
}

impl Counts {
    fn new(func: &Function) -> Counts {
        let mut counts = Counts::default();
        func.params().iter().for_each(|&var| counts.assignments[var] += 1);
        for inst in func.insts() {
            func.results(inst).iter().for_each(|&var| counts.assignments[var] += 1);
            for (position, arg) in func.args(inst).iter().enumerate() {
                if let Some(var) = arg.as_var() {
                    counts.reads[var] += 1;
                    counts.readers[var] = Some((inst, position));
                }
            }
        }
        for target in func.layout.iter().flat_map(|&block| func[block].successors()) {
            counts.arrivals[target] += 1;
        }
        counts
    }
}

/// The most that evaluating a tree does besides giving its value.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Conduct {
    Pure,
    /// It reads what is always there.
    SafeRead,
    Read,
    /// It may write, trap or be seen.
    Effect,
}

impl Conduct {
    fn of(func: &Function, decls: &Declarations, inst: Inst) -> Conduct {
        let traits = func.traits(inst, decls);
        match func.op(inst) {
            Op::Call(_) => Conduct::Effect,
            Op::Get(_) | Op::GetElement(_) => Conduct::SafeRead,
            Op::Load | Op::LoadWord => Conduct::Read,
            _ if traits.may_speculate && !traits.reads => Conduct::Pure,
            _ => Conduct::Effect,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// A value for its only reader.
    Value,
    /// One side of a short circuit, whose two sides share a temporary.
    Side,
    /// A left side whose right side is being evaluated, and the block after that.
    Open(Connective, Block),
}

#[derive(Clone, Copy)]
struct Tree {
    var: Var,
    node: Node,
    conduct: Conduct,
    state: State,
}

struct Planner<'a> {
    func: &'a Function,
    decls: &'a Declarations,
    style: &'a Style,
    unwritten: &'a EntitySet<Var>,
    counts: &'a Counts,
    /// Known only if the listing has connectives.
    truths: Option<&'a Truths>,
    implies_conversions: bool,
    stack: Vec<Tree>,
    /// The temporaries of the short circuits whose branches were passed over.
    circuits: Vec<Var>,
    nesting: Nesting,
}

impl Planner<'_> {
    /// Walks the function. Short circuits are folded only with a set of those that may not be.
    fn run(&mut self, banned: Option<&EntitySet<Var>>) {
        let func = self.func;
        let has_circuits = self.style.wording.expressions.are_nested && self.truths.is_some();
        for (position, &block) in func.layout.iter().enumerate() {
            let next = func.layout.get(position + 1).filter(|_| has_circuits);
            for inst in func[block].insts() {
                if func.op(inst).is_terminator()
                    && let (Some(&next), Some(banned), Some(&top)) =
                        (next, banned, self.stack.last())
                    && top.state == State::Side
                    && !banned.contains(top.var)
                    && (self.open(block, next, top) || self.close(block, next, top))
                {
                    self.nesting.inner.push(inst);
                } else {
                    self.instruction(inst);
                }
            }
        }
    }

    fn instruction(&mut self, inst: Inst) {
        let func = self.func;
        let is_truth = |&arg: &Operand| self.truths.is_some_and(|it| it.contains(func, arg));
        let mut is_logical =
            matches!(func.op(inst), Op::And | Op::Or) && func.args(inst).iter().all(is_truth);

        // Take operands from the last evaluated to the first.
        let mut conduct = Conduct::of(func, self.decls, inst);
        let (mut first_impure, mut first_effect) = (usize::MAX, usize::MAX);
        while let Some(&tree) = self.stack.last()
            && tree.state == State::Value
            && let Some((_, position)) = self.counts.readers[tree.var].filter(|it| it.0 == inst)
        {
            let keeps_order = match tree.conduct {
                Conduct::Pure => true,
                Conduct::SafeRead | Conduct::Read => position < first_effect,
                Conduct::Effect => position < first_impure,
            };
            let implied = self.implied_conversion(inst, position, tree.node);
            if !keeps_order
                || implied.is_none() && !self.may_take(inst, position, tree.node, is_logical)
            {
                break;
            }
            self.nesting.implied.extend(implied);
            if tree.conduct != Conduct::Pure {
                first_impure = first_impure.min(position);
            }
            if tree.conduct == Conduct::Effect {
                first_effect = position;
            }
            // A connective might skip its right side.
            is_logical &= position == 0 || tree.conduct <= Conduct::SafeRead;
            conduct = conduct.max(tree.conduct);
            self.stack.pop();
            self.nest(tree);
        }
        if is_logical {
            self.nesting.logical.insert(inst);
        }

        // Wait for a reader, or else be a statement.
        let is_temporary = |&var: &Var| func[var].name.is_none() && !self.unwritten.contains(var);
        let waiting = match *func.results(inst) {
            [var] if is_temporary(&var) && self.is_expression(inst) => {
                match (self.counts.assignments[var], self.counts.reads[var]) {
                    (1, 1) => Some((var, State::Value)),
                    (2, 2) => Some((var, State::Side)),
                    _ => None,
                }
            }
            _ => None,
        };
        match waiting {
            Some((var, state)) => {
                self.stack.push(Tree { var, node: Node::Inst(inst), conduct, state })
            }
            None => self.stack.clear(),
        }
    }

    fn nest(&mut self, tree: Tree) {
        self.nesting.nodes[tree.var] = Some(tree.node);
        self.nesting.temporaries.push(tree.var);
        match tree.node {
            Node::Inst(inst) => self.nesting.inner.push(inst),
            Node::Circuit(_, sides) => self.nesting.inner.extend(sides),
        }
    }

    /// Whether `inst` can be written as an operand, with a type that a reader finds by itself.
    fn is_expression(&self, inst: Inst) -> bool {
        let (func, style) = (self.func, self.style);
        match func.op(inst) {
            Op::Input(_) | Op::Undef | Op::Alloc | Op::Compare(_) => false,
            Op::Call(_) => style.notation.calls == Calls::Plain,
            Op::Read => style.wording.read_value.is_some_and(|word| word.as_str().ends_with(')')),
            // After a minus, `8.f` would be the field at -8.
            Op::GetElement(array) if self.decls.globals[array].shape == Shape::Field => {
                func.args(inst)[0].as_var().is_some()
            }
            _ => true,
        }
    }

    /// The conversion that `node` is, if the other operand of `reader` makes it needless to write.
    fn implied_conversion(&self, reader: Inst, position: usize, node: Node) -> Option<Inst> {
        use Op::{Branch, FAdd, FDiv, FMul, FSub, Flag};
        let (func, Node::Inst(inst)) = (self.func, node) else { return None };
        let is_implied = self.implies_conversions
            && func.op(inst) == Op::IntToFloat
            && matches!(func.op(reader), FAdd | FSub | FMul | FDiv | Flag(_) | Branch(_))
            && !self
                .nesting
                .inst(func.args(reader)[1 - position])
                .is_some_and(|other| self.nesting.is_implied(other));
        is_implied.then_some(inst)
    }

    /// Whether the listing can have `node` as the operand of `reader` at this position.
    fn may_take(&self, reader: Inst, position: usize, node: Node, is_logical: bool) -> bool {
        let (func, are_nested) = (self.func, self.style.wording.expressions.are_nested);
        let inst = if let Node::Inst(inst) = node { Some(inst) } else { None };
        let array = match func.op(reader) {
            Op::GetElement(array) | Op::SetElement(array) if position == 0 => Some(array),
            _ => None,
        };
        let is_object = array.is_some_and(|it| self.decls.globals[it].shape == Shape::Field);
        match (func.op(reader), inst.map(|inst| func.op(inst))) {
            (Op::Halt, _) => false,
            // A variable called `read` could end up alone on a right side.
            (Op::Copy | Op::Set(_), Some(Op::Copy)) => {
                inst.is_some_and(|copy| self.nesting.node(func.args(copy)[0]).is_some())
            }
            (_, Some(Op::Get(_))) => true,
            (_, op) if is_object => are_nested && matches!(op, Some(Op::GetElement(_))),
            _ if are_nested => true,
            // Flat listings have only these.
            (Op::StoreWord | Op::SetElement(_), Some(Op::AddressOf(_))) => position == 1,
            _ => inst.is_some_and(|inst| {
                let is_address = array.is_some_and(|array| is_memory(self.decls, array));
                is_address && self.nesting.offset(func, inst).is_some()
                    || is_logical && tested_operand(func, inst).is_some()
            }),
        }
    }

    /// Passes the end of `block` if it branches around the right side of `left`.
    fn open(&mut self, block: Block, next: Block, left: Tree) -> bool {
        let (func, edges) = (self.func, &self.func[block].edges);
        let branch = func[block].terminator();
        let (Op::Branch(rel @ (Rel::Eq | Rel::Ne)), &[tested, Operand::Const(other)]) =
            (func.op(branch), func.args(branch))
        else {
            return false;
        };
        let truth = match other {
            Const::Int(0) => false,
            Const::Bool(truth) => truth,
            _ => return false,
        };
        let Some(onward) = edges.iter().position(|edge| edge.target == next) else { return false };
        if tested != left.var.into()
            || self.counts.arrivals[next] != 1
            || !self.truths.is_some_and(|truths| truths.contains(func, tested))
        {
            return false;
        }
        let goes_on_if_true = (truth == (rel == Rel::Eq)) == (onward == 0);
        let connective = if goes_on_if_true { Connective::And } else { Connective::Or };
        self.stack.pop();
        self.stack.push(Tree { state: State::Open(connective, edges[1 - onward].target), ..left });
        self.circuits.push(left.var);
        true
    }

    /// Passes the end of `block` if it joins the `right` side with its left.
    fn close(&mut self, block: Block, next: Block, right: Tree) -> bool {
        let func = self.func;
        let [.., left, _] = self.stack[..] else { return false };
        let (State::Open(connective, after), Node::Inst(a), Node::Inst(b)) =
            (left.state, left.node, right.node)
        else {
            return false;
        };
        // A reader does not skip a bare variable, which may have no value.
        let is_bare = func.op(b) == Op::Copy && self.nesting.node(func.args(b)[0]).is_none();
        let joins = func[block].successors().eq([next]) && self.counts.arrivals[next] == 2;
        if left.var != right.var || after != next || !joins || is_bare {
            return false;
        }
        let (node, conduct) = (Node::Circuit(connective, [a, b]), left.conduct.max(right.conduct));
        self.stack.truncate(self.stack.len() - 2);
        self.stack.push(Tree { var: left.var, node, conduct, state: State::Value });
        true
    }
}
