//! What a search for a difference found, and what follows from it.

use std::fmt;

use crate::Mismatch;

/// What [`equivalence`](crate::equivalence()) found. It displays as a few plain sentences.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Evidence {
    /// How many inputs both programs ended on, alike.
    pub agreed: usize,
    /// How many inputs cut one of them off, or both, with no difference so far.
    pub out_of_fuel: usize,
    /// How many of those cut off only one.
    pub one_sided: usize,
    /// How many of those cut off only the second, though the first ended early.
    pub overruns: usize,
    /// The earliest such input. There the second is far slower than the first, or never ends.
    pub overrun: Option<Counterexample>,
    /// The functions of a library on which no run agreed, as when one takes a pointer.
    pub undecided_functions: Vec<String>,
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
    /// The kind of difference.
    pub mismatch: Mismatch,
    /// How the runs differ, in words.
    pub difference: String,
}

/// What the [`Evidence`] comes to. The first of these that applies is the one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Conclusion {
    /// An input tells the programs apart.
    Different,
    /// On some input the first ended early and the second was cut off.
    Overrun,
    /// There was no input on which both ended and the first was defined.
    Undecided,
    /// They agreed wherever both ended. The second may end where the first was cut off, since
    /// that is what a faster program does.
    Agreed,
}

impl Evidence {
    /// What it comes to.
    pub fn conclusion(&self) -> Conclusion {
        if self.counterexample.is_some() {
            Conclusion::Different
        } else if self.overrun.is_some() {
            Conclusion::Overrun
        } else if self.agreed == 0 {
            Conclusion::Undecided
        } else {
            Conclusion::Agreed
        }
    }

    fn write_counts(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let runs = self.agreed + self.out_of_fuel + self.undefined;
        let plural = if runs == 1 { "" } else { "s" };
        write!(f, "{runs} run{plural}: {} agreed, ", self.agreed)?;
        write!(f, "{} ran out of fuel", self.out_of_fuel)?;
        let only_first = self.one_sided.saturating_sub(self.overruns);
        for (count, side) in [(self.overruns, "second"), (only_first, "first")] {
            if count > 0 {
                write!(f, " ({count} in only the {side} program, which may never end there)")?;
            }
        }
        if self.undefined > 0 {
            write!(f, ", {} were undefined in the first program", self.undefined)?;
        }
        if !self.undecided_functions.is_empty() {
            write!(f, "\nNo run shows anything of `{}`.", self.undecided_functions.join("`, `"))?;
        }
        Ok(())
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.mismatch {
            Mismatch::OnlyFirstEnds => "the second program runs out of fuel where the first ends,",
            _ => "different",
        })?;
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
            found.fmt(f)?;
            return self.overrun.iter().try_for_each(|overrun| write!(f, "\nAlso, {overrun}"));
        }
        if let Some(overrun) = &self.overrun {
            write!(f, "{overrun}\nOf ")?;
            self.write_counts(f)?;
            return f
                .write_str("\nThe second is far slower or never ends: more fuel may tell which.");
        }
        let (opening, closing) = match self.conclusion() {
            Conclusion::Agreed => (
                "no difference in",
                "Agreement is evidence, not proof: other inputs may tell them apart.",
            ),
            _ => ("undecided after", "No run came to an end in both, so this shows nothing."),
        };
        write!(f, "{opening} ")?;
        self.write_counts(f)?;
        write!(f, "\n{closing}")
    }
}
