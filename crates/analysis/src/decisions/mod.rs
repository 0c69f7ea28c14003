//! What dominating conditions and value ranges decide, in a function in SSA form.
//!
//! A variable never changes, so what a branch shows of it holds in all the blocks that the edge
//! dominates. One walk down the dominator tree therefore sees each instruction with everything
//! that was tested on the way to it. Ranges wrap as the machine does.
//!
//! Nothing is iterated. A parameter gets the hull of its arguments if they have all been seen; in
//! a loop's header it gets the range of an induction variable, or none.

mod knowledge;

use optc_graph::{EdgeRef, table};
use optc_ir::entity::SecondaryMap;
use optc_ir::{Block, Const, Declarations, Function, Inst, Op, Operand, Rel, Type, Var, fold};

use crate::dataflow::Lattice;
use crate::{
    Analyses, Analysis, Cfg, Condition, Def, Defs, Description, Dominators, Fact, Induction,
    Interval, Site, ValueDomain,
};
use knowledge::{Knowledge, decide_by_ranges};

/// The longest block whose own instructions are evaluated for each predecessor separately.
const MAX_JOIN_SIZE: usize = 6;
/// Every code below this one is a character.
const FIRST_SURROGATE: i64 = 0xd800;

/// The instructions and branches whose outcomes are known.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Decisions {
    /// Instructions that never trap and always give this value; `true` for an assertion.
    pub values: Vec<(Inst, Const)>,
    /// Divisions and conversions that could trap elsewhere, but not where they stand.
    pub safe: Vec<Inst>,
    /// Blocks whose branch always has this outcome.
    pub branches: Vec<(Block, bool)>,
    /// Edges to a block whose branch has this outcome whenever it is reached that way.
    pub edges: Vec<(EdgeRef<Block>, bool)>,
    /// The range of each variable where it is defined.
    ranges: Option<SecondaryMap<Var, Interval>>,
}

impl Analysis for Decisions {
    fn compute(func: &Function, decls: &Declarations, analyses: &Analyses) -> Decisions {
        let dominators = analyses.get::<Dominators>(func, decls);
        let induction = analyses.get::<Induction>(func, decls);
        let mut walk = Walk {
            func,
            cfg: &analyses.get(func, decls),
            defs: &analyses.get(func, decls),
            known: Knowledge::new(func.var_bound()),
            arriving: table(func.var_bound(), Interval::BOTTOM),
            found: Decisions::default(),
        };
        for &block in dominators.preorder() {
            walk.known.enter(dominators.depth(block));
            walk.arrive(block, &dominators, &induction);
            func[block].body.iter().for_each(|&inst| walk.step(inst));
            walk.leave(block, dominators.depth(block));
        }
        Decisions { ranges: Some(walk.known.ranges), ..walk.found }
    }

    fn describe(&self, _: &Analyses, out: &mut Description<'_>) {
        out.add_to_definitions("range", |out, var| self.ranges.as_ref()?[var].describe(out));
        for &inst in &self.safe {
            out.add(Site::Inst(inst), "cannot_trap", Fact::Flag(true));
        }
        for &(block, outcome) in &self.branches {
            out.add(
                Site::Inst(out.func[block].terminator()),
                "always",
                Fact::Text(outcome.to_string()),
            );
        }
    }
}

struct Walk<'a> {
    func: &'a Function,
    cfg: &'a Cfg,
    defs: &'a Defs,
    known: Knowledge,
    /// For each parameter, the hull of the arguments seen so far.
    arriving: SecondaryMap<Var, Interval>,
    found: Decisions,
}

impl Walk<'_> {
    fn arrive(&mut self, block: Block, dominators: &Dominators, induction: &Induction) {
        // If one edge alone enters the block, its condition holds there.
        let incoming = self.cfg.incoming(block);
        let mut entries = incoming.iter().filter(|edge| !dominators.dominates(block, edge.source));
        if let (Some(&only), None) = (entries.next(), entries.next()) {
            self.assume_edge(only);
        }
        // Find the ranges of the parameters.
        let is_retreating =
            |edge: &&EdgeRef<Block>| self.cfg.search().is_retreating(edge.source, block);
        if !incoming.iter().any(|edge| is_retreating(&edge)) {
            for &param in &self.func[block].params {
                self.known.define(param, self.arriving[param]);
            }
        } else if incoming
            .iter()
            .filter(is_retreating)
            .all(|it| dominators.dominates(block, it.source))
        {
            for test in induction.tests(block).iter().rev() {
                let start = self.arriving[test.variable.var];
                let range = test.variable_range(start, self.known.range(test.bound));
                if range != Interval::TOP {
                    self.known.define(test.variable.var, range);
                }
            }
        }
    }

    fn assume_edge(&mut self, edge: EdgeRef<Block>) {
        let Some(spelled) = Condition::spelled(self.func, edge.source) else { return };
        self.known.assume(spelled.on_edge(edge.index));
        let meant = Condition::of(self.func, self.defs, edge.source);
        if let Some(meant) = meant.filter(|&it| it != spelled) {
            self.known.assume(meant.on_edge(edge.index));
        }
    }

    fn step(&mut self, inst: Inst) {
        let (op, args) = (self.func.op(inst), self.func.args(inst));
        let test = |rel, args: [Operand; 2]| Condition { rel, args, holds: true };
        let mut may_trap = false;
        let range = match (op, args) {
            (Op::Compare(rel) | Op::Flag(rel), &[a, b]) => {
                let truth = self.known.decide(test(rel, [a, b]));
                truth.map_or(Interval::new(0, 1), |truth| Interval::of(Const::Bool(truth)))
            }
            (Op::Assert(rel), &[a, b]) => {
                if self.known.decide(test(rel, [a, b])) == Some(true) {
                    self.found.values.push((inst, Const::Bool(true)));
                }
                return self.known.assume(test(rel, [a, b]));
            }
            (Op::Div | Op::Rem, &[_, b]) if b.as_int().is_none_or(|divisor| divisor == 0) => {
                let is_not_zero = test(Rel::Ne, [b, 0.into()]);
                may_trap = self.known.decide(is_not_zero) != Some(true);
                self.known.assume(is_not_zero);
                self.note_safe(inst, !may_trap);
                self.evaluate(op, args, |arg| self.known.range(arg))
            }
            (Op::IntToChar, &[code]) => {
                let bounds = self.known.range(code).bounds();
                return self
                    .note_safe(inst, bounds.is_some_and(|it| it.0 >= 0 && it.1 < FIRST_SURROGATE));
            }
            _ => self.evaluate(op, args, |arg| self.known.range(arg)),
        };
        let Some(result) = self.func.result(inst).filter(|_| range != Interval::TOP) else {
            return;
        };
        self.known.define(result, range);
        let value = match (range.bounds(), self.func[result].ty) {
            (Some((low, high)), Type::INT) if low == high => Const::Int(low),
            (Some((low, high)), Type::BOOL) if low == high => Const::Bool(low != 0),
            _ => return,
        };
        if !may_trap && op != Op::Copy {
            self.found.values.push((inst, value));
        }
    }

    fn note_safe(&mut self, inst: Inst, is_safe: bool) {
        if is_safe && !self.func.cannot_trap(inst) {
            self.found.safe.push(inst);
        }
    }

    #[inline]
    fn evaluate(&self, op: Op, args: &[Operand], range: impl Fn(Operand) -> Interval) -> Interval {
        match *args {
            _ if !op.info().traits.is_expression() => Interval::TOP,
            [a] => Interval::apply(op, &[range(a)], crate::Overflow::Wrap),
            [a, b] => {
                let ranges = [range(a), range(b)];
                let is_hopeless = matches!(op, Op::Add | Op::Sub | Op::Mul | Op::PtrAdd)
                    && ranges.contains(&Interval::TOP);
                if is_hopeless {
                    Interval::TOP
                } else {
                    Interval::apply(op, &ranges, crate::Overflow::Wrap)
                }
            }
            _ => Interval::TOP,
        }
    }

    fn leave(&mut self, block: Block, depth: u32) {
        let outcome = self.conditions(block).find_map(|condition| self.known.decide(condition));
        self.found.branches.extend(outcome.map(|outcome| (block, outcome)));
        // Along each edge, pass on the ranges of its arguments and try to decide the next branch.
        for (index, edge) in (0..).zip(&self.func[block].edges) {
            let target = &self.func[edge.target];
            let is_branching_join =
                target.edges.len() == 2 && self.cfg.incoming(edge.target).len() > 1;
            if outcome == Some(index != 0) || (edge.args.is_empty() && !is_branching_join) {
                continue;
            }
            let taken = EdgeRef { source: block, index };
            self.known.enter(depth + 1);
            self.assume_edge(taken);
            for (&param, &arg) in target.params.iter().zip(&edge.args) {
                self.arriving[param].join(&self.known.range(arg));
            }
            if is_branching_join {
                let decide = |condition| self.decide_ahead(edge.target, &edge.args, condition);
                let outcome = self.conditions(edge.target).find_map(decide);
                self.found.edges.extend(outcome.map(|outcome| (taken, outcome)));
            }
        }
    }

    /// What the branch of `block` means, and how it is spelled if that differs.
    fn conditions(&self, block: Block) -> impl Iterator<Item = Condition> + use<> {
        let meant = Condition::of(self.func, self.defs, block);
        meant
            .into_iter()
            .chain(Condition::spelled(self.func, block).filter(|&it| Some(it) != meant))
    }

    /// Decides a `condition` at the end of `join`, which is about to be entered with `args`.
    fn decide_ahead(&self, join: Block, args: &[Operand], condition: Condition) -> Option<bool> {
        let truth = match condition.args.map(|operand| self.before(join, args, operand)) {
            [Ok(Operand::Const(a)), Ok(Operand::Const(b))] => {
                fold(Op::Compare(condition.rel), &[a, b])? == Const::Bool(true)
            }
            [Ok(a), Ok(b)] => return self.known.decide(Condition { args: [a, b], ..condition }),
            _ if self.func[join].body.len() > MAX_JOIN_SIZE => return None,
            _ => {
                let ranges = condition.args.map(|operand| self.range_ahead(join, args, operand));
                decide_by_ranges(condition.rel, ranges)?
            }
        };
        Some(truth == condition.holds)
    }

    /// What `operand` of `join` is before `join` is entered, or else the instruction there that
    /// computes it.
    fn before(&self, join: Block, args: &[Operand], operand: Operand) -> Result<Operand, Inst> {
        match operand.as_var().map(|var| self.defs[var]) {
            Some(Def::Param(block, position)) if block == join => Ok(args[position as usize]),
            Some(Def::Result(block, inst)) if block == join => Err(inst),
            _ => Ok(operand),
        }
    }

    /// It recurses only through the few instructions of `join`.
    fn range_ahead(&self, join: Block, args: &[Operand], operand: Operand) -> Interval {
        match self.before(join, args, operand) {
            Ok(earlier) => self.known.range(earlier),
            Err(inst) => {
                let range = |arg| self.range_ahead(join, args, arg);
                let result = self.evaluate(self.func.op(inst), self.func.args(inst), range);
                if result == Interval::BOTTOM { Interval::TOP } else { result }
            }
        }
    }
}
