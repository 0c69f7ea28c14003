//! What a pass is.

use optc_analysis::Change;
use optc_ir::{Form, Function};

use crate::Context;

/// What the manager knows of a pass.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PassInfo {
    /// Its name in pipelines.
    pub name: &'static str,
    /// What it does, in one line.
    pub summary: &'static str,
    /// The form that it works on, which the manager converts to first; `None` for either.
    pub form: Option<Form>,
    /// Whether code that fits its target still does afterwards.
    pub keeps_legal: bool,
}

impl PassInfo {
    /// A pass that works on either form.
    pub const fn new(name: &'static str, summary: &'static str) -> PassInfo {
        PassInfo { name, summary, form: None, keeps_legal: false }
    }

    /// The same pass, after which `legalize` need not run again.
    pub const fn keeping_legal(self) -> PassInfo {
        PassInfo { keeps_legal: true, ..self }
    }

    /// The same pass, working on `form` only.
    pub const fn on(self, form: Form) -> PassInfo {
        PassInfo { form: Some(form), ..self }
    }
}

/// A transformation of one function at a time. The manager runs it on several at once.
pub trait FunctionPass: Send + Sync {
    /// Its name, summary and form.
    fn info(&self) -> PassInfo;

    /// Transforms `func` and says how much changed, which decides the analyses that are kept.
    fn run(&self, func: &mut Function, cx: &mut Context<'_>) -> Change;
}
