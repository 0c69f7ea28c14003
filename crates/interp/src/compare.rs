//! Comparing two modules by running them.

use std::fmt;

use optc_ir::{Declarations, Module};

use crate::run::run;
use crate::{Ending, Host, Outcome, RunError, RunOptions, Runtime};

/// The fuel of each side when the options name none.
const DEFAULT_FUEL: u64 = 1_000_000;

/// How many times the fuel a side gets when it is the only one that ran out.
const PATIENCE: u64 = 100;

/// What running two modules on one input showed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// Both ended, and behaved alike.
    Same,
    /// Neither ended within its fuel and limits, and they agreed as far as both came.
    SameSoFar,
    /// The original has undefined behaviour, so the other may do anything.
    Excused,
    /// They differ, in this way.
    Different(String),
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Verdict::Same => "they behave alike",
            Verdict::SameSoFar => "neither ends within its limits, and they agree so far",
            Verdict::Excused => "the original has undefined behaviour",
            Verdict::Different(how) => how,
        })
    }
}

/// The kind of a difference between two runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mismatch {
    /// One finishes and the other stops, or they stop for different reasons.
    Ending,
    /// The first ends and the second is cut off, having printed nothing else so far.
    OnlyFirstEnds,
    /// The second ends and the first runs out of fuel, having printed nothing else so far.
    OnlySecondEnds,
    /// They print different things.
    Output,
    /// They end with different live-out variables.
    LiveOut,
    /// They return different values.
    Returned,
    /// They read different amounts of input.
    InputRead,
}

/// The result of [`compare`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// Whether the two agree.
    pub verdict: Verdict,
    /// The kind of difference, if the verdict is [`Verdict::Different`].
    pub mismatch: Option<Mismatch>,
    /// Whether the only difference is that the original ran out of fuel and the other ended well.
    pub is_outrun: bool,
    /// The run of the original.
    pub original: Outcome,
    /// The run of the other.
    pub other: Outcome,
}

/// Runs both modules on `input`, and tells whether `other` keeps what is observable of `original`.
///
/// # Errors
/// If either cannot be run.
pub fn compare<H: Host>(
    runtime: &dyn Runtime,
    original: &Module,
    other: &Module,
    options: &RunOptions,
    mut new_host: impl FnMut() -> H,
    input: &[u8],
) -> Result<Comparison, RunError> {
    let fuel = options.fuel.unwrap_or(DEFAULT_FUEL);
    let mut record = |module, fuel| {
        Record::of(runtime, module, &options.clone().with_fuel(fuel), &mut new_host(), input)
    };
    let (mut first, mut second) = (record(original, fuel)?, record(other, fuel)?);
    match (&first.outcome.ending, &second.outcome.ending) {
        (Ending::Undefined(_), _) => {}
        (Ending::OutOfFuel, _) if second.ended() => {
            first = record(original, fuel.saturating_mul(PATIENCE))?;
        }
        (_, Ending::OutOfFuel) if first.ended() => {
            second = record(other, fuel.saturating_mul(PATIENCE))?;
        }
        _ => {}
    }
    let (verdict, mismatch) = judge(&first, &second, ["the original", "the other"]);
    Ok(Comparison {
        verdict,
        mismatch,
        is_outrun: mismatch == Some(Mismatch::OnlySecondEnds),
        original: first.outcome,
        other: second.outcome,
    })
}

/// All that can be seen of a run.
pub(crate) struct Record {
    pub(crate) outcome: Outcome,
    output: Vec<u8>,
    bytes_read: usize,
}

impl Record {
    pub(crate) fn of(
        runtime: &dyn Runtime,
        module: &Module,
        options: &RunOptions,
        host: &mut dyn Host,
        input: &[u8],
    ) -> Result<Record, RunError> {
        let mut unread = input;
        let mut output = Vec::new();
        let outcome = run(runtime, module, options, host, &mut unread, &mut output)?;
        Ok(Record { outcome, output, bytes_read: input.len() - unread.len() })
    }

    /// Turns the values at the end into lines of output, as a format without results shows them:
    /// live-out variables, the result, and then the globals in their own order.
    pub(crate) fn print_results(&mut self, decls: &Declarations) {
        let global = |name: &str| decls.globals.values().position(|it| it.name == name);
        let live_out = self.outcome.live_out.drain(..).map(|(name, value)| (global(&name), value));
        let returned = self.outcome.returned.drain(..).map(|value| (None, value));
        let mut values: Vec<_> = live_out.chain(returned).collect();
        values.sort_by_key(|&(global, _)| global);
        for (_, value) in values {
            self.output.extend(format!("{value}\n").bytes());
        }
    }

    /// Whether the program came to an end, rather than being cut off.
    pub(crate) fn ended(&self) -> bool {
        !matches!(self.outcome.ending, Ending::OutOfFuel | Ending::OverLimit(_))
    }

    /// Whether the output may have been cut off before it became that of `longer`.
    fn could_catch_up(&self, longer: &Record) -> bool {
        !self.ended() && longer.output.starts_with(&self.output)
    }

    pub(crate) fn is_undefined(&self) -> bool {
        matches!(self.outcome.ending, Ending::Undefined(_))
    }

    fn lines(&self) -> impl Iterator<Item = String> {
        let lines = self.output.split_inclusive(|&byte| byte == b'\n');
        lines.map(|line| String::from_utf8_lossy(line).trim_end_matches('\n').to_owned())
    }

    fn live_out(&self) -> impl Iterator<Item = String> {
        self.outcome.live_out.iter().map(|(name, value)| format!("{name} = {value}"))
    }

    fn describe_ending(&self) -> String {
        match &self.outcome.ending {
            Ending::Finished => "finishes".to_owned(),
            Ending::OutOfFuel => format!("still runs after {} instructions", self.outcome.steps),
            ending => format!("stops at {} ({ending})", self.outcome.place),
        }
    }
}

/// Compares two runs, which its words call by `names`.
pub(crate) fn judge(a: &Record, b: &Record, names: [&str; 2]) -> (Verdict, Option<Mismatch>) {
    let differ = |kind, first, second| {
        let how = format!("{} {first}, but {} {second}", names[0], names[1]);
        (Verdict::Different(how), Some(kind))
    };
    let endings_differ = |kind| differ(kind, a.describe_ending(), b.describe_ending());
    // A limit is the interpreter's and not the program's: the other may well need less.
    let is_open = matches!(a.outcome.ending, Ending::OverLimit(_)) || !(a.ended() || b.ended());
    let has_other_ending = !is_open && a.outcome.ending != b.outcome.ending;
    if a.is_undefined() {
        (Verdict::Excused, None)
    } else if has_other_ending && (b.is_undefined() || a.ended() && b.ended()) {
        endings_differ(Mismatch::Ending)
    } else if a.output != b.output && !a.could_catch_up(b) && !b.could_catch_up(a) {
        let (line, first, second) = first_difference(a.lines(), b.lines());
        differ(
            Mismatch::Output,
            format!("prints {first} as line {line}"),
            format!("prints {second}"),
        )
    } else if has_other_ending {
        endings_differ(if a.ended() { Mismatch::OnlyFirstEnds } else { Mismatch::OnlySecondEnds })
    } else if is_open {
        (Verdict::SameSoFar, None)
    } else if a.outcome.live_out != b.outcome.live_out {
        let (_, first, second) = first_difference(a.live_out(), b.live_out());
        differ(Mismatch::LiveOut, format!("ends with {first}"), format!("ends with {second}"))
    } else if a.outcome.returned != b.outcome.returned {
        let returns = |record: &Record| {
            let values: Vec<_> = record.outcome.returned.iter().map(ToString::to_string).collect();
            format!("returns ({})", values.join(", "))
        };
        differ(Mismatch::Returned, returns(a), returns(b))
    } else if a.bytes_read != b.bytes_read {
        differ(
            Mismatch::InputRead,
            format!("reads {} bytes", a.bytes_read),
            format!("reads {}", b.bytes_read),
        )
    } else {
        (Verdict::Same, None)
    }
}

/// The position, from 1, at which two lists first differ, and what each has there.
fn first_difference(
    mut a: impl Iterator<Item = String>,
    mut b: impl Iterator<Item = String>,
) -> (usize, String, String) {
    let quote =
        |item: Option<String>| item.map_or("nothing".to_owned(), |text| format!("`{text}`"));
    let mut position = 1;
    loop {
        match (a.next(), b.next()) {
            (Some(first), Some(second)) if first == second => position += 1,
            (first, second) => return (position, quote(first), quote(second)),
        }
    }
}
