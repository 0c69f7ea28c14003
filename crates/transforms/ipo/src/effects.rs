//! `effects`: finds what a call of each function may do, so that other passes can merge, move and
//! delete calls.
//!
//! A function may do what its instructions may, callees first. Functions that call one another
//! share one summary. A call always returns only if nothing in it can trap or halt, it is not
//! recursive, and each of its cycles is a loop that a counter ends.

use optc_analysis::{Induction, Loops};
use optc_ir::{Effects, Form, FuncId, Module, Op};
use optc_pass::{ModuleContext, ModulePass, PassInfo};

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
            let mut effects = Effects::PURE;
            group.iter().for_each(|&id| add_effects(module, id, group, &mut effects));
            // Only a quiet call can gain from always returning.
            effects.always_returns &=
                !effects.writes && !effects.observable && loops_end(module, group[0], cx);
            for &id in group {
                let decl = &mut module.decls.functions[id];
                let known = narrowed(decl.known_effects(), effects);
                let why = || format!("a call of `{}` {}", decl.name, describe(known));
                if known != decl.known_effects() && cx.rewrite(&decl.name, loc, why) {
                    decl.inferred = Some(known);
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
            // Searching a large group for each call would take quadratic time.
            Op::Call(callee) if group.len() <= 16 && group.contains(&callee) => {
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

/// What both summaries allow.
fn narrowed(mut a: Effects, b: Effects) -> Effects {
    a.reads &= b.reads;
    a.writes &= b.writes;
    a.allocates &= b.allocates;
    a.observable &= b.observable;
    a.always_returns |= b.always_returns;
    a
}

fn describe(effects: Effects) -> String {
    let facts = [
        (!effects.reads, "reads no memory"),
        (!effects.writes, "writes no memory"),
        (!effects.allocates, "allocates nothing"),
        (!effects.observable, "has no input or output"),
        (effects.always_returns, "always returns"),
    ];
    facts.iter().filter(|fact| fact.0).map(|fact| fact.1).collect::<Vec<_>>().join(", ")
}
