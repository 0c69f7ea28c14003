//! The analyses by name, and the options that each takes.

use optc_analysis::Interval;

use crate::framework::{Options, SolveError};
use crate::program::Program;
use crate::structure::{assigned, cfg, dominators, flow, points_to};
use crate::table::Table;
use crate::values::{Sign, ValueSet, Zeroness};
use crate::{sets, values};

/// A built-in analysis.
#[derive(Debug)]
pub struct Analysis {
    name: &'static str,
    summary: &'static str,
    takes: &'static [Choice],
    run: fn(&Program, &Options) -> Result<Table, SolveError>,
}

/// Why [`analyze`] has no table.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AnalyzeError {
    /// No analysis has this name.
    #[error("there is no analysis `{0}`; {advice}", advice = advice(.0))]
    Unknown(String),
    /// An option was changed from its default, but would have no effect.
    #[error("`{option}` does not apply to `{analysis}`, only to {}{}", .takers.join(", "), reason(.option, .analysis))]
    DoesNotApply {
        /// The option, as the command line spells it.
        option: &'static str,
        /// The analysis that was asked for.
        analysis: &'static str,
        /// The analyses that take the option.
        takers: Vec<&'static str>,
    },
    /// The solver gave up.
    #[error(transparent)]
    Solve(#[from] SolveError),
}

/// Runs the analysis called `name`.
///
/// # Errors
/// If there is none, or as for [`Analysis::run`].
pub fn analyze(name: &str, program: &Program, options: &Options) -> Result<Table, AnalyzeError> {
    Analysis::named(name)?.run(program, options)
}

impl Analysis {
    /// Every built-in analysis.
    pub fn all() -> &'static [Analysis] {
        ANALYSES
    }

    /// The analysis called `name`.
    ///
    /// # Errors
    /// If there is none. The message suggests the nearest name.
    pub fn named(name: &str) -> Result<&'static Analysis, AnalyzeError> {
        let known = ANALYSES.iter().find(|analysis| analysis.name == name);
        known.ok_or_else(|| AnalyzeError::Unknown(name.to_owned()))
    }

    /// Its name, such as `very-busy`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it finds, in one line.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// Its table for `program`.
    ///
    /// # Errors
    /// If one of the `options` does not apply to it, or the solver passes a limit.
    pub fn run(&self, program: &Program, options: &Options) -> Result<Table, AnalyzeError> {
        let is_idle = |choice: &Choice| choice.is_made(options) && !self.takes.contains(choice);
        if let Some(choice) = Choice::ALL.into_iter().find(is_idle) {
            let takers = ANALYSES.iter().filter(|analysis| analysis.takes.contains(&choice));
            let takers = takers.map(Analysis::name).collect();
            return Err(AnalyzeError::DoesNotApply {
                option: choice.flag(),
                analysis: self.name,
                takers,
            });
        }
        Ok((self.run)(program, options)?)
    }
}

impl Options {
    /// The flag of the first option that is not at its default, of those that only some analyses take.
    #[doc(hidden)]
    pub fn first_choice(&self) -> Option<&'static str> {
        Choice::ALL.into_iter().find(|choice| choice.is_made(self)).map(Choice::flag)
    }
}

fn value_sets(program: &Program, options: &Options) -> Result<Table, SolveError> {
    if options.max_values > ValueSet::LIMIT {
        return Err(SolveError::TooManyValues(ValueSet::LIMIT));
    }
    values::table::<ValueSet>("values", program, options)
}

fn advice(name: &str) -> String {
    optc_source::advice_on_name(name, ANALYSES.iter().map(Analysis::name))
}

/// Why `analysis` does not take `option`, where one might expect it to.
fn reason(option: &str, analysis: &str) -> &'static str {
    match (option, analysis) {
        ("--context", "assigned") => "; it sums up what a procedure may do for any caller",
        ("--context", _) => "; a procedure's graph has the same shape whoever calls it",
        _ => "",
    }
}

/// An option that only some analyses take. Overflow is not one: a result that does not depend on
/// it is right either way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Choice {
    Solver,
    Trace,
    Stats,
    GenKill,
    Context,
    Uninit,
    MaxValues,
    Blocks,
    Width,
    Closures,
    Lattice,
    Nielson,
}

impl Choice {
    const ALL: [Choice; 12] = {
        use Choice::*;
        [
            Solver, Trace, Stats, GenKill, Context, Uninit, MaxValues, Blocks, Width, Closures,
            Lattice, Nielson,
        ]
    };

    fn flag(self) -> &'static str {
        match self {
            Choice::Solver => "--solver",
            Choice::Trace => "--trace",
            Choice::Stats => "--stats",
            Choice::GenKill => "--gen-kill",
            Choice::Context => "--context",
            Choice::Uninit => "--uninit",
            Choice::MaxValues => "--max-values",
            Choice::Blocks => "--blocks",
            Choice::Width => "--width",
            Choice::Closures => "--closures",
            Choice::Lattice => "--lattice",
            Choice::Nielson => "--nielson",
        }
    }

    fn is_made(self, options: &Options) -> bool {
        let default = Options::default();
        match self {
            Choice::Solver => options.solver != default.solver,
            Choice::Trace => options.trace,
            Choice::Stats => options.stats,
            Choice::GenKill => options.gen_kill,
            Choice::Context => options.context.is_some(),
            Choice::Uninit => options.uninit != default.uninit,
            Choice::MaxValues => options.max_values != default.max_values,
            Choice::Blocks => options.blocks,
            Choice::Width => options.width,
            Choice::Closures => options.closures,
            Choice::Lattice => options.lattice != default.lattice,
            Choice::Nielson => options.nielson,
        }
    }
}

const SETS: &[Choice] = {
    use Choice::*;
    &[Solver, Trace, Stats, GenKill, Context, Blocks, Width, Closures]
};
const CHAINS: &[Choice] = &[Choice::Solver, Choice::Context, Choice::Blocks];
/// The choices of every value analysis, and those given.
macro_rules! values_and {
    ($($own:ident)?) => {{
        use Choice::*;
        &[Solver, Trace, Stats, Context, Blocks, Width, Closures, Uninit, Lattice, $($own)?]
    }};
}

const ANALYSES: &[Analysis] = &[
    Analysis {
        name: "flow",
        summary: "init, final, flow, reverse flow and inter-flow",
        takes: &[],
        run: |program, _| Ok(flow::table(program)),
    },
    Analysis {
        name: "cfg",
        summary: "basic blocks, their order, kinds of edges, loop depth and reducibility",
        takes: &[Choice::Blocks],
        run: |program, options| Ok(cfg::table_with(program, options)),
    },
    Analysis {
        name: "dominators",
        summary: "the statements on every path to each statement",
        takes: &[Choice::Blocks],
        run: |program, options| Ok(dominators::table_with(program, options)),
    },
    Analysis {
        name: "live",
        summary: "the variables whose values may still be read",
        takes: SETS,
        run: sets::live,
    },
    Analysis {
        name: "faint",
        summary: "the variables that are dead, or feed only faint ones",
        takes: SETS,
        run: sets::faint,
    },
    Analysis {
        name: "reaching",
        summary: "the assignments that may have given each variable its value",
        takes: SETS,
        run: sets::reaching,
    },
    Analysis {
        name: "available",
        summary: "the expressions computed on every path, and unchanged since",
        takes: SETS,
        run: sets::available,
    },
    Analysis {
        name: "very-busy",
        summary: "the expressions that every path computes before they change",
        takes: SETS,
        run: sets::very_busy,
    },
    Analysis {
        name: "anticipated",
        summary: "another name for very-busy",
        takes: SETS,
        run: |program, options| {
            Ok(Table { analysis: "anticipated".to_owned(), ..sets::very_busy(program, options)? })
        },
    },
    Analysis {
        name: "copies",
        summary: "the copies made on every path that still hold",
        takes: SETS,
        run: sets::copies,
    },
    Analysis {
        name: "uninit",
        summary: "the variables that may hold no defined value",
        takes: SETS,
        run: sets::uninit,
    },
    Analysis {
        name: "ud",
        summary: "the definitions that reach each use",
        takes: CHAINS,
        run: sets::ud,
    },
    Analysis {
        name: "du",
        summary: "the uses that each definition reaches",
        takes: CHAINS,
        run: sets::du,
    },
    Analysis {
        name: "pre",
        summary: "partial redundancies, by the equations of Morel and Renvoise",
        takes: &[
            Choice::Solver,
            Choice::Trace,
            Choice::Stats,
            Choice::Context,
            Choice::Blocks,
            Choice::Width,
        ],
        run: sets::pre,
    },
    Analysis {
        name: "zero",
        summary: "whether each variable is zero",
        takes: values_and!(),
        run: |program, options| values::table::<Zeroness>("zero", program, options),
    },
    Analysis {
        name: "sign",
        summary: "the sign of each variable",
        takes: values_and!(),
        run: |program, options| values::table::<Sign>("sign", program, options),
    },
    Analysis {
        name: "const",
        summary: "the variables that have one value",
        takes: values_and!(Nielson),
        run: values::constants,
    },
    Analysis {
        name: "interval",
        summary: "the range of each variable, by widening and narrowing",
        takes: values_and!(),
        run: |program, options| values::table::<Interval>("interval", program, options),
    },
    Analysis {
        name: "values",
        summary: "the set of integers that each variable may hold",
        takes: values_and!(MaxValues),
        run: value_sets,
    },
    Analysis {
        name: "points-to",
        summary: "what each pointer may point to, anywhere in the program",
        takes: &[Choice::Context, Choice::Blocks],
        run: points_to::table_with,
    },
    Analysis {
        name: "assigned",
        summary: "the variables that each procedure may assign: IAV, ICP and AV",
        takes: &[Choice::Blocks],
        run: |program, options| Ok(assigned::table_with(program, options)),
    },
];
