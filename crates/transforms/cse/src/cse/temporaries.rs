//! Temporaries for expressions that are available but that no one variable holds.
//!
//! ```text
//! x := a + b          t := a + b
//! print x             print t
//! x := 0        =>    x := 0
//! y := a + b          y := t
//! ```
//!
//! Call a computation a *repeat* if its expression is available, and else a *source*. Going back
//! from a repeat along any path, a source comes before anything that kills the expression. If all
//! the sources so found assign `t`, then `t` has the value at the repeat.
//!
//! The textbook also copies `t` to each source's old variable, which makes the program longer.
//! Here the readers of that variable read `t` instead, and where they cannot nothing is done.

use hashbrown::{HashMap, HashSet};
use optc_analysis::{Availability, AvailableExpressions, Cfg, Expression, LiveVariables};
use optc_ir::entity::EntitySet;
use optc_ir::{Block, Function, Inst, Op, Operand};
use optc_pass::Context;

/// How many blocks and instructions the searches may look at, for each instruction there is.
const BUDGET_PER_INST: usize = 64;

/// An instruction, by its block and its position in the body.
type Site = (Block, usize);

/// The computations of one expression.
#[derive(Default)]
struct Computations {
    /// Sorted.
    sources: Vec<Site>,
    repeats: Vec<Site>,
}

/// Why an expression gets no temporary.
enum Obstacle {
    NeedsCopy,
    OverBudget,
}

/// Gives a temporary to each repeated expression where that costs no instruction, and says
/// whether there was one.
pub(super) fn introduce(func: &mut Function, cx: &mut Context<'_>) -> bool {
    let cfg = cx.analysis::<Cfg>(func);
    let decls = cx.decls;
    let mut planner = Planner {
        cfg: &cfg,
        escaping: escaping_insts(func, cx),
        budget: BUDGET_PER_INST * func.insts().count(),
    };
    let mut changed = false;
    for computations in repeated_expressions(func, cx) {
        let repeat = inst_at(func, computations.repeats[0]);
        let (loc, value) = (func.inst_loc(repeat), || func.quote_value(repeat, decls));
        match planner.plan(func, &computations) {
            Ok(plan) => {
                if cx.rewrite(loc, || format!("{} is available; a temporary keeps it", value())) {
                    plan.apply(func, &computations.repeats);
                    changed = true;
                }
            }
            Err(Obstacle::NeedsCopy) => cx.miss(loc, || {
                format!("{} is available, but keeping it would take an extra copy", value())
            }),
            Err(Obstacle::OverBudget) => cx.miss(loc, || {
                format!("{} is available, but the function is too large to trace it", value())
            }),
        }
    }
    changed
}

fn inst_at(func: &Function, (block, position): Site) -> Inst {
    func[block].body[position]
}

/// The computations of each expression that has a repeat, in order of appearance.
fn repeated_expressions(func: &Function, cx: &Context<'_>) -> Vec<Computations> {
    let expressions = cx.analysis::<AvailableExpressions>(func);
    let mut available = expressions.cursor(cx.decls);
    let mut all = HashMap::<Expression, Computations>::new();
    for &block in &func.layout {
        if !available.enter(func, block) {
            continue;
        }
        for (position, &inst) in func[block].body.iter().enumerate() {
            let expression = Expression::of(func, cx.decls, inst);
            if let Some(expression) = expression.filter(|_| func.op(inst) != Op::Copy) {
                let is_source = available.availability(&expression) == Availability::Missing;
                let Computations { sources, repeats } = all.entry(expression).or_default();
                if is_source { sources } else { repeats }.push((block, position));
            }
            available.step(func, inst);
        }
    }
    let mut repeated: Vec<_> = all.into_values().filter(|it| !it.repeats.is_empty()).collect();
    repeated.iter_mut().for_each(|it| it.sources.sort_unstable());
    repeated.sort_unstable_by_key(|it| it.repeats[0]);
    repeated
}

/// The instructions that assign a variable which is live at the end of their block.
fn escaping_insts(func: &Function, cx: &Context<'_>) -> EntitySet<Inst> {
    let liveness = cx.analysis::<LiveVariables>(func);
    let mut at_end = liveness.cursor(cx.decls);
    let mut escaping = EntitySet::new();
    for &block in &func.layout {
        if at_end.enter(func, block) {
            let escapes = |&inst: &Inst| func.result(inst).is_some_and(|var| at_end.is_live(var));
            escaping.extend(func[block].insts().filter(escapes));
        }
    }
    escaping
}

/// The sources that are to assign one temporary, each with the readers of its old result.
struct Plan(Vec<(Inst, Vec<Inst>)>);

impl Plan {
    fn apply(self, func: &mut Function, repeats: &[Site]) {
        let ty = func[func.results(inst_at(func, repeats[0]))[0]].ty;
        let temporary = func.new_var(ty, None);
        for (source, readers) in self.0 {
            let old = Operand::Var(std::mem::replace(&mut func.results_mut(source)[0], temporary));
            for reader in readers {
                let reads = func.args_mut(reader).iter_mut().filter(|arg| **arg == old);
                reads.for_each(|arg| *arg = temporary.into());
            }
        }
        for &repeat in repeats {
            func.replace(inst_at(func, repeat), Op::Copy, &[temporary.into()]);
        }
    }
}

struct Planner<'a> {
    cfg: &'a Cfg,
    escaping: EntitySet<Inst>,
    budget: usize,
}

impl Planner<'_> {
    fn plan(&mut self, func: &Function, computations: &Computations) -> Result<Plan, Obstacle> {
        let sources = self.reaching_sources(computations)?;
        let mut plan = Vec::new();
        for (index, &site) in sources.iter().enumerate() {
            let next = sources.get(index + 1).filter(|next| next.0 == site.0);
            let readers = self.readers(func, site, next.map(|next| next.1))?;
            plan.push((inst_at(func, site), readers));
        }
        Ok(Plan(plan))
    }

    /// The last source on each path to a repeat, sorted.
    fn reaching_sources(&mut self, computations: &Computations) -> Result<Vec<Site>, Obstacle> {
        let Computations { sources, repeats } = computations;
        let mut pending = repeats.clone();
        let mut searched = HashSet::new();
        let mut found = Vec::new();
        while let Some(site @ (block, _)) = pending.pop() {
            let earlier = &sources[..sources.partition_point(|&source| source < site)];
            if let Some(&source) = earlier.last().filter(|source| source.0 == block) {
                found.push(source);
            } else if searched.insert(block) {
                let before = self.cfg.predecessors(block);
                self.spend(before.len())?;
                let reached = before.filter(|&from| self.cfg.search().reaches(from));
                pending.extend(reached.map(|from| (from, usize::MAX)));
            }
        }
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }

    /// The readers of the result of the source at `site`. They must all lie in its block, and no
    /// later than the position at which the temporary is `overwritten`.
    fn readers(
        &mut self,
        func: &Function,
        site @ (block, start): Site,
        overwritten: Option<usize>,
    ) -> Result<Vec<Inst>, Obstacle> {
        let source = inst_at(func, site);
        let result = func.results(source)[0];
        let later = func[block].body[start + 1..].iter().copied().chain([func[block].terminator()]);
        let mut readers = Vec::new();
        for (position, inst) in (start + 1..).zip(later) {
            self.spend(1 + func.args(inst).len())?;
            if func.used_vars(inst).any(|var| var == result) {
                if func.op(inst) == Op::Halt || overwritten.is_some_and(|at| at < position) {
                    return Err(Obstacle::NeedsCopy);
                }
                readers.push(inst);
            }
            if func.results(inst).contains(&result) {
                return Ok(readers);
            }
        }
        if self.escaping.contains(source) { Err(Obstacle::NeedsCopy) } else { Ok(readers) }
    }

    fn spend(&mut self, effort: usize) -> Result<(), Obstacle> {
        self.budget = self.budget.checked_sub(effort).ok_or(Obstacle::OverBudget)?;
        Ok(())
    }
}
