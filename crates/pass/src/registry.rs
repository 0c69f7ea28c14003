//! The passes and pipelines that can be named.

use std::fmt;
use std::sync::Arc;

use crate::pipeline::{Conversions, Step};
use crate::{FunctionPass, ModulePass, PassInfo, Pipeline, PipelineError};

/// What the names in a [`Pipeline`] stand for. Adding a name again replaces its meaning.
#[derive(Clone)]
pub struct Registry {
    pub(crate) conversions: Conversions,
    entries: Vec<(&'static str, Vec<Step>)>,
    passes: Vec<PassInfo>,
}

impl Registry {
    /// A registry of the three passes that the manager runs unasked: those that enter and leave
    /// SSA form, and the one that ends every pipeline.
    pub fn new(
        into_ssa: impl FunctionPass + 'static,
        out_of_ssa: impl FunctionPass + 'static,
        legalize: impl FunctionPass + 'static,
    ) -> Registry {
        let passes: [Arc<dyn FunctionPass>; 3] =
            [Arc::new(into_ssa), Arc::new(out_of_ssa), Arc::new(legalize)];
        let [into_ssa, out_of_ssa, legalize] = passes.clone();
        let conversions = Conversions { into_ssa, out_of_ssa, legalize };
        let mut registry = Registry { conversions, entries: Vec::new(), passes: Vec::new() };
        for pass in passes {
            registry.add_pass(pass.info(), Step::Function(pass));
        }
        registry
    }

    /// Adds a function pass under its name.
    pub fn add(&mut self, pass: impl FunctionPass + 'static) -> &mut Registry {
        self.add_pass(pass.info(), Step::Function(Arc::new(pass)))
    }

    /// Adds a module pass under its name.
    pub fn add_module_pass(&mut self, pass: impl ModulePass + 'static) -> &mut Registry {
        self.add_pass(pass.info(), Step::Module(Arc::new(pass)))
    }

    /// Lets `name` stand for a whole pipeline.
    pub fn add_pipeline(&mut self, name: &'static str, pipeline: Pipeline) -> &mut Registry {
        self.define(name, pipeline.steps);
        self
    }

    /// The passes, in the order that they were added.
    pub fn passes(&self) -> &[PassInfo] {
        &self.passes
    }

    /// The pass called `name`.
    ///
    /// # Errors
    /// If there is none. The message suggests the nearest name.
    pub fn pass(&self, name: &str) -> Result<PassInfo, PipelineError> {
        let known = self.passes.iter().find(|info| info.name == name).copied();
        let names = self.passes.iter().map(|info| info.name);
        known.ok_or_else(|| PipelineError { column: 1, message: unknown_name(name, names) })
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &'static str> + Clone {
        self.entries.iter().map(|&(name, _)| name)
    }

    pub(crate) fn steps(&self, name: &str) -> Option<&[Step]> {
        self.entries.iter().find(|(known, _)| *known == name).map(|(_, steps)| &steps[..])
    }

    fn add_pass(&mut self, info: PassInfo, step: Step) -> &mut Registry {
        self.define(info.name, vec![step]);
        self.passes.push(info);
        self
    }

    fn define(&mut self, name: &'static str, steps: Vec<Step>) {
        self.passes.retain(|info| info.name != name);
        self.entries.retain(|&(known, _)| known != name);
        self.entries.push((name, steps));
    }
}

/// Says that `name` is none of `names`, and which of them was probably meant.
pub(crate) fn unknown_name(
    name: &str,
    names: impl Iterator<Item = &'static str> + Clone,
) -> String {
    format!("there is no pass `{name}`; {}", optc_source::advice_on_name(name, names))
}

impl fmt::Debug for Registry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.names()).finish()
    }
}
