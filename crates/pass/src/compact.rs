//! `compact(LIST else LIST)`: runs its first list so that no function gets much longer.
//!
//! How many lines a function will take is known only at the end, since leaving SSA form, legalizing
//! and the writer all add some. So the list is tried on a copy of the module. A function that comes
//! out too long is put under a tighter [`Restraint`], and the list is tried again. The last resort
//! is the second list. Every trial is an ordinary run of passes, so each result is as right as they.
//!
//! A small module gets the second list first as well. The first list then starts from that result,
//! and keeps its choices wherever it has no reason to differ.

use std::collections::{BTreeMap, BTreeSet};

use optc_ir::{GrowthLimit, Module};

use crate::PassError;
use crate::growth::MaxSizes;
use crate::pipeline::{Step, retain_passes};

/// What a function of a format for people may gain.
const DEFAULT_PERCENT: u32 = 20;

/// The lines that any function may gain.
const BASE_LINES: usize = 2;

/// In a module of more instructions time matters, so it starts restrained, and with the first list.
const MAX_SMALL_SIZE: usize = 5_000;

/// A restraint on one function can change another. After this many trials, all get the last resort.
const MAX_TRIALS: usize = 6;

/// How far passes may enlarge one function, from the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Restraint {
    /// As far as the account of growth allows, for they may also shorten it.
    Free,
    /// As far as its instructions stay within the limit.
    WithinLimit,
    /// Not at all.
    NoGrowth,
    /// It gets the second list instead.
    LastResort,
}

impl Restraint {
    fn tighter(self) -> Restraint {
        match self {
            Restraint::Free => Restraint::WithinLimit,
            Restraint::WithinLimit => Restraint::NoGrowth,
            Restraint::NoGrowth | Restraint::LastResort => Restraint::LastResort,
        }
    }
}

/// What holds for the functions while some steps run. They go by name, since passes renumber them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Restraints {
    pub(crate) max_sizes: MaxSizes,
    /// The functions that the steps leave alone.
    pub(crate) excluded: BTreeSet<String>,
}

/// Steps, and the restraints to run them under.
pub(crate) struct Phase {
    pub(crate) steps: Vec<Step>,
    pub(crate) restraints: Restraints,
}

/// The percentage by which each function of `module` may grow, if there is a limit.
pub(crate) fn growth_percent(module: &Module) -> Option<u32> {
    let is_for_people = module.dialect.as_ref().is_some_and(|dialect| dialect.is_for_people());
    match module.target.growth_limit {
        GrowthLimit::Percent(percent) => Some(percent),
        GrowthLimit::ByFormat if is_for_people => Some(DEFAULT_PERCENT),
        _ => None,
    }
}

/// The phases that keep each function within `percent`, and what `try_phases` gave for them.
pub(crate) fn plan<T>(
    module: &Module,
    [first, second]: [&[Step]; 2],
    percent: u32,
    mut try_phases: impl FnMut(&[Phase]) -> Result<(Module, T), PassError>,
) -> Result<(Vec<Phase>, Module, T), PassError> {
    let limit = |before: usize| before + (before * percent as usize / 100).max(BASE_LINES);
    let lines_before = lines(module);
    let size: usize = module.bodies().map(|(_, func)| func.inst_bound()).sum();
    let is_small = size <= MAX_SMALL_SIZE;
    let loosest = if is_small { Restraint::Free } else { Restraint::WithinLimit };
    let mut restraints: BTreeMap<_, _> = lines_before.keys().map(|&name| (name, loosest)).collect();
    for trial in 1.. {
        let mut phases = phases(module, [first, second], &restraints, limit);
        if is_small {
            phases.insert(0, Phase { steps: second.to_vec(), restraints: Restraints::default() });
            phases.truncate(2);
        }
        let (result, outcome) = try_phases(&phases)?;
        let mut fits = true;
        for (name, after) in lines(&result) {
            if let Some(restraint) = restraints.get_mut(name)
                && *restraint != Restraint::LastResort
                && after > limit(lines_before[name])
            {
                *restraint = restraint.tighter();
                fits = false;
            }
        }
        if fits {
            return Ok((phases, result, outcome));
        }
        if trial == MAX_TRIALS {
            restraints.values_mut().for_each(|restraint| *restraint = Restraint::LastResort);
        }
    }
    unreachable!("every function fits under the last resort")
}

fn lines(module: &Module) -> BTreeMap<&str, usize> {
    let counts = module.dialect.as_ref().and_then(|dialect| dialect.line_counts(module));
    let counts = counts.unwrap_or_else(|| {
        let written =
            |func: &optc_ir::Function| func.insts().filter(|&it| !func.is_implicit(it)).count();
        module.bodies().map(|(id, func)| (id, written(func))).collect()
    });
    counts.into_iter().map(|(id, lines)| (&*module.decls.functions[id].name, lines)).collect()
}

fn phases(
    module: &Module,
    [first, second]: [&[Step]; 2],
    restraints: &BTreeMap<&str, Restraint>,
    limit: impl Fn(usize) -> usize,
) -> Vec<Phase> {
    let mut for_first = Restraints::default();
    let mut for_second = Restraints::default();
    for (id, func) in module.bodies() {
        let name = module.decls.functions[id].name.clone();
        let max_size = match restraints[&*name] {
            Restraint::Free => usize::MAX,
            Restraint::WithinLimit => limit(func.size_of(&func.layout)),
            Restraint::NoGrowth => 0,
            Restraint::LastResort => {
                for_first.excluded.insert(name);
                continue;
            }
        };
        for_first.max_sizes.insert(name.clone(), max_size);
        for_second.excluded.insert(name);
    }
    if for_first.excluded.is_empty() {
        return vec![Phase { steps: first.to_vec(), restraints: for_first }];
    }
    // A module pass cannot leave one function alone.
    let local = |steps| retain_passes(steps, &|step| !matches!(step, Step::Module(_)));
    vec![
        Phase { steps: local(first), restraints: for_first },
        Phase { steps: local(second), restraints: for_second },
    ]
}
