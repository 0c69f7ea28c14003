//! `constant-arguments`: carries constants into and out of calls.
//!
//! If only the module's own calls can reach a function, and they all give a parameter one constant,
//! or pass it on to itself, then it always has that value. If all of a function's returns give one
//! constant, so does every call that returns. `dead-arguments` then drops what is unused.

use optc_analysis::CallGraph;
use optc_ir::entity::SecondaryMap;
use optc_ir::{Const, Form, FuncId, Function, Module, Op, Operand, Substitution};
use optc_pass::{Change, ModuleContext, ModulePass, PassInfo};

/// Interprocedural constant propagation.
#[derive(Clone, Copy, Debug, Default)]
pub struct ConstantArguments;

impl ModulePass for ConstantArguments {
    fn info(&self) -> PassInfo {
        PassInfo::new("constant-arguments", "propagate constants into and out of calls")
            .on(Form::Ssa)
    }

    fn run(&self, module: &mut Module, cx: &mut ModuleContext) {
        let calls = cx.call_graph(module);
        let mut equal = SecondaryMap::<FuncId, Substitution>::new();

        // Results go up, callees first.
        for &id in calls.top_down().iter().rev() {
            returned_constants(module, &calls, id, cx, &mut equal);
        }

        // Arguments go down, callers first.
        for &id in calls.top_down() {
            if !calls.escapes(id) {
                passed_constants(module, &calls, id, cx, &mut equal[id]);
            }
            let equal = &mut equal[id];
            let mut changed = false;
            if let Some(func) = module.body_mut(id).filter(|_| !equal.is_empty()) {
                func.map_operands(|operand| {
                    changed |= equal.resolve(operand) != operand;
                    equal.resolve(operand)
                });
            }
            cx.function_changed(id, Change::Instructions.when(changed));
        }
    }
}

fn the_constant(mut values: impl Iterator<Item = Operand>) -> Option<Const> {
    values.next().filter(|&first| values.all(|value| value == first))?.as_const()
}

fn body(module: &Module, id: FuncId) -> &Function {
    module.body(id).expect("a caller has a body")
}

fn passed_constants(
    module: &Module,
    calls: &CallGraph,
    id: FuncId,
    cx: &mut ModuleContext,
    equal: &mut Substitution,
) {
    let Some(func) = module.body(id) else { return };
    for (position, &param) in func.params().iter().enumerate() {
        let passed = calls
            .calls_of(id)
            .iter()
            .map(|&(from, call)| (from, body(module, from).args(call)[position]));
        let from_outside = passed.filter(|&it| it != (id, param.into())).map(|it| it.1);
        let Some(value) = the_constant(from_outside) else { continue };
        let show = |operand| func.quote_operand(operand, &module.decls);
        let why =
            || format!("every call gives {} for `{}`", show(value.into()), show(param.into()));
        if cx.rewrite(&module.decls.functions[id].name, func.loc, why) {
            equal.insert(param, value.into());
        }
    }
}

fn returned_constants(
    module: &Module,
    calls: &CallGraph,
    id: FuncId,
    cx: &mut ModuleContext,
    equal: &mut SecondaryMap<FuncId, Substitution>,
) {
    let (Some(func), decl) = (module.body(id), &module.decls.functions[id]) else { return };
    if calls.calls_of(id).is_empty() || decl.signature.results.is_empty() {
        return;
    }
    let ends = func.layout.iter().map(|&block| func[block].terminator());
    let returns: Vec<_> = ends.filter(|&end| func.op(end) == Op::Return).collect();
    for position in 0..decl.signature.results.len() {
        let returned = returns.iter().map(|&it| func.args(it)[position]);
        let Some(value) = the_constant(returned.map(|value| equal[id].resolve(value))) else {
            continue;
        };
        let why = || {
            format!(
                "`{}` always returns {}",
                decl.name,
                func.quote_operand(value.into(), &module.decls)
            )
        };
        if cx.rewrite(&decl.name, func.loc, why) {
            for &(caller, call) in calls.calls_of(id) {
                equal[caller].insert(body(module, caller).results(call)[position], value.into());
            }
        }
    }
}
