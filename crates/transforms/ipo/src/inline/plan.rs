//! Choosing the calls to inline.

use optc_analysis::{CallGraph, Defs, Loops};
use optc_ir::entity::SecondaryMap;
use optc_ir::{FuncId, Function, Inst, Module, Op};
use optc_pass::ModuleContext;

use crate::can_move;

/// A callee this small is inlined anywhere.
const MAX_TINY_CALLEE: usize = 12;
/// A callee this small is inlined in a loop or a recursive function, or for a telling argument.
const MAX_HOT_CALLEE: usize = 48;
/// The growth allowed when inlining every call of a function, so that it can be deleted.
const MAX_GROWTH_TO_ABSORB: usize = 32;
/// No larger callee is inlined.
const MAX_CALLEE: usize = 1_000;
/// The weight of `x := a + b`.
const PLAIN_WEIGHT: usize = 4;
/// Code counts as at least one instruction for this much weight, so that operands are not free.
const WEIGHT_PER_INST: usize = 8;
/// Copying a body also passes over the places of its deleted instructions: this many weigh 1.
const DELETED_PER_WEIGHT: usize = 4;

/// An amount of code.
#[derive(Clone, Copy)]
pub(super) struct Amount {
    /// Instructions other than jumps and returns.
    insts: usize,
    pub(super) weight: usize,
}

impl Amount {
    pub(super) fn of(func: &Function) -> Amount {
        let weight = func.weight_of(&func.layout).max(func.inst_bound() / DELETED_PER_WEIGHT);
        Amount { insts: func.size_of(&func.layout), weight }
    }

    /// Its instructions, of which a wide one counts as several.
    pub(super) fn size(self) -> usize {
        self.insts.max(self.weight / WEIGHT_PER_INST)
    }
}

/// The calls to inline.
pub(super) struct Plan {
    calls: SecondaryMap<FuncId, Vec<Inst>>,
    /// Whether every call of each function is inlined, so that its own body no longer runs.
    pub(super) is_absorbed: SecondaryMap<FuncId, bool>,
}

/// What is known of a function as a callee.
#[derive(Clone, Copy, Default)]
struct Callee {
    /// Its code after inlining into it; `None` if it cannot be inlined.
    amount: Option<Amount>,
    /// How many calls it has, unless something else can call it too.
    only_calls: Option<usize>,
    inlined: usize,
}

impl Plan {
    pub(super) fn new(
        module: &Module,
        graph: &CallGraph,
        may_grow: bool,
        cx: &mut ModuleContext,
    ) -> Plan {
        let mut callees = SecondaryMap::<FuncId, Callee>::new();
        let mut calls = SecondaryMap::<FuncId, Vec<Inst>>::new();
        for &id in graph.top_down().iter().rev() {
            let Some(func) = module.body(id) else { continue };
            let caller = &module.decls.functions[id].name;
            let is_recursive = graph.is_recursive(id);
            let mut amount = Amount::of(func);
            for &block in &func.layout {
                for &inst in &func[block].body {
                    let Op::Call(target) = func.op(inst) else { continue };
                    let callee = &mut callees[target];
                    let Some(added) = callee.amount else { continue };
                    let is_hot = || {
                        let loops = cx.analysis::<Loops>(module, id);
                        is_recursive
                            || loops.is_some_and(|loops| loops.depth(block) > 0)
                            || has_telling_argument(module, id, inst, cx)
                    };
                    let name = &module.decls.functions[target].name;
                    let loc = func.inst_loc(inst);
                    let reason = if may_grow {
                        callee.reason(added.size(), is_hot)
                    } else {
                        callee.saving(added, func.inst_weight(inst))
                    };
                    let Some(reason) = reason else {
                        cx.miss(caller, loc, || {
                            let size = added.size();
                            format!("`{name}` is not inlined: its {size} instructions are too many")
                        });
                        continue;
                    };
                    let is_last_call = callee.only_calls == Some(callee.inlined + 1);
                    let freed = if is_last_call { added.weight } else { 0 };
                    let why = || format!("`{name}` is inlined: {reason}");
                    if cx.rewrite_growing(module, id, added.weight, freed, loc, why) {
                        amount.insts += added.insts;
                        amount.weight += added.weight;
                        callee.inlined += 1;
                        calls[id].push(inst);
                    }
                }
            }
            // Only earlier functions are inlined, so the copying ends even within a cycle.
            let calls_itself = graph.callees(id).contains(&id);
            callees[id].amount =
                (!calls_itself && can_move(func, &module.target)).then_some(amount);
            callees[id].only_calls = (!graph.escapes(id)).then(|| graph.call_count(id));
        }
        let mut is_absorbed = SecondaryMap::new();
        for (id, callee) in callees.iter() {
            is_absorbed[id] = callee.only_calls == Some(callee.inlined);
        }
        Plan { calls, is_absorbed }
    }

    pub(super) fn calls_in(&self, id: FuncId) -> &[Inst] {
        &self.calls[id]
    }
}

impl Callee {
    fn saving(&self, body: Amount, call_weight: usize) -> Option<&'static str> {
        // The parameters and the return weigh as much as the call, and go with it.
        let net_weight = body.weight.saturating_sub(call_weight);
        let is_no_longer = body.insts <= 1 && net_weight <= call_weight.max(PLAIN_WEIGHT);
        match self.only_calls {
            _ if is_no_longer => Some("it is no longer than its call"),
            Some(1) if body.size() <= MAX_CALLEE => Some("this is its only call"),
            Some(2) if body.size() <= 2 => Some("a second copy is no longer than its two calls"),
            _ => None,
        }
    }

    fn reason(&self, size: usize, is_hot: impl FnOnce() -> bool) -> Option<&'static str> {
        match self.only_calls {
            _ if size <= MAX_TINY_CALLEE => Some("it is tiny"),
            Some(1) if size <= MAX_CALLEE => Some("this is its only call"),
            Some(calls @ 2..) if (calls - 1) * size <= MAX_GROWTH_TO_ABSORB => {
                Some("it has few calls")
            }
            _ => (size <= MAX_HOT_CALLEE && is_hot())
                .then_some("it is small, and this call gains much"),
        }
    }
}

/// Whether a call passes a constant, which may fold, or an allocation, which may be promoted.
fn has_telling_argument(
    module: &Module,
    caller: FuncId,
    call: Inst,
    cx: &mut ModuleContext,
) -> bool {
    let func: &Function = module.body(caller).expect("a caller has a body");
    let defs = cx.analysis::<Defs>(module, caller).expect("a caller has a body");
    let is_telling = |&arg: &optc_ir::Operand| {
        arg.as_const().is_some()
            || matches!(defs.source(func, arg), Some((Op::Alloc, [size])) if size.as_int().is_some())
    };
    func.args(call).iter().any(is_telling)
}
