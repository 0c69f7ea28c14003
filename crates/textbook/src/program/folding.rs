//! Decides which unnamed temporaries melt into the expression that reads them.
//!
//! Values wait on a stack, and an instruction takes its last operands from the top. Any statement
//! empties the stack. So what is folded is a run of neighbouring instructions in the postorder of
//! one tree, and evaluating that tree from left to right at its root does just what they did.

use optc_ir::entity::{EntitySet, SecondaryMap};
use optc_ir::print::Truths;
use optc_ir::{Block, Const, Function, Inst, Op, Operand, Rel, Type, Var};

/// How often each variable and block of a function is mentioned.
#[derive(Default)]
pub(super) struct Counts {
    assignments: SecondaryMap<Var, u32>,
    reads: SecondaryMap<Var, u32>,
    arrivals: SecondaryMap<Block, u32>,
    /// Known only in a listing that has connectives.
    truths: Option<Truths>,
}

impl Counts {
    pub(super) fn new(func: &Function, has_connectives: bool) -> Counts {
        let mut counts =
            Counts { truths: has_connectives.then(|| Truths::new(func)), ..Counts::default() };
        for block in func.layout.iter().map(|&block| &func[block]) {
            block.params.iter().for_each(|&var| counts.assignments[var] += 1);
            for inst in block.insts() {
                func.used_vars(inst).for_each(|var| counts.reads[var] += 1);
                func.results(inst).iter().for_each(|&var| counts.assignments[var] += 1);
            }
            for edge in &block.edges {
                counts.arrivals[edge.target] += 1;
                edge.args.iter().filter_map(|arg| arg.as_var()).for_each(|v| counts.reads[v] += 1);
            }
        }
        counts
    }

    /// Whether `value` is an integer that a listing's connective could have as a side.
    pub(super) fn is_truth(&self, func: &Function, value: Operand) -> bool {
        func.type_of(value) == Type::INT
            && self.truths.as_ref().is_some_and(|it| it.contains(func, value))
    }

    /// How often `var` is assigned, and how often it is read.
    pub(super) fn of(&self, var: Var) -> (u32, u32) {
        (self.assignments[var], self.reads[var])
    }
}

/// What disappears into expressions.
#[derive(Default)]
pub(super) struct Folding {
    pub(super) temporaries: EntitySet<Var>,
    /// The branch that opens each `&&` or `||` and the jump that closes it, by their blocks. The
    /// statement goes on in the next block of the layout.
    pub(super) continued: SecondaryMap<Block, Option<Var>>,
}

impl Folding {
    pub(super) fn new(func: &Function, counts: &Counts) -> Folding {
        let folding = Planner::run(func, counts, true);
        let mut circuits = folding.continued.values().flatten();
        if circuits.all(|&var| folding.temporaries.contains(var)) {
            return folding;
        }
        // Something began like a short circuit, and was none.
        Planner::run(func, counts, false)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Waiting {
    /// A value for its only reader.
    Value(Var),
    /// One operand of a short circuit, whose two operands share a temporary.
    Side(Var),
    /// A short circuit whose right operand is being evaluated, and the block after it.
    Circuit(Var, Block),
}

struct Planner<'a> {
    func: &'a Function,
    counts: &'a Counts,
    stack: Vec<Waiting>,
    folding: Folding,
}

impl Planner<'_> {
    fn run(func: &Function, counts: &Counts, finds_circuits: bool) -> Folding {
        let mut planner = Planner { func, counts, stack: Vec::new(), folding: Folding::default() };
        let mut label = None;
        for (position, &block) in func.layout.iter().enumerate() {
            let next = func.layout.get(position + 1).filter(|_| finds_circuits);
            for inst in func[block].insts() {
                if func.op(inst).is_terminator()
                    && let Some(var) = next.and_then(|&next| planner.circuit(block, next))
                {
                    planner.folding.continued[block] = Some(var);
                    continue;
                }
                let text = func.label(inst).map(|label| &func[label.name]);
                if std::mem::replace(&mut label, text) != text {
                    planner.stack.clear();
                }
                planner.instruction(inst);
            }
        }
        planner.folding
    }

    fn instruction(&mut self, inst: Inst) {
        let func = self.func;
        for var in func.args(inst).iter().rev().filter_map(|arg| arg.as_var()) {
            if self.stack.pop_if(|top| *top == Waiting::Value(var)).is_some() {
                self.folding.temporaries.insert(var);
            }
        }
        let is_value = !matches!(func.op(inst), Op::Call(_) | Op::CallIndirect | Op::Input(_));
        let temporary = func.result(inst).filter(|&var| is_value && func[var].name.is_none());
        match temporary.map(|var| (var, self.counts.of(var))) {
            Some((var, (1, 1))) => self.stack.push(Waiting::Value(var)),
            Some((var, (2, 2))) => self.stack.push(Waiting::Side(var)),
            _ => self.stack.clear(),
        }
    }

    /// The temporary of the short circuit that the end of `block` opens or closes, if it does.
    fn circuit(&mut self, block: Block, next: Block) -> Option<Var> {
        let (func, edges) = (self.func, &self.func[block].edges);
        let (inst, &Waiting::Side(var)) = (func[block].terminator(), self.stack.last()?) else {
            return None;
        };
        if edges.first()?.target != next || edges.iter().any(|edge| !edge.args.is_empty()) {
            return None;
        }
        let below = self.stack.len().checked_sub(2).map(|at| self.stack[at]);
        let replacement = match (func.op(inst), func.args(inst), self.counts.arrivals[next]) {
            (Op::Branch(Rel::Eq), &[left, Operand::Const(Const::Bool(_))], 1)
                if left == var.into() =>
            {
                Waiting::Circuit(var, edges[1].target)
            }
            (Op::Branch(Rel::Eq | Rel::Ne), &[left, Operand::Const(Const::Int(0))], 1)
                if left == var.into() && self.counts.is_truth(func, left) =>
            {
                Waiting::Circuit(var, edges[1].target)
            }
            (Op::Jump, _, 2) if below == Some(Waiting::Circuit(var, next)) => {
                self.stack.pop();
                Waiting::Value(var)
            }
            _ => return None,
        };
        *self.stack.last_mut()? = replacement;
        Some(var)
    }
}
