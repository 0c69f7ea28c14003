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

use optc_analysis::CallGraph;
use optc_ir::entity::{EntityRef, SecondaryMap};
use optc_ir::{Edge, Form, FuncId, Function, Inst, Module, Op};
use optc_pass::{Change, ModuleContext, ModulePass, PassInfo};

use copy::copy_body;
use plan::Plan;

/// Inlines the calls whose cost is worth the growth.
#[derive(Clone, Copy, Debug, Default)]
pub struct Inline;

impl ModulePass for Inline {
    fn info(&self) -> PassInfo {
        PassInfo::new("inline", "replace calls by the bodies of small or once-called functions")
            .on(Form::Ssa)
    }

    fn run(&self, module: &mut Module, cx: &mut ModuleContext) {
        let calls = CallGraph::new(module);
        let plan = Plan::new(module, &calls, cx);
        for &id in calls.top_down() {
            if plan.calls_in(id).is_empty() || plan.is_absorbed[id.index()] {
                continue;
            }
            let mut func = std::mem::take(module.body_mut(id).expect("a caller has a body"));
            expand(&mut func, id, module, &plan);
            module.define(id, func);
            cx.function_changed(id, Change::ControlFlow);
        }
    }
}

/// Inlines the planned calls of `func`, and the planned calls of the copies, and so on.
fn expand(func: &mut Function, id: FuncId, module: &Module, plan: &Plan) {
    let mut planned = SecondaryMap::<Inst, bool>::new();
    plan.calls_in(id).iter().for_each(|&call| planned[call] = true);
    let mut pending = std::mem::take(&mut func.layout);
    pending.reverse();
    while let Some(mut block) = pending.pop() {
        func.layout.push(block);
        if !func[block].body.iter().any(|&inst| planned[inst]) {
            continue;
        }
        let (last, edges) = (func[block].terminator(), std::mem::take(&mut func[block].edges));
        let mut added = Vec::new();
        for inst in std::mem::take(&mut func[block].body) {
            let (Op::Call(callee), true) = (func.op(inst), planned[inst]) else {
                func[block].body.push(inst);
                continue;
            };
            let after = func.new_block();
            func[after].params = func.results(inst).to_vec();
            let body = module.body(callee).expect("only defined functions are inlined");
            let copy = copy_body(func, body, after);
            plan.calls_in(callee)
                .iter()
                .for_each(|&call| planned[copy.insts[call].unwrap()] = true);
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
