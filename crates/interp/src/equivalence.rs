//! Searching for an input that tells two programs apart.

use std::fmt;

use optc_ir::{Linkage, Module, OpSet};

use crate::compare::{Record, judge};
use crate::library::MAIN;
use crate::stand_in::StandIn;
use crate::trials::{Trial, Trials};
use crate::{Ending, RunError, RunOptions, Verdict};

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
    /// How many instructions each run may take.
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

/// What [`equivalence`] found. It displays as a few plain sentences.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Evidence {
    /// How many inputs both programs ended on, alike.
    pub agreed: usize,
    /// How many inputs cut one of them off, or both, with no difference so far.
    pub out_of_fuel: usize,
    /// How many of those cut off only one.
    pub one_sided: usize,
    /// How many inputs gave the first program undefined behaviour, which allows anything.
    pub undefined: usize,
    /// The input that tells them apart, if one was found.
    pub counterexample: Option<Counterexample>,
}

/// An input on which two programs differ.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// The function that was called, if the programs have no entry.
    pub function: Option<String>,
    /// The arguments.
    pub args: Vec<String>,
    /// The standard input.
    pub stdin: String,
    /// How the runs differ.
    pub difference: String,
}

/// Runs two programs on given, boundary and random inputs until one tells them apart. Finding
/// none is evidence that `b` may replace `a`, not proof.
///
/// Programs without an entry are compared function by function. External functions get made-up
/// behaviour that fits their effects. Against Bril or tree IR, live-out variables and the
/// program's result count as lines of output; against Bril, inputs count as parameters.
///
/// # Errors
/// If the programs cannot be given the same inputs, or have nothing to run.
pub fn equivalence(a: &Module, b: &Module, search: &Search) -> Result<Evidence, RunError> {
    let mut evidence = Evidence::default();
    if a.decls.entry.is_some() || b.decls.entry.is_some() {
        evidence.gather([a, b], search)?;
        return Ok(evidence);
    }
    let (mut first, mut second) = (a.clone(), b.clone());
    for (id, decl) in a.decls.functions.iter().filter(|(_, it)| it.linkage == Linkage::Exported) {
        let missing = || RunError::Arguments(format!("{} lacks `{}`", search.names[1], decl.name));
        first.decls.entry = Some(id);
        second.decls.entry = Some(b.decls.function_named(&decl.name).ok_or_else(missing)?);
        evidence.gather([&first, &second], search)?;
        if let Some(found) = &mut evidence.counterexample {
            found.function = Some(decl.name.clone());
            break;
        }
    }
    first.decls.entry.map(|_| evidence).ok_or(RunError::NoEntry)
}

/// Whether a program is Bril or tree IR, which have no live-out variables and no result.
fn shows_only_by_printing(module: &Module) -> bool {
    let entry = module.decls.entry.map(|id| module.decls.functions[id].name.as_str());
    module.target.ops == OpSet::Bril || entry == Some(MAIN)
}

impl Evidence {
    fn gather(&mut self, sides: [&Module; 2], search: &Search) -> Result<(), RunError> {
        let trials = Trials::new(sides)?;
        let given =
            search.given.iter().map(|args| Trial { args: args.clone(), ..Trial::default() });
        let [first_prints, second_prints] = sides.map(shows_only_by_printing);
        for trial in given.chain(trials.generate(search.random, search.seed)) {
            let record = |side: usize| {
                let options = RunOptions::with_args(trials.args_for(side, &trial.args));
                let mut host = StandIn { decls: sides.map(|it| &it.decls), noticed_calls: 0 };
                let options = options.with_fuel(search.fuel);
                let mut record =
                    Record::of(sides[side], &options, &mut host, trial.stdin.as_bytes())?;
                if first_prints != second_prints {
                    record.print_results(&sides[side].decls);
                }
                Ok::<_, RunError>(record)
            };
            let (a, b) = (record(0)?, record(1)?);
            let goes_wrong = matches!(b.outcome.ending, Ending::Undefined(_));
            let may_agree_later = !goes_wrong && (a.could_catch_up(&b) || b.could_catch_up(&a));
            match judge(&a, &b, search.names.each_ref().map(String::as_str)) {
                Verdict::Same => self.agreed += 1,
                Verdict::Excused => self.undefined += 1,
                // A run that was cut off may yet do anything, even what is undefined.
                Verdict::Different(difference)
                    if !may_agree_later && (a.ended() || !goes_wrong) =>
                {
                    let Trial { args, stdin } = trial;
                    self.counterexample =
                        Some(Counterexample { function: None, args, stdin, difference });
                    break;
                }
                _ => {
                    self.out_of_fuel += 1;
                    self.one_sided += usize::from(a.ended() != b.ended());
                }
            }
        }
        Ok(())
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("different")?;
        self.function.iter().try_for_each(|name| write!(f, " in `{name}`"))?;
        match &self.args[..] {
            [] => writeln!(f, " with no arguments"),
            args => writeln!(f, " on input: {}", args.join(" ")),
        }?;
        if !self.stdin.is_empty() {
            writeln!(f, "  reading: {}", self.stdin.trim_end().replace('\n', " "))?;
        }
        write!(f, "  {}", self.difference)
    }
}

impl fmt::Display for Evidence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(found) = &self.counterexample {
            return found.fmt(f);
        }
        let runs = self.agreed + self.out_of_fuel + self.undefined;
        let plural = if runs == 1 { "" } else { "s" };
        write!(f, "no difference in {runs} run{plural}: {} agreed, ", self.agreed)?;
        write!(f, "{} ran out of fuel", self.out_of_fuel)?;
        if self.one_sided > 0 {
            write!(f, " ({} in only one program, which may never end there)", self.one_sided)?;
        }
        if self.undefined > 0 {
            write!(f, ", {} were undefined in the first program", self.undefined)?;
        }
        f.write_str(match self.agreed {
            0 => "\nNo run came to an end, so this shows nothing.",
            _ => "\nAgreement is evidence, not proof: other inputs may tell them apart.",
        })
    }
}
