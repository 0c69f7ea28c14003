//! Lists of passes.

use std::error::Error;
use std::fmt;
use std::sync::Arc;

use optc_ir::Form;

use crate::{FunctionPass, ModulePass};

#[derive(Clone)]
pub(crate) enum Step {
    Function(Arc<dyn FunctionPass>),
    Module(Arc<dyn ModulePass>),
    Repeat(Vec<Step>),
    /// The second list runs only if the first changed something.
    If(Vec<Step>, Vec<Step>),
    /// The second list is for the functions that the first cannot help making too long.
    Compact(Vec<Step>, Vec<Step>),
}

impl Step {
    /// Whether it can run on one function without the others.
    pub(crate) fn is_local(&self) -> bool {
        match self {
            Step::Function(_) => true,
            Step::Module(_) | Step::Compact(..) => false,
            Step::Repeat(steps) => steps.iter().all(Step::is_local),
            Step::If(first, rest) => first.iter().chain(rest).all(Step::is_local),
        }
    }
}

/// The passes that the manager runs unasked.
#[derive(Clone)]
pub(crate) struct Conversions {
    pub(crate) into_ssa: Arc<dyn FunctionPass>,
    pub(crate) out_of_ssa: Arc<dyn FunctionPass>,
    pub(crate) legalize: Arc<dyn FunctionPass>,
}

impl Conversions {
    /// The pass that puts a function in `form`.
    pub(crate) fn to(&self, form: Form) -> &dyn FunctionPass {
        match form {
            Form::Ssa => &*self.into_ssa,
            Form::Mutable => &*self.out_of_ssa,
        }
    }

    pub(crate) fn names(&self) -> [&'static str; 3] {
        [&self.into_ssa, &self.out_of_ssa, &self.legalize].map(|pass| pass.info().name)
    }
}

/// Passes in the order that they run. It displays as text that parses back to it.
#[derive(Clone)]
pub struct Pipeline {
    pub(crate) steps: Vec<Step>,
    pub(crate) conversions: Conversions,
}

/// A mistake in the text of a pipeline.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PipelineError {
    /// Where it is, in characters from 1.
    pub column: usize,
    /// What was expected.
    pub message: String,
}

impl fmt::Display for PipelineError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "column {}: {}", self.column, self.message)
    }
}

impl Error for PipelineError {}

impl Pipeline {
    /// The same pipeline with every run of the pass `name` left out. It is `None` for the
    /// conversions and the legalizer, which the manager runs wherever they are needed.
    pub fn without(&self, name: &str) -> Option<Pipeline> {
        let keep = |step: &Step| match step {
            Step::Function(pass) => pass.info().name != name,
            Step::Module(pass) => pass.info().name != name,
            _ => true,
        };
        let conversions = self.conversions.clone();
        let is_optional = !conversions.names().contains(&name);
        is_optional.then(|| Pipeline { steps: retain_passes(&self.steps, &keep), conversions })
    }

    /// Whether its last step asks for SSA form.
    pub(crate) fn ends_in_ssa(&self) -> bool {
        let into_ssa = &self.conversions.into_ssa;
        matches!(self.steps.last(), Some(Step::Function(last)) if Arc::ptr_eq(last, into_ssa))
    }
}

/// `steps` with only the passes that `keep` accepts, and without the groups that this empties.
pub(crate) fn retain_passes(steps: &[Step], keep: &dyn Fn(&Step) -> bool) -> Vec<Step> {
    let retained = |step: &Step| {
        let unless_empty = |steps| Some(retain_passes(steps, keep)).filter(|it| !it.is_empty());
        Some(match step {
            Step::Function(_) | Step::Module(_) => keep(step).then(|| step.clone())?,
            Step::Repeat(steps) => Step::Repeat(unless_empty(steps)?),
            Step::If(first, rest) => Step::If(unless_empty(first)?, retain_passes(rest, keep)),
            Step::Compact(first, rest) => {
                Step::Compact(unless_empty(first)?, retain_passes(rest, keep))
            }
        })
    };
    steps.iter().filter_map(retained).collect()
}

fn spell(steps: &[Step]) -> String {
    let one = |step: &Step| match step {
        Step::Function(pass) => pass.info().name.to_owned(),
        Step::Module(pass) => pass.info().name.to_owned(),
        Step::Repeat(steps) => format!("repeat({})", spell(steps)),
        Step::If(first, rest) if rest.is_empty() => format!("if({})", spell(first)),
        Step::If(first, rest) => format!("if({} then {})", spell(first), spell(rest)),
        Step::Compact(first, rest) if rest.is_empty() => format!("compact({})", spell(first)),
        Step::Compact(first, rest) => format!("compact({} else {})", spell(first), spell(rest)),
    };
    steps.iter().map(one).collect::<Vec<_>>().join(",")
}

impl fmt::Display for Pipeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&spell(&self.steps))
    }
}

impl fmt::Debug for Pipeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Pipeline({self})")
    }
}
