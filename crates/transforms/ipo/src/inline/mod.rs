//! `inline`: replaces calls by copies of their callees.
//!
//! A call becomes a jump that passes the arguments to a copy of the callee's entry block, and each
//! `return` of the copy a jump that passes the results on to the code after the call. The same
//! instructions then run on the same values in the same order.
//!
//! The choice is made bottom-up, so that a callee's size includes what it will take in itself. The
//! copying is done top-down from the unchanged bodies, so that a long chain of calls is copied once
//! rather than once for each link.

mod copy;
mod plan;

use optc_ir::entity::SecondaryMap;
use optc_ir::{Edge, Form, FuncId, Function, Inst, Module, Op};
use optc_pass::{Change, Context, FunctionPass, ModuleContext, ModulePass, PassInfo};

use crate::can_move;

use copy::copy_body;
use plan::{Amount, Plan};

/// A recursive function takes in copies of itself only up to this size.
const MAX_RECURSIVE_SIZE: usize = 64;

/// Inlines the calls whose cost is worth the growth.
#[derive(Clone, Copy, Debug)]
pub struct Inline {
    info: PassInfo,
    may_grow: bool,
}

impl Inline {
    /// The pass that spends size on speed.
    pub const FOR_SPEED: Inline = Inline {
        info: PassInfo::new(
            "inline",
            "replace calls by the bodies of small or once-called functions",
        ),
        may_grow: true,
    };

    /// The pass that never makes the module larger.
    pub const FOR_SIZE: Inline = Inline {
        info: PassInfo::new("inline-small", "the same, only where the module does not grow"),
        may_grow: false,
    };
}

impl ModulePass for Inline {
    fn info(&self) -> PassInfo {
        self.info.on(Form::Ssa)
    }

    fn run(&self, module: &mut Module, cx: &mut ModuleContext) {
        let calls = cx.call_graph(module);
        // Choose bottom-up, and copy top-down.
        let plan = Plan::new(module, &calls, self.may_grow, cx);
        for &id in calls.top_down() {
            if plan.calls_in(id).is_empty() || plan.is_absorbed[id] {
                continue;
            }
            let mut func = std::mem::take(module.body_mut(id).expect("a caller has a body"));
            let body = |callee| module.body(callee).expect("only defined functions are inlined");
            expand(&mut func, plan.calls_in(id), |callee| (body(callee), plan.calls_in(callee)));
            module.define(id, func);
            cx.function_changed(id, Change::ControlFlow);
        }
    }
}

/// Inlines a small recursive function into itself, once, which halves its calls.
#[derive(Clone, Copy, Debug, Default)]
pub struct InlineRecursion;

impl FunctionPass for InlineRecursion {
    fn info(&self) -> PassInfo {
        PassInfo::new("inline-recursion", "inline a small function into itself, once").on(Form::Ssa)
    }

    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change {
        let calls: Vec<_> = func.insts().filter(|&inst| func.op(inst) == Op::Call(cx.id)).collect();
        if calls.is_empty() || !can_move(func, cx.target) {
            return Change::None;
        }
        let loc = func.inst_loc(calls[0]);
        let amount = Amount::of(func);
        if amount.size() * (calls.len() + 1) > MAX_RECURSIVE_SIZE {
            cx.miss(loc, || "the function is too large to take in its own recursion".into());
            return Change::None;
        }
        let why = || "the function is small, so it takes in one level of its own recursion".into();
        if !cx.rewrite_growing(func, amount.weight * calls.len(), loc, why) {
            return Change::None;
        }
        let original = func.clone();
        expand(func, &calls, |_| (&original, &[]));
        Change::ControlFlow
    }
}

/// Inlines `calls`, and the calls of the copies that `callee_of` gives with each body, and so on.
fn expand<'a>(
    func: &mut Function,
    calls: &[Inst],
    callee_of: impl Fn(FuncId) -> (&'a Function, &'a [Inst]),
) {
    let mut planned = SecondaryMap::<Inst, bool>::new();
    calls.iter().for_each(|&call| planned[call] = true);
    let mut pending = std::mem::take(&mut func.layout);
    pending.reverse();
    while let Some(mut block) = pending.pop() {
        func.layout.push(block);
        if !func[block].body.iter().any(|&inst| planned[inst]) {
            continue;
        }

        // Cut the block at each call, with a copy of the callee between the pieces.
        let last = func[block].terminator();
        let edges = std::mem::take(&mut func[block].edges);
        let mut added = Vec::new();
        for inst in std::mem::take(&mut func[block].body) {
            let (Op::Call(callee), true) = (func.op(inst), planned[inst]) else {
                func[block].body.push(inst);
                continue;
            };
            let after = func.new_block();
            func[after].params = func.results(inst).to_vec();
            let (body, its_calls) = callee_of(callee);
            let copy = copy_body(func, body, after);
            its_calls.iter().for_each(|&call| planned[copy.insts[call].unwrap()] = true);
            func.set_jump(block, Edge { target: copy.layout[0], args: func.args(inst).to_vec() });
            added.extend(copy.layout.into_iter().chain([after]));
            block = after;
        }
        func.terminate(block, last, edges);
        pending.extend(added.into_iter().rev());
    }
    // The code after a call that never returns.
    func.remove_unreachable_blocks();
}
