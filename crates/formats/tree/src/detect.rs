//! Which year a file follows. No file says, so the names and nodes that it uses must.

use hashbrown::HashMap;
use optc_source::{Diagnostic, TREE_MAIN};

use crate::code::{CallKind, FuncCode, Step, UnitCode};
use crate::parse::Spellings;
use crate::symbols::{call_targets, temp_number};
use crate::{BinOp, Year};

/// An error for the dialect of 2016, whose argument temporaries are global.
pub(crate) fn refuse_2016(unit: &UnitCode<'_>) -> Result<(), Diagnostic> {
    match unit
        .steps()
        .find(|(step, _)| matches!(step, Step::Name("_I_alloc_i" | "_I_outOfBounds_p")))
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
    let any = |test: fn(Step<'_>) -> bool| unit.steps().any(|(step, _)| test(step));
    let has_eta = any(|step| matches!(step, Step::Name(name) if name.starts_with("_eta_")));
    let counts_from_one = has_eta
        || spellings.enclosed_items
        || any(|step| matches!(step, Step::Call { kind: CallKind::Statement(Some(_)), .. }))
        || any(|step| temp_of(step, "_RV").is_some());
    let counts_from_zero = any(|step| temp_of(step, "_ARG") == Some(0))
        || any(|step| temp_of(step, "_RET").is_some())
        || any(is_uncounted_call);
    let is_recent = counts_from_one
        || !counts_from_zero
            && arguments_count_from_one(unit, warnings)
                .unwrap_or_else(|| !any(|step| matches!(step, Step::Call { .. })));
    if is_recent {
        let has_xi = any(|step| matches!(step, Step::Name(name) if name.starts_with("_xi_")));
        return if has_xi && !has_eta { Year::Y2022 } else { Year::Y2023 };
    }
    if spellings.since_2021
        || any(|step| is_uncounted_call(step) || step == Step::Binary(BinOp::Ult))
        || unit.funcs.iter().any(returns_through_temps)
    {
        Year::Y2021
    } else if any(|step| name_in(step).is_some_and(|name| name.contains(['*', '.', '-']))) {
        Year::Y2019
    } else {
        Year::Y2018
    }
}

fn is_uncounted_call(step: Step<'_>) -> bool {
    matches!(step, Step::Call { kind: CallKind::Statement(None), .. })
}

fn name_in(step: Step<'_>) -> Option<&str> {
    match step {
        Step::Temp(name) | Step::SetTemp(name) | Step::Name(name) | Step::Label(name) => Some(name),
        _ => None,
    }
}

fn temp_of(step: Step<'_>, prefix: &str) -> Option<usize> {
    let (Step::Temp(name) | Step::SetTemp(name)) = step else { return None };
    temp_number(name, prefix)
}

fn returns_through_temps(func: &FuncCode<'_>) -> bool {
    let steps = func.steps.iter().map(|&(step, _)| step);
    steps.clone().any(|step| step == Step::SetTemp("_RET0"))
        && !steps.clone().any(|step| matches!(step, Step::Return(1..)))
}

/// Whether `_ARG1` is the first argument, if any is read: it is when a function that gets `n`
/// arguments reads `_ARGn`.
fn arguments_count_from_one(unit: &UnitCode<'_>, warnings: &mut Vec<Diagnostic>) -> Option<bool> {
    let (_, loc) = unit.steps().find(|&(step, _)| temp_of(step, "_ARG").is_some())?;
    let calls = unit.funcs.iter().flat_map(call_targets).map(|call| (call.name, call.args));
    let passed: HashMap<_, _> = calls.chain([(TREE_MAIN, 1)]).collect();
    let reads_past = |func: &FuncCode<'_>| {
        let last = func.steps.iter().filter_map(|&(step, _)| temp_of(step, "_ARG")).max()?;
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
