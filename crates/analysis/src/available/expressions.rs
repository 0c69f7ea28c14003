//! Available expressions, and the variables that hold them, for functions in mutable form.
//!
//! An expression is available where every path has computed it and has since assigned none of its
//! operands. It is *held* in `x` if each of those paths computed it into `x` and left `x` alone.
//! All of memory counts as one more variable, which loads read and stores assign.

use std::ops::Range;

use hashbrown::{HashMap, HashSet};
use optc_graph::Groups;
use optc_ir::entity::EntityRef;
use optc_ir::{Block, Const, Declarations, Function, Inst, Loc, Op, Operand, Var};
use smallvec::{SmallVec, smallvec};

use super::history::{History, Kills, Time};
use crate::dataflow::{BitSet, BlockFlow, Cursor, Dataflow, Direction, Intersection};
use crate::upward_exposed::UpwardExposed;
use crate::{Analyses, Cfg, Description, Fact};

/// How many holders of one expression are followed across blocks. The earliest are the ones that
/// can serve the others.
const MAX_HOLDERS: usize = 8;
/// How many expressions a cursor keeps room for from block to block.
const TYPICAL_BLOCK: usize = 64;

/// The expressions that every path has computed.
pub type AvailableExpressions = Dataflow<Expressions>;

/// The right side of an assignment, spelled so that `a + b` equals `b + a`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Expression {
    op: Op,
    args: SmallVec<[Operand; 2]>,
    reads_memory: bool,
}

impl Expression {
    /// What `inst` computes, if an earlier congruent instruction could stand in for it. A constant is an
    /// expression; a copy of a variable is not.
    pub fn of(func: &Function, decls: &Declarations, inst: Inst) -> Option<Expression> {
        let (op, args, traits) = (func.op(inst), func.args(inst), func.traits(inst, decls));
        let is_copy = matches!((op, args), (Op::Copy, [Operand::Var(_)]));
        (traits.may_merge && func.result(inst).is_some() && !is_copy)
            .then(|| Expression { op, args: args.into(), reads_memory: traits.reads }.normalized())
    }

    /// The expression that `x := value` computes.
    pub fn constant(value: Const) -> Expression {
        Expression { op: Op::Copy, args: smallvec![value.into()], reads_memory: false }
    }

    /// The same operation on other variables.
    pub fn map_vars(&self, map: impl Fn(Var) -> Var) -> Expression {
        let args = self.args.iter().map(|&arg| arg.as_var().map_or(arg, |var| map(var).into()));
        Expression { args: args.collect(), ..*self }.normalized()
    }

    fn normalized(mut self) -> Expression {
        if let (&[a, b], Some(swapped)) = (&*self.args, self.op.swapped())
            && b < a
        {
            self.op = swapped;
            self.args.swap(0, 1);
        }
        self
    }

    fn vars(&self) -> impl Iterator<Item = Var> {
        self.args.iter().filter_map(|arg| arg.as_var())
    }

    /// Its variables, and `memory` if it reads that.
    fn inputs(&self, memory: Var) -> impl Iterator<Item = Var> {
        self.vars().chain(self.reads_memory.then_some(memory))
    }
}

/// Whether an expression would have to be computed at some point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Availability {
    /// Some path may not have computed it.
    Missing,
    /// Every path has computed it, but no one variable is known to have the value.
    Unheld,
    /// This variable has the value.
    HeldIn(Var),
}

/// The equations of [`AvailableExpressions`].
#[derive(Debug)]
pub struct Expressions {
    /// The facts about each expression that several blocks compute: first that it is available,
    /// and then that each of its holders has it.
    tracked: HashMap<Expression, Range<usize>>,
    /// The holder that each fact speaks of.
    holders: Vec<Option<Var>>,
    /// Where the source first puts the expression in each of those holders.
    origins: Vec<Option<Loc>>,
    /// The first computation of each of those expressions.
    models: Vec<Inst>,
    kills: Kills,
    memory: Var,
}

/// An expression's value, put in `holder` at some time.
#[derive(Clone, Copy, Debug)]
struct Computation {
    holder: Var,
    at: Time,
    origin: Option<Loc>,
}

/// What has been computed up to one point.
#[derive(Debug)]
pub struct Computed {
    history: History,
    /// For each expression that this block computed, the first computation not yet overwritten.
    oldest: HashMap<Expression, Computation>,
    /// This block's computations of tracked expressions.
    tracked: Vec<(Expression, Computation)>,
}

/// The blocks that compute one expression, and the variables that they put it in.
struct Occurrences {
    expression: Expression,
    first: Inst,
    first_block: Block,
    in_other_blocks: bool,
    holders: SmallVec<[(Var, Option<Loc>); 2]>,
}

/// The expressions that several blocks compute from upward-exposed variables. No other can be
/// both available on entering a block and wanted there.
fn shared_expressions(
    func: &Function,
    decls: &Declarations,
    analyses: &Analyses,
) -> Vec<Occurrences> {
    let exposed = analyses.get::<UpwardExposed>(func, decls);
    let (mut places, mut all) = (HashMap::new(), Vec::new());
    for &block in analyses.get::<Cfg>(func, decls).reverse_postorder() {
        for &inst in &func[block].body {
            if !func.used_vars(inst).all(|var| exposed.contains(var)) {
                continue;
            }
            let Some(expression) = Expression::of(func, decls, inst) else { continue };
            let place = *places.entry(expression.clone()).or_insert(all.len());
            if place == all.len() {
                let holders = SmallVec::new();
                all.push(Occurrences {
                    expression,
                    first: inst,
                    first_block: block,
                    in_other_blocks: false,
                    holders,
                });
            }
            let (seen, holder) = (&mut all[place], func.results(inst)[0]);
            seen.in_other_blocks |= seen.first_block != block;
            if seen.holders.len() < MAX_HOLDERS
                && seen.holders.iter().all(|known| known.0 != holder)
            {
                seen.holders.push((holder, func.inst_loc(inst)));
            }
        }
    }
    all.retain(|seen| seen.in_other_blocks);
    all
}

impl Expressions {
    /// When `expression` last changed its value, or the block was entered if that is later.
    fn stable_since(&self, history: &History, expression: &Expression) -> Time {
        let changes = expression.inputs(self.memory).map(|var| history.assigned_at(var));
        changes.fold(history.entered_at, Time::max)
    }

    /// Whether `expression` is available, and the holders that are known, oldest first.
    fn look_up(
        &self,
        computed: &Computed,
        expression: &Expression,
    ) -> (bool, impl Iterator<Item = Var>) {
        let history = &computed.history;
        let since = self.stable_since(history, expression);
        let facts = (since == history.entered_at).then(|| self.tracked.get(expression)).flatten();
        let incoming =
            facts.cloned().unwrap_or_default().filter(|&it| history.incoming.contains(it));
        let local = computed.oldest.get(expression).filter(|local| local.at > since);
        let is_available = local.is_some() || incoming.clone().next().is_some();
        let holders = (incoming.filter_map(|fact| self.holders[fact]))
            .filter(|&holder| !history.is_assigned(holder))
            .chain(local.filter(|local| local.is_intact(history)).map(|local| local.holder));
        (is_available, holders)
    }
}

impl Computation {
    fn is_intact(&self, history: &History) -> bool {
        history.assigned_at(self.holder) == self.at
    }
}

impl BlockFlow for Expressions {
    type State = Intersection;
    type Facts = Computed;
    const DIRECTION: Direction = Direction::Forward;

    fn new(func: &Function, decls: &Declarations, analyses: &Analyses) -> Expressions {
        let memory = Var::new(func.var_bound());
        let (mut tracked, mut holders, mut mentions) = (HashMap::new(), Vec::new(), Vec::new());
        let (mut origins, mut models) = (Vec::new(), Vec::new());
        for seen in shared_expressions(func, decls, analyses) {
            // The first fact has no holder, and says only that the expression is available.
            let first = holders.len();
            let held = seen.holders.into_iter().map(|(holder, origin)| (Some(holder), origin));
            for (holder, origin) in [(None, None)].into_iter().chain(held) {
                let mentioned = seen.expression.inputs(memory).chain(holder);
                mentions.extend(mentioned.map(|var| (var, holders.len() as u32)));
                holders.push(holder);
                origins.push(origin);
            }
            models.push(seen.first);
            tracked.insert(seen.expression, first..holders.len());
        }
        Expressions {
            tracked,
            holders,
            origins,
            models,
            kills: Groups::new(memory.index() + 1, &mentions),
            memory,
        }
    }

    fn top(&self) -> Intersection {
        Intersection(BitSet::empty(self.holders.len()))
    }

    fn new_facts(&self) -> Computed {
        let history = History::new(self.kills.bound(), self.holders.len());
        Computed { history, oldest: HashMap::new(), tracked: Vec::new() }
    }

    fn enter(&self, computed: &mut Computed, _: &Function, _: Block, state: &Intersection) {
        computed.history.enter(state);
        computed.tracked.clear();
        // Clearing takes time in proportion to the capacity, so a large block must not set it.
        computed.oldest.clear();
        computed.oldest.shrink_to(TYPICAL_BLOCK);
    }

    fn step(&self, computed: &mut Computed, func: &Function, decls: &Declarations, inst: Inst) {
        let history = &mut computed.history;
        history.step(func, inst);
        if func.traits(inst, decls).writes {
            history.assign(self.memory);
        }
        let Some(expression) = Expression::of(func, decls, inst) else { return };
        let latest = Computation {
            holder: func.results(inst)[0],
            at: history.now,
            origin: func.inst_loc(inst),
        };
        if self.tracked.contains_key(&expression) {
            computed.tracked.push((expression.clone(), latest));
        }
        let since = self.stable_since(history, &expression);
        let oldest = computed.oldest.entry(expression).or_insert(latest);
        if oldest.at <= since || !oldest.is_intact(history) {
            *oldest = latest;
        }
    }

    fn leave(&self, computed: &Computed, _: &Function, _: Block) -> Intersection {
        let history = &computed.history;
        let mut available = history.survivors(&self.kills);
        for (expression, computation) in &computed.tracked {
            if computation.at > self.stable_since(history, expression) {
                let holder = computation.is_intact(history).then_some(computation.holder);
                let holds = |&fact: &usize| [None, holder].contains(&self.holders[fact]);
                let facts = self.tracked[expression].clone();
                facts.filter(holds).for_each(|fact| available.insert(fact));
            }
        }
        Intersection(available)
    }

    fn state_words(&self) -> usize {
        BitSet::words(self.holders.len())
    }

    fn extra_cost(&self, func: &Function, decls: &Declarations, inst: Inst) -> usize {
        let memory = func.traits(inst, decls).writes.then_some(&self.memory);
        func.results(inst).iter().chain(memory).map(|&var| self.kills[var].len()).sum()
    }

    fn describe(&self, computed: &Computed, block: Block, out: &Description<'_>) -> Option<Fact> {
        let mut seen = HashSet::new();
        let available = |&inst: &Inst| {
            let expression = Expression::of(out.func, out.decls, inst)?;
            let (is_available, holder) = {
                let (is_available, mut holders) = self.look_up(computed, &expression);
                (is_available, holders.next())
            };
            (is_available && seen.insert(expression)).then_some((inst, holder))
        };
        let candidates = self.models.iter().chain(&out.func[block].body);
        Some(out.set(candidates.filter_map(available), |(inst, holder)| match holder {
            Some(holder) => format!("{} in {}", out.value(inst), out.operand(holder)),
            None => out.value(inst),
        }))
    }
}

impl Cursor<'_, Expressions> {
    /// Whether `expression` is available here, and its oldest holder. It answers for the
    /// expressions that this block has computed, and for those that several blocks compute.
    pub fn availability(&self, expression: &Expression) -> Availability {
        let (is_available, mut holders) = self.flow.look_up(&self.facts, expression);
        match holders.next() {
            Some(holder) => Availability::HeldIn(holder),
            None if is_available => Availability::Unheld,
            None => Availability::Missing,
        }
    }

    /// Whether `var` is known to hold `expression` here.
    pub fn holds(&self, var: Var, expression: &Expression) -> bool {
        self.flow.look_up(&self.facts, expression).1.any(|holder| holder == var)
    }

    /// Where the source puts `expression` in `holder`, which holds it here. Of several places in
    /// other blocks it gives the first.
    pub fn origin(&self, holder: Var, expression: &Expression) -> Option<Loc> {
        if let Some(local) = self.facts.oldest.get(expression).filter(|it| it.holder == holder) {
            return local.origin;
        }
        let mut facts = self.flow.tracked.get(expression)?.clone();
        self.flow.origins[facts.find(|&fact| self.flow.holders[fact] == Some(holder))?]
    }

    /// What this block has copied to `var`, if the two are still equal.
    pub fn copied_to(&self, var: Var) -> Option<Operand> {
        self.facts.history.copied_to(var)
    }
}
