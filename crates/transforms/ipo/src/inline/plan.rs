//! Choosing the calls to inline. Sizes count instructions other than jumps and returns.

use optc_analysis::{CallGraph, Loops};
use optc_ir::entity::EntityRef;
use optc_ir::{FuncId, Function, Inst, Module, Op};
use optc_pass::ModuleContext;

/// A callee this small is inlined anywhere.
const TINY: usize = 12;
/// A callee this small is inlined in a loop or a recursive function.
const WORTH_A_HOT_CALL: usize = 48;
/// The growth allowed when inlining every call of a function, which then goes.
const GROWTH_TO_ABSORB: usize = 32;
/// No larger callee is inlined.
const LARGEST: usize = 1_000;
/// A caller grows by at most its own size and this.
const CALLER_GROWTH: usize = 2_000;

/// The calls to inline.
pub(super) struct Plan {
    calls: Vec<Vec<Inst>>,
    /// Whether every call of each function is inlined, so that its own body no longer runs.
    pub(super) is_absorbed: Vec<bool>,
}

/// What is known of a function as a callee.
#[derive(Clone, Copy, Default)]
struct Callee {
    /// Its size after inlining into it; `None` if it cannot be inlined.
    size: Option<usize>,
    /// How many calls it has, unless something else can call it too.
    only_calls: Option<usize>,
    inlined: usize,
}

impl Plan {
    pub(super) fn new(module: &Module, graph: &CallGraph, cx: &mut ModuleContext) -> Plan {
        let mut callees = vec![Callee::default(); module.decls.functions.len()];
        let mut calls = vec![Vec::new(); callees.len()];
        for &id in graph.top_down().iter().rev() {
            let Some(func) = module.body(id) else { continue };
            let (caller, is_recursive) = (&module.decls.functions[id].name, graph.is_recursive(id));
            let mut size = size_of(func);
            let limit = 2 * size + CALLER_GROWTH;
            for &block in &func.layout {
                for &inst in &func[block].body {
                    let Op::Call(target) = func.op(inst) else { continue };
                    let callee = &mut callees[target.index()];
                    let Some(added) = callee.size else { continue };
                    let is_hot = || {
                        let loops = cx.analysis::<Loops>(module, id);
                        is_recursive || loops.is_some_and(|loops| loops.depth(block) > 0)
                    };
                    let (name, loc) = (&module.decls.functions[target].name, func.inst_loc(inst));
                    match callee.reason(added, is_hot).filter(|_| size + added <= limit) {
                        Some(why)
                            if cx
                                .rewrite(caller, loc, || format!("`{name}` is inlined: {why}")) =>
                        {
                            size += added;
                            callee.inlined += 1;
                            calls[id.index()].push(inst);
                        }
                        Some(_) => {}
                        None => cx.miss(caller, loc, || {
                            format!(
                                "`{name}` is not inlined: its {added} instructions are too many"
                            )
                        }),
                    }
                }
            }
            callees[id.index()].size = (!is_recursive && can_move(func)).then_some(size);
            callees[id.index()].only_calls = (!graph.escapes(id)).then(|| graph.call_count(id));
        }
        let is_absorbed = callees.iter().map(|it| it.only_calls == Some(it.inlined)).collect();
        Plan { calls, is_absorbed }
    }

    pub(super) fn calls_in(&self, id: FuncId) -> &[Inst] {
        &self.calls[id.index()]
    }
}

impl Callee {
    fn reason(&self, size: usize, is_hot: impl FnOnce() -> bool) -> Option<&'static str> {
        match self.only_calls {
            _ if size <= TINY => Some("it is tiny"),
            Some(1) if size <= LARGEST => Some("this is its only call"),
            Some(calls @ 2..) if (calls - 1) * size <= GROWTH_TO_ABSORB => Some("it has few calls"),
            _ => (size <= WORTH_A_HOT_CALL && is_hot()).then_some("it is small and called often"),
        }
    }
}

fn size_of(func: &Function) -> usize {
    func.layout.iter().map(|&b| func[b].body.len() + usize::from(func[b].edges.len() > 1)).sum()
}

/// Inputs and `halt` mean something else in another function.
fn can_move(func: &Function) -> bool {
    !func.insts().any(|inst| matches!(func.op(inst), Op::Halt | Op::Input(_)))
}
