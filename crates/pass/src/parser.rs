//! Reading the text of a pipeline: `a,repeat(b,c),if(d,e then f)`.

use crate::pipeline::Step;
use crate::registry::unknown_name;
use crate::{Pipeline, PipelineError, Registry};

/// How deep groups may nest, which bounds every recursion over a pipeline.
const MAX_DEPTH: usize = 4;

impl Pipeline {
    /// Parses a list of names from `registry`, `repeat(LIST)` groups, which run until nothing
    /// changes, and `if(LIST then LIST)` groups, whose second list runs only if the first changed
    /// something. `compact(LIST else LIST)` holds its first list to the target's
    /// [growth limit](optc_ir::GrowthLimit), and runs the second instead on a function that cannot
    /// be held. The whole list may be empty.
    ///
    /// # Errors
    /// An unknown name, with the valid ones, or a mistake of punctuation.
    pub fn parse(text: &str, registry: &Registry) -> Result<Pipeline, PipelineError> {
        let mut parser = Parser { text, rest: text.trim_start(), registry, is_in_compact: false };
        let steps = if parser.rest.is_empty() { Vec::new() } else { parser.list(0)? };
        if !parser.rest.is_empty() {
            return Err(parser.error("expected `,` or the end of the list"));
        }
        Ok(Pipeline { steps, conversions: registry.conversions.clone() })
    }
}

struct Parser<'a> {
    text: &'a str,
    /// What is left to read, which never starts with a blank.
    rest: &'a str,
    registry: &'a Registry,
    is_in_compact: bool,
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
            // An embedder's pass may have this name.
            "compact" if self.rest["compact".len()..].trim_start().starts_with('(') => {
                self.compact(depth)
            }
            name => {
                let steps = self.registry.steps(name).ok_or_else(|| self.unknown(name))?;
                self.eat(name);
                Ok(steps.to_vec())
            }
        }
    }

    fn group(&mut self, keyword: &str, depth: usize) -> Result<Vec<Step>, PipelineError> {
        if depth == MAX_DEPTH {
            return Err(self.error(format!("`{keyword}` nests at most {MAX_DEPTH} deep")));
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

    fn compact(&mut self, depth: usize) -> Result<Vec<Step>, PipelineError> {
        if std::mem::replace(&mut self.is_in_compact, true) {
            return Err(self.error("`compact` does not nest"));
        }
        self.eat("compact");
        self.eat("(");
        let first = self.list(depth)?;
        let second = if self.eat("else") { self.list(depth)? } else { Vec::new() };
        if !self.eat(")") {
            return Err(self.error("expected `,`, `else` or `)`"));
        }
        self.is_in_compact = false;
        Ok(vec![Step::Compact(first, second)])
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
