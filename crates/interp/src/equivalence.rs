//! Searching for an input that tells two programs apart.

use optc_ir::{Linkage, Module};

use crate::compare::{Record, judge};
use crate::stand_in::StandIn;
use crate::trials::{Trial, Trials};
use crate::{Counterexample, Evidence, Mismatch, RunError, RunOptions, Runtime, Verdict};

/// A program is not called cut off alone until it has had this many times the steps of the other.
/// Otherwise two programs of like speed would be told apart by where the fuel happens to end.
const HEAD_START: u64 = 4;

/// How [`equivalence`] searches.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Search {
    /// Lists of arguments to try first, each as in [`RunOptions::args`].
    pub given: Vec<Vec<String>>,
    /// How many random inputs to try after the boundary values.
    pub random: usize,
    /// What decides the random inputs.
    pub seed: u64,
    /// How many instructions each run may take. If only one program runs out, it gets at least
    /// four times as many as the other took.
    pub fuel: u64,
    /// What messages call the two programs.
    pub names: [String; 2],
}

impl Default for Search {
    fn default() -> Search {
        let names = ["the first", "the second"].map(String::from);
        Search { given: Vec::new(), random: 200, seed: 0, fuel: 1_000_000, names }
    }
}

/// Runs two programs on given, boundary and random inputs until one tells them apart.
///
/// # Errors
/// If the programs cannot be given the same inputs, or have nothing to run.
pub fn equivalence(
    runtime: &dyn Runtime,
    a: &Module,
    b: &Module,
    search: &Search,
) -> Result<Evidence, RunError> {
    let mut evidence = Evidence::default();
    if a.decls.entry.is_some() || b.decls.entry.is_some() {
        evidence.gather(runtime, [a, b], None, search)?;
        return Ok(evidence);
    }
    let mut first = a.clone();
    let mut second = b.clone();
    for (id, decl) in a.decls.functions.iter().filter(|(_, it)| it.linkage == Linkage::Exported) {
        let missing = || RunError::Arguments(format!("{} lacks `{}`", search.names[1], decl.name));
        first.decls.entry = Some(id);
        second.decls.entry = Some(b.decls.function_named(&decl.name).ok_or_else(missing)?);
        let agreed_before = evidence.agreed;
        evidence.gather(runtime, [&first, &second], Some(&decl.name), search)?;
        if evidence.counterexample.is_some() {
            break;
        }
        if evidence.agreed == agreed_before {
            evidence.undecided_functions.push(decl.name.clone());
        }
    }
    first.decls.entry.map(|_| evidence).ok_or(RunError::NoEntry)
}

/// Whether a program can have neither live-out variables nor a result.
fn shows_only_by_printing(runtime: &dyn Runtime, module: &Module) -> bool {
    let entry = module.decls.entry.map(|id| &module.decls.functions[id]);
    !module.target.has_ports() || entry.is_some_and(|entry| runtime.takes_command_line(entry))
}

impl Evidence {
    fn gather(
        &mut self,
        runtime: &dyn Runtime,
        sides: [&Module; 2],
        function: Option<&str>,
        search: &Search,
    ) -> Result<(), RunError> {
        let trials = Trials::new(runtime, sides)?;
        let given =
            search.given.iter().map(|args| Trial { args: args.clone(), ..Trial::default() });
        for trial in given.chain(trials.generate(search.random, search.seed)) {
            let [a, b] = run_both(runtime, sides, &trials, &trial, search.fuel)?;
            let example = |mismatch, difference| Counterexample {
                function: function.map(str::to_owned),
                args: trial.args,
                stdin: trial.stdin,
                mismatch,
                difference,
            };
            match judge(&a, &b, search.names.each_ref().map(String::as_str)) {
                (Verdict::Same, _) => self.agreed += 1,
                (Verdict::Excused, _) => self.undefined += 1,
                (Verdict::Different(how), Some(kind @ Mismatch::OnlyFirstEnds)) => {
                    self.count_cut_off(&a, &b);
                    self.overruns += 1;
                    self.overrun.get_or_insert(example(kind, how));
                }
                // A run that was cut off may yet do anything, even what is undefined.
                (Verdict::Different(how), Some(kind))
                    if kind != Mismatch::OnlySecondEnds && (a.ended() || !b.is_undefined()) =>
                {
                    self.counterexample = Some(example(kind, how));
                    break;
                }
                _ => self.count_cut_off(&a, &b),
            }
        }
        Ok(())
    }

    fn count_cut_off(&mut self, a: &Record, b: &Record) {
        self.out_of_fuel += 1;
        self.one_sided += usize::from(a.ended() != b.ended());
    }
}

fn run_both(
    runtime: &dyn Runtime,
    sides: [&Module; 2],
    trials: &Trials,
    trial: &Trial,
    fuel: u64,
) -> Result<[Record; 2], RunError> {
    let [first_prints, second_prints] = sides.map(|side| shows_only_by_printing(runtime, side));
    let record = |side: usize, fuel| {
        let options = RunOptions::with_args(trials.args_for(side, &trial.args)).with_fuel(fuel);
        let mut host = StandIn { runtime, decls: sides.map(|it| &it.decls), noticed_calls: 0 };
        let mut record =
            Record::of(runtime, sides[side], &options, &mut host, trial.stdin.as_bytes())?;
        if first_prints != second_prints {
            record.print_results(&sides[side].decls);
        }
        Ok::<_, RunError>(record)
    };
    let mut records = [record(0, fuel)?, record(1, fuel)?];
    for (side, other) in [(0, 1), (1, 0)] {
        let fair_fuel = records[other].outcome.steps.saturating_mul(HEAD_START);
        if !records[side].ended() && records[other].ended() && fair_fuel > fuel {
            records[side] = record(side, fair_fuel)?;
        }
    }
    Ok(records)
}
