//! Which year a file follows. No file says, so the names and nodes that it uses must.

use hashbrown::HashMap;
use optc_source::{Diagnostic, TREE_MAIN};

use crate::code::{CallKind, FuncCode, StackOp, UnitCode};
use crate::parse::Spellings;
use crate::symbols::{call_targets, temp_number};
use crate::{BinOp, Year};

/// An error for the dialect of 2016, whose argument temporaries are global.
pub(crate) fn refuse_2016(unit: &UnitCode<'_>) -> Result<(), Diagnostic> {
    match unit
        .stack_ops()
        .find(|(stack_op, _)| matches!(stack_op, StackOp::Name("_I_alloc_i" | "_I_outOfBounds_p")))
    {
        Some((_, loc)) => Err(Diagnostic::error(
            "this is the 2016 dialect of tree IR, whose argument temporaries are global: \
             expected one of 2018 to 2023",
        )
        .at(loc)),
        None => Ok(()),
    }
}

/// The year of `unit`. Where several fit and mean the same, it is one whose output they all accept.
pub(crate) fn year(
    unit: &UnitCode<'_>,
    spellings: Spellings,
    warnings: &mut Vec<Diagnostic>,
) -> Year {
    let any = |test: fn(StackOp<'_>) -> bool| unit.stack_ops().any(|(stack_op, _)| test(stack_op));
    let has_eta =
        any(|stack_op| matches!(stack_op, StackOp::Name(name) if name.starts_with("_eta_")));
    let counts_from_one = has_eta
        || spellings.enclosed_items
        || any(|stack_op| {
            matches!(stack_op, StackOp::Call { kind: CallKind::Statement(Some(_)), .. })
        })
        || any(|stack_op| temp_of(stack_op, "_RV").is_some());
    let counts_from_zero = any(|stack_op| temp_of(stack_op, "_ARG") == Some(0))
        || any(|stack_op| temp_of(stack_op, "_RET").is_some())
        || any(is_uncounted_call);
    let is_recent = counts_from_one
        || !counts_from_zero
            && arguments_count_from_one(unit, warnings)
                .unwrap_or_else(|| !any(|stack_op| matches!(stack_op, StackOp::Call { .. })));
    if is_recent {
        let has_xi =
            any(|stack_op| matches!(stack_op, StackOp::Name(name) if name.starts_with("_xi_")));
        return if has_xi && !has_eta { Year::Y2022 } else { Year::Y2023 };
    }
    if spellings.since_2021
        || any(|stack_op| is_uncounted_call(stack_op) || stack_op == StackOp::Binary(BinOp::Ult))
        || unit.funcs.iter().any(returns_through_temps)
    {
        Year::Y2021
    } else if any(|stack_op| name_in(stack_op).is_some_and(|name| name.contains(['*', '.', '-']))) {
        Year::Y2019
    } else {
        Year::Y2018
    }
}

fn is_uncounted_call(stack_op: StackOp<'_>) -> bool {
    matches!(stack_op, StackOp::Call { kind: CallKind::Statement(None), .. })
}

fn name_in(stack_op: StackOp<'_>) -> Option<&str> {
    match stack_op {
        StackOp::Temp(name)
        | StackOp::SetTemp(name)
        | StackOp::Name(name)
        | StackOp::Label(name) => Some(name),
        _ => None,
    }
}

fn temp_of(stack_op: StackOp<'_>, prefix: &str) -> Option<usize> {
    let (StackOp::Temp(name) | StackOp::SetTemp(name)) = stack_op else { return None };
    temp_number(name, prefix)
}

fn returns_through_temps(func: &FuncCode<'_>) -> bool {
    let stack_ops = func.stack_ops.iter().map(|&(stack_op, _)| stack_op);
    stack_ops.clone().any(|stack_op| stack_op == StackOp::SetTemp("_RET0"))
        && !stack_ops.clone().any(|stack_op| matches!(stack_op, StackOp::Return(1..)))
}

/// Whether `_ARG1` is the first argument, if any is read: it is when a function that gets `n`
/// arguments reads `_ARGn`.
fn arguments_count_from_one(unit: &UnitCode<'_>, warnings: &mut Vec<Diagnostic>) -> Option<bool> {
    let (_, loc) = unit.stack_ops().find(|&(stack_op, _)| temp_of(stack_op, "_ARG").is_some())?;
    let calls = unit.funcs.iter().flat_map(call_targets).map(|call| (call.name, call.args));
    let passed: HashMap<_, _> = calls.chain([(TREE_MAIN, 1)]).collect();
    let reads_past = |func: &FuncCode<'_>| {
        let last =
            func.stack_ops.iter().filter_map(|&(stack_op, _)| temp_of(stack_op, "_ARG")).max()?;
        Some(last >= *passed.get(func.name)?)
    };
    let evidence = unit.funcs.iter().filter_map(reads_past).max();
    if evidence != Some(true) {
        let first = if evidence.is_none() { "_ARG1" } else { "_ARG0" };
        let message = format!(
            "nothing shows this file's year, so the first argument is taken to be `{first}`"
        );
        warnings
            .push(Diagnostic::warning(message).at(loc).with_help("give the year with --tree-year"));
    }
    Some(evidence.unwrap_or(true))
}
