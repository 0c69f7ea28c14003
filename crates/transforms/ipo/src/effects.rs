//! `effects`: finds what a call of each function may do, so that other passes can merge, move and
//! delete calls.
//!
//! A function may do what its instructions may, callees first. Functions that call one another
//! share one summary. A call always returns only if nothing in it can trap or halt, it is not
//! recursive, and each of its cycles is a loop that an induction variable ends.
//!
//! A pure call that always returns may still take years. So it may run on a path that skipped it
//! only if it has no cycle at all, and few instructions, counting those of its callees.

use optc_analysis::{Cfg, Induction, Loops};
use optc_ir::{Effects, Form, FuncId, Module, Op};
use optc_pass::{ModuleContext, ModulePass, PassInfo};

/// The most instructions that a speculated call may execute.
const MAX_SPECULATED_COST: u32 = 16;

/// Searching a larger group for each call would take quadratic time.
const MAX_SEARCHED_GROUP: usize = 16;

/// Infers the effects of the module's functions.
#[derive(Clone, Copy, Debug, Default)]
pub struct InferEffects;

impl ModulePass for InferEffects {
    fn info(&self) -> PassInfo {
        PassInfo::new("effects", "find the calls that are pure, or only read").on(Form::Ssa)
    }

    fn run(&self, module: &mut Module, cx: &mut ModuleContext) {
        let calls = cx.call_graph(module);
        for group in calls.bottom_up().filter(|group| !calls.calls_of(group[0]).is_empty()) {
            let Some(loc) = module.body(group[0]).map(|func| func.loc) else { continue };

            // Sum up what the group does.
            let mut effects = Effects::PURE;
            group.iter().for_each(|&id| add_effects(module, id, group, &mut effects));
            // Only a quiet call can gain from always returning.
            effects.always_returns &=
                !effects.writes && !effects.observable && loops_end(module, group[0], cx);

            // Record it for each member, where it is news.
            for &id in group {
                let is_pure =
                    narrowed(module.decls.functions[id].known_effects(), effects) == Effects::PURE;
                let cost = if is_pure { small_cost(module, id, cx) } else { None };
                let decl = &mut module.decls.functions[id];
                let known = narrowed(decl.known_effects(), effects);
                let is_news = known != decl.known_effects() || cost != decl.small_cost;
                let why = || format!("a call of `{}` {}", decl.name, describe(known, cost));
                if is_news && cx.rewrite(&decl.name, loc, why) {
                    decl.inferred = Some(known);
                    decl.small_cost = cost;
                    cx.declarations_changed();
                }
            }
        }
    }
}

fn add_effects(module: &Module, id: FuncId, group: &[FuncId], all: &mut Effects) {
    let Some(func) = module.body(id) else { return };
    for inst in func.insts() {
        // No pass could use the rest.
        if all.reads && all.writes {
            return *all = Effects::UNKNOWN;
        }
        let does = match func.op(inst) {
            Op::Jump | Op::Branch(_) | Op::Return => continue,
            Op::Call(callee) if group.len() <= MAX_SEARCHED_GROUP && group.contains(&callee) => {
                Effects::PURE.diverging()
            }
            Op::Call(callee) => module.decls.functions[callee].known_effects(),
            Op::CallIndirect | Op::Halt => Effects::UNKNOWN,
            Op::Print | Op::Read => Effects::PURE.with_io(),
            Op::Alloc | Op::AllocWords => Effects::PURE.allocating().diverging(),
            // Each call has slots of its own.
            Op::AddressOf(_) => Effects::PURE.allocating(),
            _ => {
                let traits = func.traits(inst, &module.decls);
                all.reads |= traits.reads;
                all.writes |= traits.writes;
                all.always_returns &= traits.may_delete;
                continue;
            }
        };
        all.reads |= does.reads;
        all.writes |= does.writes;
        all.allocates |= does.allocates;
        all.observable |= does.observable;
        all.always_returns &= does.always_returns;
    }
}

fn loops_end(module: &Module, id: FuncId, cx: &mut ModuleContext) -> bool {
    let loops = cx.analysis::<Loops>(module, id).expect("it has a body");
    let mut is_finite =
        |&header| cx.analysis::<Induction>(module, id).is_some_and(|it| it.is_finite(header));
    loops.is_reducible() && loops.nesting().preorder().iter().all(&mut is_finite)
}

/// A bound on the instructions that a call executes, if it is small enough to speculate.
fn small_cost(module: &Module, id: FuncId, cx: &mut ModuleContext) -> Option<u32> {
    let func = module.body(id)?;
    let cfg = cx.analysis::<Cfg>(module, id)?;
    let mut cost = 0;
    for &block in &func.layout {
        if func[block].successors().any(|to| cfg.search().is_retreating(block, to)) {
            return None;
        }
        for inst in func[block].insts() {
            cost += match func.op(inst) {
                // Callees come first, so one without a cost is costly or recursive.
                Op::Call(callee) => 1 + module.decls.functions[callee].small_cost?,
                Op::CallIndirect => return None,
                _ => 1,
            };
            if cost > MAX_SPECULATED_COST {
                return None;
            }
        }
    }
    Some(cost)
}

/// What both summaries allow.
fn narrowed(mut a: Effects, b: Effects) -> Effects {
    a.reads &= b.reads;
    a.writes &= b.writes;
    a.allocates &= b.allocates;
    a.observable &= b.observable;
    a.always_returns |= b.always_returns;
    a
}

fn describe(effects: Effects, small_cost: Option<u32>) -> String {
    let facts = [
        (!effects.reads, "reads no memory"),
        (!effects.writes, "writes no memory"),
        (!effects.allocates, "allocates nothing"),
        (!effects.observable, "has no input or output"),
        (effects.always_returns, "always returns"),
        (small_cost.is_some(), "is cheap"),
    ];
    facts.iter().filter(|fact| fact.0).map(|fact| fact.1).collect::<Vec<_>>().join(", ")
}
