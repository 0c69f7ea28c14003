//! `dead-arguments`: drops the parameters that a function never uses, and the results that none of
//! its callers does.
//!
//! Only the module's own direct calls can reach such a function, so its signature and all of them
//! change together. A parameter that is only passed on to itself is not used, and neither is a
//! result that is only returned again as itself.

use std::collections::BTreeMap;

use optc_analysis::{CallGraph, UseCounts};
use optc_ir::{Form, FuncId, Function, Inst, Module, Op, Operand, Var};
use optc_pass::{Change, ModuleContext, ModulePass, PassInfo};

/// Up to this many parameters are looked for by a plain scan.
const MAX_SCANNED_PARAMS: usize = 16;

/// Dead argument and result elimination.
#[derive(Clone, Copy, Debug, Default)]
pub struct DeadArguments;

impl ModulePass for DeadArguments {
    fn info(&self) -> PassInfo {
        PassInfo::new("dead-arguments", "drop unused parameters and results").on(Form::Ssa)
    }

    fn run(&self, module: &mut Module, cx: &mut ModuleContext) {
        let calls = cx.call_graph(module);
        // Callees first, since a dropped argument can leave its caller's parameter unused.
        for &id in calls.top_down().iter().rev().filter(|&&id| !calls.escapes(id)) {
            let (Some(func), decl) = (module.body(id), &module.decls.functions[id]) else {
                continue;
            };
            let params = used_params(module, &calls, id, cx);
            let exits: Vec<_> = returns(func).collect();
            let results: Vec<_> = (0..decl.signature.results.len())
                .map(|at| is_result_used(module, &calls, id, &exits, at, cx))
                .collect();
            let unused = |used: &[bool]| used.iter().filter(|&&used| !used).count();
            let why = || {
                format!(
                    "`{}` has {} unused parameters and {} unused results",
                    decl.name,
                    unused(&params),
                    unused(&results)
                )
            };
            if unused(&params) + unused(&results) > 0 && cx.rewrite(&decl.name, func.loc, why) {
                narrow(module, &calls, id, &params, &results);
                // Stale counts of a caller's uses are too high, which is safe, and counting again
                // for each callee would take quadratic time.
                cx.function_changed(id, Change::Instructions);
            }
        }
    }
}

fn used_params(
    module: &Module,
    calls: &CallGraph,
    id: FuncId,
    cx: &mut ModuleContext,
) -> Vec<bool> {
    let func = module.body(id).expect("it was checked");
    // Most functions soon use all their parameters, which spares counting every use.
    if func.params().len() <= MAX_SCANNED_PARAMS {
        let mut unseen = func.params().to_vec();
        for inst in func.insts().filter(|&inst| func.op(inst) != Op::Call(id)) {
            func.used_vars(inst).for_each(|var| unseen.retain(|&param| param != var));
            if unseen.is_empty() {
                return vec![true; func.params().len()];
            }
        }
    }
    let uses = cx.analysis::<UseCounts>(module, id).expect("it has a body");
    let own_calls = calls.calls_of(id).iter().filter(|site| site.0 == id);
    let is_used = |(at, &param): (usize, &Var)| {
        let passed_on = own_calls.clone().filter(|site| func.args(site.1)[at] == param.into());
        !uses.is_used_exactly(param, passed_on.count())
    };
    func.params().iter().enumerate().map(is_used).collect()
}

fn is_result_used(
    module: &Module,
    calls: &CallGraph,
    id: FuncId,
    exits: &[Inst],
    at: usize,
    cx: &mut ModuleContext,
) -> bool {
    let own_body = module.body(id).expect("it was checked");
    let mut times_returned = BTreeMap::<Var, usize>::new();
    for var in exits.iter().filter_map(|&exit| own_body.args(exit)[at].as_var()) {
        *times_returned.entry(var).or_default() += 1;
    }
    calls.calls_of(id).iter().any(|&(caller, call)| {
        let result = module.body(caller).expect("a caller has a body").results(call)[at];
        let passed_on = times_returned.get(&result).filter(|_| caller == id).map_or(0, |&n| n);
        cx.analysis::<UseCounts>(module, caller)
            .is_some_and(|uses| !uses.is_used_exactly(result, passed_on))
    })
}

fn returns(func: &Function) -> impl Iterator<Item = Inst> {
    func.layout
        .iter()
        .map(|&block| func[block].terminator())
        .filter(|&it| func.op(it) == Op::Return)
}

fn kept<T: Copy>(items: &[T], used: &[bool]) -> Vec<T> {
    items.iter().zip(used).filter(|&(_, &is_used)| is_used).map(|(&item, _)| item).collect()
}

fn narrow(module: &mut Module, calls: &CallGraph, id: FuncId, params: &[bool], results: &[bool]) {
    let signature = &mut module.decls.functions[id].signature;
    (signature.params, signature.results) =
        (kept(&signature.params, params), kept(&signature.results, results));
    for &(caller, call) in calls.calls_of(id) {
        let func = module.body_mut(caller).expect("a caller has a body");
        func.replace(call, Op::Call(id), &kept(func.args(call), params));
        func.set_results(call, &kept(func.results(call), results));
    }
    let func = module.body_mut(id).expect("it was checked");
    let entry = func.entry();
    func[entry].params = kept(func.params(), params);
    for inst in returns(func).collect::<Vec<_>>() {
        let values: Vec<Operand> = kept(func.args(inst), results);
        func.replace(inst, Op::Return, &values);
    }
}
