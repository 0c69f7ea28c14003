//! `strength-reduce`: keeps a linear function of an induction variable up to date, instead of
//! computing it.
//!
//! ```text
//! L:  t := i * 8                     p := a + start * 8
//!     p := a + t          =>     L:  ...
//!     i := i + 1                     p := p + 8
//! ```
//!
//! Wrapping arithmetic is a ring, so `a + b * i` grows by exactly `b * step` on each trip, overflow
//! or not. It becomes an induction variable of its own where the operations that this frees cost
//! more than the one addition that it takes.

use hashbrown::{HashMap, HashSet};
use optc_analysis::{Defs, Induction, InductionVariable, LoopBodies, UseCounts};
use optc_ir::{Block, Form, Function, Inst, Op, Operand, Substitution, Var};
use optc_pass::{Change, Context, FunctionPass, PassInfo};
use optc_rewrite::{Emitter, preheader};

use crate::{induction, tidy_loops};

/// The most operations between an induction variable and a value that is reduced.
const MAX_CHAIN: usize = 8;

/// Strength reduction of induction variables.
#[derive(Clone, Copy, Debug, Default)]
pub struct StrengthReduce;

/// A value that is a linear function of an induction variable.
#[derive(Clone)]
struct Linear {
    variable: InductionVariable,
    /// The instructions from the induction variable to it, each with the place of its varying
    /// operand.
    chain: Vec<(Inst, usize)>,
    /// What those of them cost that serve nothing else.
    cost: u32,
}

impl FunctionPass for StrengthReduce {
    fn info(&self) -> PassInfo {
        PassInfo::new("strength-reduce", "step linear functions of an induction variable")
            .on(Form::Ssa)
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        let Some(bodies) = tidy_loops(func, cx) else { return Change::None };
        let induction = induction(func, cx);

        // Find the values that are worth an induction variable of their own.
        let mut plans: Vec<_> = bodies
            .last_first()
            .map(|it| (it, worthwhile(func, cx, &bodies, &induction, it)))
            .collect();
        for (header, values) in &mut plans {
            let back_edges = bodies.back_edges(*header).count();
            values.retain(|(_, value)| {
                let (inst, _) = value.chain[value.chain.len() - 1];
                let why = || {
                    format!(
                        "`{}` changes by the same amount on each trip",
                        func.quote_value(inst, cx.decls)
                    )
                };
                // The chain moves before the loop, and each back edge gains an addition.
                let added = back_edges * (func.inst_weight(inst) + 1);
                cx.rewrite_growing(func, added, func.inst_loc(inst), why)
            });
        }

        // Add each as a parameter of its header.
        let mut equal = Substitution::new();
        let mut placed = Vec::new();
        for (header, values) in plans.into_iter().filter(|plan| !plan.1.is_empty()) {
            let before = preheader(func, &bodies, header, &mut placed);
            for (var, value) in values {
                let variable = add_variable(func, cx, &bodies, [before, header], var, &value);
                equal.insert(var, variable.into());
            }
        }
        func.place_before(&placed);
        equal.apply(func);
        Change::ControlFlow
            .when(!placed.is_empty())
            .max(Change::Instructions.when(!equal.is_empty()))
    }
}

/// The ends of the chains in a loop that cost more than an addition, and run on every trip.
fn worthwhile(
    func: &Function,
    cx: &mut Context<'_>,
    bodies: &LoopBodies,
    induction: &Induction,
    header: Block,
) -> Vec<(Var, Linear)> {
    let defs = cx.analysis::<Defs>(func);
    let variables = induction.variables(header);
    let mut known = HashMap::<Var, Linear>::new();
    let mut ends = Vec::new();
    let mut is_continued = HashSet::new();
    let regular =
        |&&block: &&Block| !variables.is_empty() && bodies.is_on_every_trip(header, block);
    for &inst in bodies.own_blocks(header).iter().filter(regular).flat_map(|&it| &func[it].body) {
        let op = func.op(inst);
        let args = func.args(inst);
        let places: &[usize] = match op {
            Op::Add | Op::Sub | Op::Mul | Op::PtrAdd => &[0, 1],
            Op::Shl => &[0],
            _ => continue,
        };
        let extend = |&place: &usize| {
            let from = args[place]
                .as_var()
                .filter(|_| bodies.is_invariant(&defs, header, args[1 - place]))?;
            let mut value = match induction.variable(&defs, header, from) {
                Some(variable) => Linear { variable, chain: Vec::new(), cost: 0 },
                None => known.get(&from)?.clone(),
            };
            if value.chain.is_empty() || !cx.analysis::<UseCounts>(func).is_used_once(from) {
                value.cost = 0;
            }
            value.chain.push((inst, place));
            Some((from, value))
        };
        let Some((from, mut value)) = places.iter().find_map(extend) else { continue };
        if value.chain.len() > MAX_CHAIN {
            cx.miss(func.inst_loc(inst), || {
                let value = func.quote_value(inst, cx.decls);
                format!(
                    "`{value}` is more than {MAX_CHAIN} operations away from its induction variable"
                )
            });
            continue;
        }
        if value.cost > 0 {
            is_continued.insert(from);
        }
        value.cost += cx.target.cost(op);
        ends.push(func.results(inst)[0]);
        known.insert(func.results(inst)[0], value);
    }
    ends.retain(|end| !is_continued.contains(end));
    let ends = ends.into_iter().filter_map(|var| Some((var, known.remove(&var)?)));
    ends.filter(|(_, value)| value.cost > 1).collect()
}

/// Gives `header` a parameter that equals `var` on every trip.
fn add_variable(
    func: &mut Function,
    cx: &Context<'_>,
    bodies: &LoopBodies,
    [before, header]: [Block; 2],
    var: Var,
    value: &Linear,
) -> Var {
    let loc = func.inst_loc(value.chain[0].0);
    let mut out = Emitter::new(cx.target, loc);

    // Compute its first value and its stride before the loop.
    let mut start = func[before].edges[0].args[value.variable.position];
    let mut step = Operand::int(value.variable.step);
    for &(inst, place) in &value.chain {
        let op = func.op(inst);
        let mut args = [func.args(inst)[0], func.args(inst)[1]];
        step = match (op, place) {
            (Op::Mul | Op::Shl, _) => out.value(func, op, &[step, args[1 - place]]),
            (Op::Sub, 1) => out.value(func, Op::Sub, &[0.into(), step]),
            _ => step,
        };
        args[place] = start;
        start = out.value(func, op, &args);
    }
    func[before].body.extend(out.insts);
    func[before].edges[0].args.push(start);
    let variable = func.new_var(func[var].ty, func[var].name);
    func[header].params.push(variable);

    // Step it on each back edge.
    let add = if func[var].ty.is_pointer() { Op::PtrAdd } else { Op::Add };
    for edge in bodies.back_edges(header) {
        let next = func.new_var(func[var].ty, func[var].name);
        let inst = func.new_inst(add, &[next], &[variable.into(), step], loc);
        func[edge.source].body.push(inst);
        func[edge.source].edges[edge.index as usize].args.push(next.into());
    }
    variable
}
