//! The verifier: checks, in near-linear time, the invariants that every pass may assume.
//!
//! - **Declarations.** Names are unique within their kind. Exactly the functions that are not
//!   external have bodies, as the entry function must.
//! - **Structure.** The layout is not empty and lists no block twice. Each block ends in its only
//!   terminator, which has as many edges as its operation says. Edges lead to blocks of the layout,
//!   and none to the entry. No instruction stands in two places, and no `Input` outside the entry
//!   block. Outside SSA form only the entry block has parameters.
//! - **Ids.** Every block, instruction, variable, slot and declaration that is mentioned exists.
//! - **Types.** Instructions agree with the operation table; parameters, calls and returns with
//!   signatures; halts with the live-out variables; and edges with their targets' parameters.
//! - **SSA form.** Every block is reachable, and each variable that is used has one definition,
//!   which dominates the use.
//!
//! Each check relies on those above it, which is why a wild id is an error rather than a panic.

mod declarations;
mod ssa;
mod structure;
#[cfg(test)]
mod tests;
mod types;

use std::error::Error;
use std::fmt;

use crate::origin::write_located;
use crate::{Block, Declarations, Form, FuncId, Function, Inst, Loc, Module, Var};

/// A broken invariant of the IR.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct VerifyError {
    /// The function at fault, if it is one.
    pub function: Option<FuncId>,
    /// The instruction at fault, if it is one.
    pub inst: Option<Inst>,
    /// Where the source has it.
    pub loc: Option<Loc>,
    /// What is wrong. It names the function and quotes the instruction.
    pub message: String,
}

impl fmt::Display for VerifyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_located(f, &self.message, self.loc)
    }
}

impl Error for VerifyError {}

impl VerifyError {
    fn in_module(message: String) -> VerifyError {
        VerifyError { function: None, inst: None, loc: None, message }
    }
}

type Verdict = Result<(), VerifyError>;

impl Module {
    /// Checks the declarations and every function.
    ///
    /// # Errors
    /// The first invariant that is broken.
    pub fn verify(&self) -> Result<(), VerifyError> {
        declarations::check(self).map_err(VerifyError::in_module)?;
        self.bodies().try_for_each(|(id, func)| func.verify(id, &self.decls))
    }
}

impl Function {
    /// Checks this function as the body of `id`.
    ///
    /// # Errors
    /// The first invariant that is broken.
    pub fn verify(&self, id: FuncId, decls: &Declarations) -> Result<(), VerifyError> {
        if !decls.functions.is_valid(id) {
            return Err(VerifyError::in_module(format!("{id} has a body but is not declared")));
        }
        let verifier = Verifier { func: self, id, decls };
        verifier.check_structure()?;
        verifier.check_types()?;
        verifier.check_ssa()
    }
}

struct Verifier<'a> {
    func: &'a Function,
    id: FuncId,
    decls: &'a Declarations,
}

impl Verifier<'_> {
    #[cold]
    fn fail(&self, problem: String) -> Verdict {
        let message = format!("in function `{}`: {problem}", self.decls.functions[self.id].name);
        Err(VerifyError { function: Some(self.id), inst: None, loc: self.func.loc, message })
    }

    /// Blames `inst` by its operation's name, since ids that may be wild cannot be printed.
    #[cold]
    fn fail_unquoted(&self, inst: Inst, problem: String) -> Verdict {
        self.blame(inst, format!("`{}` ({inst}) {problem}", self.func.op(inst).info().name))
    }

    /// Blames `inst` and quotes it.
    #[cold]
    fn fail_at(&self, inst: Inst, problem: String) -> Verdict {
        // The temporaries of a source statement mean nothing to its author.
        let text = match self.func.label(inst) {
            Some(_) if self.func.form == Form::Mutable => {
                self.func.quote_inst(inst, self.decls).to_string()
            }
            _ => self.func.display_inst(inst, self.decls).to_string(),
        };
        self.blame(inst, format!("`{text}` {problem}"))
    }

    fn blame(&self, inst: Inst, problem: String) -> Verdict {
        let loc = self.func.inst_loc(inst);
        self.fail(problem).map_err(|error| VerifyError { inst: Some(inst), loc, ..error })
    }

    fn block_name(&self, block: Block) -> String {
        let name = self.func[block].name;
        name.map_or_else(|| block.to_string(), |name| format!("block `{}`", &self.func[name]))
    }

    fn var_name(&self, var: Var) -> String {
        self.func.var_name(var).map_or_else(|| var.to_string(), |name| format!("`{name}`"))
    }
}
