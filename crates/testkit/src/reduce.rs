//! Shrinking a program for as long as it stays interesting.
//!
//! This is delta debugging. Each kind of edit is tried on all its sites at once, then on halves,
//! and so on down to single sites; the kinds are repeated until none helps. An edit is kept only if
//! the program gets smaller and its text can be read again, so every candidate is a valid file.

use std::ops::Range;

use optc::formats;
use optc::ir::{Const, FuncId, Function, Module, Op, Operand};
use optc::pass::{Options, Pipeline, Remark, RemarkKind};

/// An edit of a range of the module's instructions, counted in order.
type Edit = fn(&mut Module, Range<usize>);

const EDITS: [Edit; 7] = [
    drop_functions,
    |module, sites| each_branch(module, sites, false),
    |module, sites| each_branch(module, sites, true),
    |module, sites| each_inst(module, sites, |_, _| false),
    |module, sites| each_inst(module, sites, |func, inst| assign(func, inst, false)),
    |module, sites| each_inst(module, sites, |func, inst| assign(func, inst, true)),
    |module, sites| {
        if sites.start == 0 {
            tidy(module)
        }
    },
];

/// The smallest program found, from `module` on, that `is_interesting` accepts. That is given each
/// candidate and its text, in the format of `module`.
pub fn reduce(module: &Module, mut is_interesting: impl FnMut(&Module, &str) -> bool) -> Module {
    let mut best = module.clone();
    loop {
        let before = weight(&best);
        for edit in EDITS {
            let mut width = sites(&best).next_power_of_two();
            while width > 0 {
                let mut end = sites(&best);
                while end > 0 {
                    let mut edited = best.clone();
                    let start = end.saturating_sub(width);
                    edit(&mut edited, start..end);
                    if weight(&edited) < weight(&best)
                        && let Some((candidate, text)) = through_text(edited)
                        && weight(&candidate) < weight(&best)
                        && is_interesting(&candidate, &text)
                    {
                        best = candidate;
                    }
                    end = start.min(sites(&best));
                }
                width /= 2;
            }
        }
        if weight(&best) == before {
            return best;
        }
    }
}

/// The first rewrite of `pipeline` after which the result `is_wrong`, found by bisection. There is
/// none if the result is right in the end, or wrong with no optional rewrite at all.
pub fn first_wrong_rewrite(
    module: &Module,
    pipeline: &Pipeline,
    mut is_wrong: impl FnMut(&Module) -> bool,
) -> Option<(u64, Remark)> {
    let mut options = Options::default();
    let mut rewrites = Vec::new();
    (options.remarks, options.verify_each) = (true, true);
    // A pass that fails shows no remarks, but its error names it.
    let _ = pipeline.run_observed(&mut module.clone(), &options, |stage, _| {
        rewrites.extend(stage.remarks.iter().filter(|it| it.kind == RemarkKind::Rewrite).cloned());
    });
    let limits: Vec<_> = (0..=rewrites.len() as u64).collect();
    let first = limits.partition_point(|&limit| {
        let mut result = module.clone();
        options.rewrite_limit = Some(limit);
        pipeline.run(&mut result, &options).is_ok() && !is_wrong(&result)
    });
    Some((first as u64, rewrites.get(first.checked_sub(1)?)?.clone()))
}

fn through_text(mut module: Module) -> Option<(Module, String)> {
    module.verify().ok()?;
    if formats::write(&module).is_err() {
        optc::optimize(&mut module, optc::OptLevel::O0).ok()?;
    }
    let text = formats::write(&module).ok()?;
    Some((optc::parse(&text).ok()?, text))
}

fn sites(module: &Module) -> usize {
    module.bodies().map(|(_, func)| func.insts().count()).sum()
}

/// It falls with every edit that is kept, so the search ends.
fn weight(module: &Module) -> usize {
    let of = |func: &Function, inst| {
        let is_copy = func.op(inst) == Op::Copy;
        4 * usize::from(!func.is_implicit(inst))
            + func.used_vars(inst).count()
            + usize::from(!is_copy)
    };
    module
        .bodies()
        .map(|(_, func)| 1 + func.insts().map(|inst| of(func, inst)).sum::<usize>())
        .sum()
}

fn each_inst(
    module: &mut Module,
    sites: Range<usize>,
    keep: fn(&mut Function, optc::ir::Inst) -> bool,
) {
    let mut site = 0..;
    for (_, func) in module.split_mut().2 {
        for block in func.layout.clone() {
            func.retain(block, |func, inst| {
                let is_chosen = site.next().is_some_and(|it| sites.contains(&it));
                !is_chosen || matches!(func.op(inst), Op::Input(_)) || keep(func, inst)
            });
            site.next();
        }
    }
}

/// Makes `inst` a copy of one of its operands, or else of zero.
fn assign(func: &mut Function, inst: optc::ir::Inst, from_operand: bool) -> bool {
    if let Some(ty) = func.result(inst).map(|result| func[result].ty).filter(|ty| !ty.is_pointer())
    {
        let operand =
            func.args(inst).iter().copied().find(|&arg| from_operand && func.type_of(arg) == ty);
        func.replace(inst, Op::Copy, &[operand.unwrap_or(Operand::Const(Const::zero(ty)))]);
    }
    true
}

fn each_branch(module: &mut Module, sites: Range<usize>, outcome: bool) {
    let mut site = 0;
    for (_, func) in module.split_mut().2 {
        for block in func.layout.clone() {
            site += func[block].body.len() + 1;
            if sites.contains(&(site - 1)) && func[block].edges.len() == 2 {
                func.fold_branch(block, outcome);
            }
        }
        func.remove_unreachable_blocks();
    }
}

/// Drops the functions that start among `sites`, if nothing else mentions them.
fn drop_functions(module: &mut Module, sites: Range<usize>) {
    let mut site = 0;
    let mut doomed = Vec::<FuncId>::new();
    for (id, func) in module.bodies() {
        if sites.contains(&site) {
            doomed.push(id);
        }
        site += func.insts().count();
    }
    doomed.retain(|id| Some(*id) != module.decls.entry && !module.decls.constructors.contains(id));
    let graph = optc::analysis::CallGraph::new(module);
    let mut addressed = Vec::new();
    for (_, func) in module.bodies() {
        func.for_each_operand(|it| {
            addressed.extend(it.as_const().filter(|it| matches!(it, Const::Func(_))))
        });
    }
    doomed.retain(|&id| {
        graph.calls_of(id).iter().all(|call| call.0 == id) && !addressed.contains(&Const::Func(id))
    });
    module.retain_functions(|id| doomed.binary_search(&id).is_err());
}

/// Removes the copies and jumps that the other edits leave.
fn tidy(module: &mut Module) {
    let pipeline = Pipeline::parse("copy-prop,dce,simplify-cfg", &optc::registry())
        .expect("they are built-in passes");
    let mut tidied = module.clone();
    if pipeline.run(&mut tidied, &Options::default()).is_ok() {
        *module = tidied;
    }
}
