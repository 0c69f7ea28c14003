//! The result of any analysis, in words, ready for any output format.

pub use optc_analysis::Fact;

/// A named fact. The name is a JSON key, such as `before`, `after_true` or `kill`.
pub type Column = (&'static str, Fact);

/// One source statement.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row {
    /// Its number or label.
    pub label: String,
    /// Its text.
    pub text: String,
    /// The rows that can come next, by position, each with the outcome of the test that leads there.
    pub successors: Vec<(usize, Option<bool>)>,
    /// What the analysis says of it. A row leaves out the columns that do not apply to it.
    pub columns: Vec<Column>,
}

/// One procedure, in one calling context.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Section {
    /// The procedure's name.
    pub name: String,
    /// The labels of the pending calls, oldest first, in an analysis with call strings.
    pub context: Option<Vec<String>>,
    /// What the analysis says of the procedure as a whole.
    pub summary: Vec<Column>,
    /// Its statements, in source order.
    pub rows: Vec<Row>,
}

/// One step of a solver.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The point that it took.
    pub point: String,
    /// The value that came out.
    pub value: Vec<Column>,
    /// The points still waiting afterwards, next first.
    pub worklist: Vec<String>,
}

/// Everything that one analysis says of a program.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Table {
    /// The analysis's name.
    pub analysis: String,
    /// What it assumed, and anything else that a reader should know, a sentence each.
    pub notes: Vec<String>,
    /// What it says of the program as a whole.
    pub summary: Vec<Column>,
    /// The procedures.
    pub sections: Vec<Section>,
    /// The solver's steps, if they were asked for.
    pub trace: Vec<Step>,
    /// Counts of the solver's work, if they were asked for.
    pub stats: Vec<Column>,
}
