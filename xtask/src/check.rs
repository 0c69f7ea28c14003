//! The before-and-after check of one program.

use std::fmt::Display;

use optc::OptLevel;
use optc::formats::{self, Diagnostic, ReadOptions, Source};
use optc::interp::{self, Ending, Outcome, RunOptions, Verdict, compare};
use optc::ir::Module;
use optc_testkit::{check_pipeline, check_steps};

use crate::runs;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grade {
    /// At each level some run ended alike, and none differed.
    Same,
    /// The reader gave an error.
    Refused,
    /// No run differed, but none came to a defined end.
    Inconclusive,
    /// A run differed, or optc failed on a program that it had accepted.
    Wrong,
}

impl Grade {
    pub const ALL: [Grade; 4] = [Grade::Same, Grade::Refused, Grade::Inconclusive, Grade::Wrong];

    pub fn name(self) -> &'static str {
        match self {
            Grade::Same => "same",
            Grade::Refused => "refused",
            Grade::Inconclusive => "inconclusive",
            Grade::Wrong => "wrong",
        }
    }

    pub fn because(self, why: impl Display) -> Finding {
        Finding { grade: self, why: why.to_string() }
    }
}

pub struct Finding {
    pub grade: Grade,
    pub why: String,
}

/// What a `.out` or `.trapout` file says of the stated run.
pub struct Expected {
    pub output: Vec<u8>,
    pub must_trap: bool,
}

impl Expected {
    /// Holds it against what `optc run` would print, as far as the run comes, unless it is undefined.
    fn check(&self, module: &Module, run: &RunOptions, input: &[u8]) -> Result<(), Finding> {
        let mut output = Vec::new();
        let outcome = interp::run(module, run, input, &mut output)
            .map_err(|error| Grade::Inconclusive.because(error))?;
        for (name, value) in &outcome.live_out {
            output.extend(format!("{name} = {value}\n").bytes());
        }
        match outcome.ending {
            Ending::Undefined(_) => Ok(()),
            Ending::OutOfFuel | Ending::OverLimit(_) if self.output.starts_with(&output) => Ok(()),
            Ending::Finished if self.must_trap => Err(Grade::Wrong.because("it should trap")),
            _ if output == self.output => Ok(()),
            _ => Err(Grade::Wrong.because("unoptimized, it does not print the expected output")),
        }
    }
}

/// A program and what came with it.
pub struct Case {
    pub program: Vec<u8>,
    pub input: Vec<u8>,
    pub expected: Option<Expected>,
    pub fuel: u64,
}

impl Case {
    pub fn check(&self) -> Finding {
        self.check_levels().unwrap_or_else(|finding| finding)
    }

    fn check_levels(&self) -> Result<Finding, Finding> {
        let refused = |error| Grade::Refused.because(error);
        let source = Source::from_bytes("the file", &self.program[..]).map_err(refused)?;
        let original = read(&source).map_err(refused)?;
        let mut runs = vec![runs::stated(source.text(), self.fuel)];
        runs.extend(runs::boundaries(&original));
        if let Some(expected) = &self.expected {
            expected.check(&original, &runs[0], &self.input)?;
        }
        let mut doubt = None;
        for &level in OptLevel::ALL {
            let wrong = |why| Grade::Wrong.because(format!("at -{}, {why}", level.name()));
            let optimized = through_text(&original, level).map_err(wrong)?;
            doubt =
                doubt.or(self.compare_runs(&original, &optimized, level, &runs).map_err(wrong)?);
        }
        if original.dialect.as_ref().is_some_and(|dialect| dialect.is_for_people()) {
            self.check_for_people(&original, &runs).map_err(|why| Grade::Wrong.because(why))?;
        }
        Ok(doubt.map_or(Grade::Same.because(""), |why| Grade::Inconclusive.because(why)))
    }

    /// On a listing or a WHILE program, -O2 must execute no more than -O1.
    fn check_for_people(&self, original: &Module, runs: &[RunOptions]) -> Result<(), String> {
        let textbook = through_text(original, OptLevel::O1)?;
        let optimized = through_text(original, OptLevel::O2)?;
        runs.iter().try_for_each(|run| self.check_not_slower(&textbook, &optimized, run))
    }

    fn check_not_slower(
        &self,
        first: &Module,
        second: &Module,
        run: &RunOptions,
    ) -> Result<(), String> {
        let steps = |module| {
            let outcome = interp::run(module, run, &self.input[..], &mut Vec::new()).ok()?;
            (outcome.ending == Ending::Finished).then_some(outcome.steps)
        };
        match (steps(first), steps(second)) {
            (Some(first), Some(second)) if second > first => Err(format!(
                "on `{}`, -O2 executes {second} instructions and -O1 {first}",
                run.args.join(" ")
            )),
            _ => Ok(()),
        }
    }

    /// Fails if a run differs. If none is conclusive, it gives the reason of the first.
    fn compare_runs(
        &self,
        original: &Module,
        optimized: &Module,
        level: OptLevel,
        runs: &[RunOptions],
    ) -> Result<Option<String>, String> {
        let mut doubts = Vec::new();
        for run in runs {
            let differs = |how: &dyn Display| format!("on `{}`, {how}", run.args.join(" "));
            match compare(original, optimized, run, &self.input) {
                Ok(both) => match &both.verdict {
                    Verdict::Same => check_steps(&both, optimized).map_err(|how| differs(&how))?,
                    // A long loop may rightly be gone. This passes only if a pass that shortens
                    // finite loops has acted, and the level is right without such passes.
                    Verdict::Different(how) if both.is_outrun => {
                        check_pipeline(original, &level.pipeline(), std::slice::from_ref(run))
                            .ok()
                            .filter(|checked| checked.outrun > 0)
                            .ok_or_else(|| differs(how))?;
                        doubts.push(describe(&both.original));
                    }
                    Verdict::Different(how) => return Err(differs(how)),
                    _ => doubts.push(describe(&both.original)),
                },
                // It is the optimizer's fault only if the original can be run.
                Err(error) => match compare(original, original, run, &self.input) {
                    Ok(both) if both.verdict == Verdict::Same => return Err(differs(&error)),
                    _ => doubts.push(error.to_string()),
                },
            }
        }
        Ok((doubts.len() == runs.len()).then(|| doubts.swap_remove(0)))
    }
}

fn describe(outcome: &Outcome) -> String {
    format!("{}, at {}", outcome.ending, outcome.place)
}

fn read(source: &Source) -> Result<Module, Diagnostic> {
    formats::read(source, &ReadOptions::default()).map(|parsed| parsed.module)
}

/// The module optimized, written and read again.
fn through_text(original: &Module, level: OptLevel) -> Result<Module, String> {
    let mut module = original.clone();
    optc::optimize(&mut module, level).map_err(|error| error.to_string())?;
    let text = formats::write(&module).map_err(|error| format!("writing fails: {error}"))?;
    read(&Source::new("the result", text))
        .map_err(|error| format!("the result is unreadable: {error}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn case(program: &str, output: Option<&str>) -> Case {
        let expected = output.map(|text| Expected { output: text.into(), must_trap: false });
        Case { program: program.into(), input: Vec::new(), expected, fuel: 1000 }
    }

    #[test]
    fn each_grade_is_given() {
        let echo = "# ARGS: 4\n@main(n: int) { print n; }";
        assert_eq!(case(echo, Some("4\n")).check().grade, Grade::Same);
        assert_eq!(case(echo, Some("5\n")).check().grade, Grade::Wrong);
        assert_eq!(case("@main {", None).check().grade, Grade::Refused);
        assert_eq!(case("1: goto 1", None).check().grade, Grade::Inconclusive);
    }

    #[test]
    fn a_run_that_is_cut_off_must_be_right_so_far() {
        let endless = "print 1\nL: goto L";
        assert_eq!(case(endless, Some("1\n2\n")).check().grade, Grade::Inconclusive);
        assert_eq!(case(endless, Some("2\n")).check().grade, Grade::Wrong);
    }

    #[test]
    fn a_result_that_is_much_slower_is_wrong() {
        let [a, b] = ["print 99", "i := 0\nL: i := i + 1\nif i < 99 goto L\nprint i"]
            .map(|text| optc::parse(text).unwrap());
        let runs = [RunOptions::default()];
        assert!(case("", None).compare_runs(&a, &b, OptLevel::O2, &runs).is_err());
    }

    #[test]
    fn one_step_more_than_o1_is_wrong() {
        let [a, b] = ["print 2", "x := 2\nprint x"].map(|text| optc::parse(text).unwrap());
        let run = RunOptions::default();
        assert!(case("", None).check_not_slower(&a, &b, &run).is_err());
        assert!(case("", None).check_not_slower(&b, &a, &run).is_ok());
    }

    #[test]
    fn a_difference_at_a_boundary_is_found() {
        let [a, b] = ["x := a + 1\nif x > a goto L\nprint a\nL: print x", "x := a + 1\nprint x"]
            .map(|text| optc::parse(text).unwrap());
        let runs = runs::boundaries(&a);
        let why = case("", None).compare_runs(&a, &b, OptLevel::O2, &runs).unwrap_err();
        assert!(why.starts_with("on `a=9223372036854775807`"), "{why}");
    }

    #[test]
    fn a_long_loop_may_go_but_an_endless_one_may_not() {
        let long = "i := 0\nL: i := i + 1\nif i < 9000000000 goto L\nprint 1";
        assert_eq!(case(long, None).check().grade, Grade::Inconclusive);
        let [a, b] = ["L: goto L", "print 1"].map(|text| optc::parse(text).unwrap());
        let runs = [RunOptions::default().with_fuel(1000)];
        assert!(case("", None).compare_runs(&a, &b, OptLevel::O2, &runs).is_err());
    }
}
