//! Lists of passes, and their text: `a,repeat(b,c),if(d,e then f)`.

use std::fmt;
use std::sync::Arc;

use crate::registry::{Conversions, unknown_name};
use crate::{FunctionPass, ModulePass, Registry};

/// How deep groups may nest, which bounds every recursion over a pipeline.
const DEEPEST: usize = 4;

#[derive(Clone)]
pub(crate) enum Step {
    Function(Arc<dyn FunctionPass>),
    Module(Arc<dyn ModulePass>),
    Repeat(Vec<Step>),
    /// The second list runs only if the first changed something.
    If(Vec<Step>, Vec<Step>),
}

impl Step {
    /// Whether it can run on one function without the others.
    pub(crate) fn is_local(&self) -> bool {
        match self {
            Step::Function(_) => true,
            Step::Module(_) => false,
            Step::Repeat(steps) => steps.iter().all(Step::is_local),
            Step::If(first, rest) => first.iter().chain(rest).all(Step::is_local),
        }
    }
}

/// Passes in the order that they run. It displays as text that parses back to it.
#[derive(Clone)]
pub struct Pipeline {
    pub(crate) steps: Vec<Step>,
    pub(crate) conversions: Conversions,
}

/// A mistake in the text of a pipeline.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("column {column}: {message}")]
#[non_exhaustive]
pub struct PipelineError {
    /// Where it is, in characters from 1.
    pub column: usize,
    /// What was expected.
    pub message: String,
}

impl Pipeline {
    /// Parses a list of names from `registry` , `repeat(LIST)` groups, which run until nothing
    /// changes, and `if(LIST then LIST)` groups, whose second list runs only if the first changed
    /// something. The whole list may be empty.
    ///
    /// # Errors
    /// An unknown name, with the valid ones, or a mistake of punctuation.
    pub fn parse(text: &str, registry: &Registry) -> Result<Pipeline, PipelineError> {
        let mut parser = Parser { text, rest: text.trim_start(), registry };
        let steps = if parser.rest.is_empty() { Vec::new() } else { parser.list(0)? };
        if !parser.rest.is_empty() {
            return Err(parser.error("expected `,` or the end of the list"));
        }
        Ok(Pipeline { steps, conversions: registry.conversions.clone() })
    }

    /// The same pipeline with every run of the pass `name` left out. It is `None` for the
    /// conversions and the legalizer, which the manager runs wherever they are needed.
    pub fn without(&self, name: &str) -> Option<Pipeline> {
        fn keep(steps: &[Step], name: &str) -> Vec<Step> {
            let kept = |step: &Step| match step {
                Step::Function(pass) => (pass.info().name != name).then(|| step.clone()),
                Step::Module(pass) => (pass.info().name != name).then(|| step.clone()),
                Step::Repeat(steps) => {
                    Some(keep(steps, name)).filter(|rest| !rest.is_empty()).map(Step::Repeat)
                }
                Step::If(first, rest) => match (keep(first, name), keep(rest, name)) {
                    (first, _) if first.is_empty() => None,
                    (first, rest) => Some(Step::If(first, rest)),
                },
            };
            steps.iter().filter_map(kept).collect()
        }
        let conversions = self.conversions.clone();
        let is_optional = !conversions.names().contains(&name);
        is_optional.then(|| Pipeline { steps: keep(&self.steps, name), conversions })
    }

    /// Whether its last step asks for SSA form.
    pub(crate) fn ends_in_ssa(&self) -> bool {
        let into_ssa = &self.conversions.into_ssa;
        matches!(self.steps.last(), Some(Step::Function(last)) if Arc::ptr_eq(last, into_ssa))
    }
}

struct Parser<'a> {
    text: &'a str,
    /// What is left to read, which never starts with a blank.
    rest: &'a str,
    registry: &'a Registry,
}

impl Parser<'_> {
    fn list(&mut self, depth: usize) -> Result<Vec<Step>, PipelineError> {
        let mut steps = self.item(depth)?;
        while self.eat(",") {
            steps.extend(self.item(depth)?);
        }
        Ok(steps)
    }

    fn item(&mut self, depth: usize) -> Result<Vec<Step>, PipelineError> {
        let ends_name = |c: char| c.is_whitespace() || "(),".contains(c);
        match self.rest.split(ends_name).next().unwrap_or_default() {
            "" => Err(self.error("expected the name of a pass")),
            keyword @ ("repeat" | "if") => self.group(keyword, depth),
            name => {
                let steps = self.registry.steps(name).ok_or_else(|| self.unknown(name))?;
                self.eat(name);
                Ok(steps.to_vec())
            }
        }
    }

    fn group(&mut self, keyword: &str, depth: usize) -> Result<Vec<Step>, PipelineError> {
        if depth == DEEPEST {
            return Err(self.error(format!("`{keyword}` nests at most {DEEPEST} deep")));
        }
        if !(self.eat(keyword) && self.eat("(")) {
            return Err(self.error(format!("expected `(` after `{keyword}`")));
        }
        let first = self.list(depth + 1)?;
        let step = match keyword {
            "repeat" => Step::Repeat(first),
            _ if self.eat("then") => Step::If(first, self.list(depth + 1)?),
            _ => Step::If(first, Vec::new()),
        };
        if !self.eat(")") {
            return Err(self.error("expected `,` or `)`"));
        }
        Ok(vec![step])
    }

    fn eat(&mut self, token: &str) -> bool {
        let rest = self.rest.strip_prefix(token);
        self.rest = rest.map_or(self.rest, str::trim_start);
        rest.is_some()
    }

    fn unknown(&self, name: &str) -> PipelineError {
        self.error(unknown_name(name, self.registry.names()))
    }

    fn error(&self, message: impl Into<String>) -> PipelineError {
        let read = &self.text[..self.text.len() - self.rest.len()];
        PipelineError { column: read.chars().count() + 1, message: message.into() }
    }
}

fn spell(steps: &[Step]) -> String {
    let one = |step: &Step| match step {
        Step::Function(pass) => pass.info().name.to_owned(),
        Step::Module(pass) => pass.info().name.to_owned(),
        Step::Repeat(steps) => format!("repeat({})", spell(steps)),
        Step::If(first, rest) if rest.is_empty() => format!("if({})", spell(first)),
        Step::If(first, rest) => format!("if({} then {})", spell(first), spell(rest)),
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
