//! The analyses that the passes use, by name, and their tables.
//!
//! Each analysis describes itself, so this only names them.

use optc_analysis::{
    Analyses, AvailableCopies, AvailableExpressions, Cfg, Constants, Decisions, DefUse, Defs,
    Description, Dominators, FaintVariables, Frequencies, Hoistings, Induction, LazyMotions,
    LiveVariables, Locations, LoopBodies, Loops, MemorySsa, PointsTo, PostDominators, Site,
    SparseConstants,
};
use optc_ir::{Form, Module};
use optc_textbook::table::{Fact, Table};

use crate::annotated::{Facts, section};
use crate::listing::with_stable_names;

/// An analysis as the passes run it: on the IR, an instruction at a time.
///
/// ```
/// use optc_report::{Format, OptimizerAnalysis, render};
///
/// let module = optc::parse("x := a + b; y := b + a")?;
/// let table = OptimizerAnalysis::named("available").unwrap().table(&module);
/// assert!(render(&table, Format::Table).contains("{a + b in x}"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct OptimizerAnalysis {
    name: &'static str,
    summary: &'static str,
    /// How to read its table, and who uses it.
    legend: &'static str,
    form: Option<Form>,
    describe: fn(&Analyses, &mut Description<'_>),
}

impl OptimizerAnalysis {
    /// All of them.
    pub fn all() -> &'static [OptimizerAnalysis] {
        ANALYSES
    }

    /// The one called `name`.
    pub fn named(name: &str) -> Option<&'static OptimizerAnalysis> {
        let name = if name == "anticipated" { "very-busy" } else { name };
        ANALYSES.iter().find(|analysis| analysis.name == name)
    }

    /// Its name, which is that of its lecture version if it has one.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it finds, in one line.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// The form that it needs a function to be in, if it needs one.
    pub fn form(&self) -> Option<Form> {
        self.form
    }

    /// Its table for `module`. A function that is not in its [form](Self::form) gets only a note.
    pub fn table(&self, module: &Module) -> Table {
        let mut table = Table::default();
        table.analysis = self.name.to_owned();
        table.notes = vec![
            "This is the optimizer's version, on the IR that the passes see.".into(),
            self.legend.into(),
        ];
        for (id, func) in module.bodies() {
            let func = &with_stable_names(func);
            let facts = self.facts(&Analyses::new(), Description::new(func, &module.decls));
            let mut section = section(func, &module.decls, facts);
            section.name.clone_from(&module.decls.functions[id].name);
            table.sections.push(section);
        }
        table
    }

    /// What it says of each site of the function that `out` is for.
    pub(crate) fn facts(&self, analyses: &Analyses, mut out: Description<'_>) -> Facts {
        let needs = |form: &str| Fact::Text(format!("this analysis needs {form} form"));
        match self.form.filter(|&form| form != out.func.form) {
            Some(Form::Ssa) => out.add(Site::Function, "note", needs("SSA")),
            Some(Form::Mutable) => out.add(Site::Function, "note", needs("mutable")),
            None => (self.describe)(analyses, &mut out),
        }
        let mut facts = Facts::new();
        for (site, key, fact) in out.into_facts() {
            facts.entry(site).or_default().push((key, fact));
        }
        facts
    }
}

const LAZY_CODE_MOTION: OptimizerAnalysis = OptimizerAnalysis {
    name: "lazy-code-motion",
    summary: "where `pre` inserts and deletes computations",
    legend: "Sets hold at the start of a block. A deleted computation reads a saved or inserted one.",
    form: None,
    describe: Analyses::describe::<LazyMotions>,
};

const ANALYSES: &[OptimizerAnalysis] = &[
    OptimizerAnalysis {
        name: "loops",
        summary: "the natural loops, their nesting and their edges",
        legend: "A loop is named by its header, and a block shows the innermost that holds it.",
        form: None,
        describe: |analyses, out| {
            analyses.describe::<Loops>(out);
            analyses.describe::<LoopBodies>(out);
        },
    },
    OptimizerAnalysis {
        name: "induction",
        summary: "induction variables, exit tests and trip counts",
        legend: "Integers wrap. Trips count how often a test stays in its loop.",
        form: Some(Form::Ssa),
        describe: Analyses::describe::<Induction>,
    },
    OptimizerAnalysis {
        name: "aliases",
        summary: "the memory accesses that may or must touch one place",
        legend: "Accesses are compared within one trip of any loop. Those not listed never alias.",
        form: Some(Form::Ssa),
        describe: Analyses::describe::<Locations>,
    },
    OptimizerAnalysis {
        name: "memory-ssa",
        summary: "the versions of memory, and the one that each read depends on",
        legend: "M0 is memory on entry. What a read finds has not changed since its clobber.",
        form: Some(Form::Ssa),
        describe: Analyses::describe::<MemorySsa>,
    },
    LAZY_CODE_MOTION,
    OptimizerAnalysis { name: "pre", ..LAZY_CODE_MOTION },
    OptimizerAnalysis {
        name: "cfg",
        summary: "the edges of each block, and how often it is guessed to run",
        legend: "Runs are a guess for one call.",
        form: None,
        describe: |analyses, out| {
            analyses.describe::<Cfg>(out);
            analyses.describe::<Frequencies>(out);
        },
    },
    OptimizerAnalysis {
        name: "dominators",
        summary: "dominators, post-dominators and control dependence",
        legend: "Each block shows its immediate dominator and post-dominator.",
        form: None,
        describe: |analyses, out| {
            analyses.describe::<Dominators>(out);
            analyses.describe::<PostDominators>(out);
        },
    },
    OptimizerAnalysis {
        name: "live",
        summary: "the variables whose values may still be read",
        legend: "The live-out variables are live at the end, whether or not they are named.",
        form: None,
        describe: Analyses::describe::<LiveVariables>,
    },
    OptimizerAnalysis {
        name: "faint",
        summary: "the variables that `dce` must keep",
        legend: "The sets hold the strongly live variables. All others are faint.",
        form: None,
        describe: Analyses::describe::<FaintVariables>,
    },
    OptimizerAnalysis {
        name: "available",
        summary: "the expressions that `cse` can reuse, and the variables that hold them",
        legend: "`b + a` counts as `a + b`. An expression leaves its block only if another computes it.",
        form: Some(Form::Mutable),
        describe: Analyses::describe::<AvailableExpressions>,
    },
    OptimizerAnalysis {
        name: "very-busy",
        summary: "where `hoist` inserts and deletes computations",
        legend: "Sets hold at the start of a block, and have only the expressions that could move.",
        form: None,
        describe: Analyses::describe::<Hoistings>,
    },
    OptimizerAnalysis {
        name: "copies",
        summary: "the copies that `copy-prop` can use",
        legend: "A copy leaves its block only if some block reads its target before assigning it.",
        form: Some(Form::Mutable),
        describe: Analyses::describe::<AvailableCopies>,
    },
    OptimizerAnalysis {
        name: "ud",
        summary: "the definition of each operand",
        legend: "In SSA form each variable has one definition.",
        form: Some(Form::Ssa),
        describe: Analyses::describe::<Defs>,
    },
    OptimizerAnalysis {
        name: "du",
        summary: "the uses of each definition",
        legend: "In SSA form each variable has one definition.",
        form: Some(Form::Ssa),
        describe: Analyses::describe::<DefUse>,
    },
    OptimizerAnalysis {
        name: "const",
        summary: "the constants that `const-fold` finds, or in SSA form `sccp`",
        legend: "Integers wrap. A variable that is not shown may have any value.",
        form: None,
        describe: |analyses, out| match out.func.form {
            Form::Mutable => analyses.describe::<Constants>(out),
            Form::Ssa => analyses.describe::<SparseConstants>(out),
        },
    },
    OptimizerAnalysis {
        name: "interval",
        summary: "the ranges and outcomes that `ranges` finds",
        legend: "Integers wrap. A range holds where its variable is defined.",
        form: Some(Form::Ssa),
        describe: Analyses::describe::<Decisions>,
    },
    OptimizerAnalysis {
        name: "points-to",
        summary: "the allocations that each pointer can lead into",
        legend: "Only a function that allocates is analysed. No other code reaches what is private.",
        form: Some(Form::Ssa),
        describe: Analyses::describe::<PointsTo>,
    },
];
