//! How much a run of the fuzzer has really checked, and the least that it must.

use std::collections::BTreeMap;

use optc::interp::{Ending, Verdict};
use optc_testkit::Inability;

use super::case::Trial;

/// In a shorter run, chance decides the shares.
pub const LEAST_PROGRAMS: u64 = 1_000;

/// A part of a whole.
#[derive(Clone, Copy, Default)]
struct Share {
    part: u64,
    whole: u64,
}

impl Share {
    fn count(&mut self, is_part: bool) {
        self.part += u64::from(is_part);
        self.whole += 1;
    }

    fn percent(self) -> u64 {
        100 * self.part / self.whole.max(1)
    }
}

#[derive(Default)]
pub struct Tally {
    /// In how many programs each pass made a rewrite.
    fired: BTreeMap<&'static str, u64>,
    /// The programs that had a run compared to its end.
    compared: Share,
    /// The same of the programs that were to be converted, for each format.
    converted: BTreeMap<&'static str, Share>,
    refusals: BTreeMap<Inability, u64>,
    /// The mutants that had a run to compare, if any were asked for.
    mutants: Option<Share>,
    /// Runs that finished, trapped, and ran out of fuel.
    endings: [u64; 3],
    outrun: usize,
}

impl Tally {
    pub fn new(has_mutants: bool) -> Tally {
        let formats = optc::formats::Format::ALL.iter();
        Tally {
            fired: optc::registry().passes().iter().map(|pass| (pass.name, 0)).collect(),
            converted: formats.map(|format| (format.name(), Share::default())).collect(),
            mutants: has_mutants.then(Share::default),
            ..Tally::default()
        }
    }

    pub fn programs(&self) -> u64 {
        self.compared.whole
    }

    pub fn add(&mut self, trial: &Trial) {
        let checked = &trial.checked;
        self.compared.count(checked.comparisons.iter().any(|both| both.verdict == Verdict::Same));
        self.outrun += checked.outrun;
        for pass in checked.report.passes() {
            // The conversions ask no leave, so for them a run counts.
            let has_fired = pass.rewrites > 0 || matches!(pass.name, "out-of-ssa" | "legalize");
            *self.fired.entry(pass.name).or_default() += u64::from(has_fired);
        }
        for both in &checked.comparisons {
            self.endings[match both.original.ending {
                Ending::Finished => 0,
                Ending::OutOfFuel => 2,
                _ => 1,
            }] += 1;
        }
        if let Some((format, result)) = trial.conversion {
            self.converted.entry(format.name()).or_default().count(result == Ok(true));
            if let Err(inability) = result {
                *self.refusals.entry(inability).or_default() += 1;
            }
        }
        if let (Some(mutants), Some(was_kept)) = (&mut self.mutants, trial.mutant_was_kept) {
            mutants.count(was_kept);
        }
    }

    /// Each share, with what it is of and its floor in percent.
    fn shares(&self) -> Vec<(String, Share, u64)> {
        let mut shares = vec![("programs were compared to their end".into(), self.compared, 85)];
        for (format, &share) in &self.converted {
            // csc can say the fewest programs: about two in five.
            let floor = if *format == "csc" { 20 } else { 35 };
            shares.push((format!("conversions to {format} were run to their end"), share, floor));
        }
        shares.extend(self.mutants.map(|it| ("mutants had a run to compare".into(), it, 50)));
        shares
    }

    /// What has been checked too little.
    pub fn shortfalls(&self) -> Vec<String> {
        let low = self.shares().into_iter().filter(|(_, share, floor)| share.percent() < *floor);
        let idle = self.fired.iter().filter(|&(_, &count)| count == 0);
        low.map(|(what, _, floor)| format!("under {floor}% of the {what}"))
            .chain(idle.map(|(pass, _)| format!("`{pass}` never fired")))
            .collect()
    }

    pub fn print(&self) {
        for (pass, count) in &self.fired {
            println!("{pass:<20}{count:>10}");
        }
        println!();
        for (what, share, _) in self.shares() {
            println!("{}% of {} {what}.", share.percent(), share.whole);
        }
        println!("The formats could not say: {:?}.", self.refusals);
        let [finished, trapped, endless] = self.endings;
        println!(
            "Of the runs, {finished} finished, {trapped} trapped and {endless} ran out of fuel."
        );
        println!("{} were too long to check against a closed form or a deleted loop.", self.outrun);
    }
}

#[test]
fn a_run_that_compares_nothing_falls_short_of_every_floor() {
    let module = optc::parse("L: goto L").unwrap();
    let runs = [optc::interp::RunOptions::default().with_fuel(10)];
    let checked = optc_testkit::check_pipeline(&module, &optc::OptLevel::O2.pipeline(), &runs);
    let conversion = Some((optc::formats::Format::Tree, Err(Inability::Type)));
    let mut tally = Tally::new(true);
    tally.add(&Trial { checked: checked.unwrap(), conversion, mutant_was_kept: Some(false) });
    let shortfalls = tally.shortfalls().join("\n");
    for what in ["the programs", "conversions to tree", "the mutants", "`gvn` never"] {
        assert!(shortfalls.contains(what), "{what} is not in {shortfalls}");
    }
}
