//! Gathers the arguments that `param` lines pass to a `call`.
//!
//! They form a stack, so calls may nest. Each is the value that its variable had on the `param` line.

use hashbrown::HashMap;
use optc_ir::{FuncId, Linkage, Op, Operand, Var};
use optc_source::Result;

use super::{Lowering, Operands};
use crate::lower::scope::Place;
use crate::syntax::{Run, Sym};

/// The `param` lines that await their call.
#[derive(Default)]
pub(super) struct Params {
    stack: Vec<(Operand, Run)>,
    /// Where on the stack each variable was put.
    positions: HashMap<Var, Vec<usize>>,
}

impl Lowering<'_> {
    pub(super) fn push_param(&mut self, value: Operand) {
        if let Some(var) = value.as_var() {
            self.params.positions.entry(var).or_default().push(self.params.stack.len());
        }
        self.params.stack.push((value, self.span));
    }

    /// Takes the arguments of a call. Without a `count`, an external function takes all there are.
    pub(super) fn pop_params(
        &mut self,
        callee: Option<FuncId>,
        count: Option<u16>,
    ) -> Result<Operands> {
        let waiting = self.params.stack.len();
        let usual = match callee.map(|id| &self.decls.functions[id]) {
            Some(decl) if decl.linkage != Linkage::External => decl.signature.params.len(),
            _ => waiting,
        };
        let count = count.map_or(usual, usize::from);
        let first = waiting.checked_sub(count).ok_or_else(|| {
            let message = format!("expected {count} `param` before this call, found {waiting}");
            self.source.error(self.span.range(), message)
        })?;
        Ok(self.params.stack.drain(first..).map(|(value, _)| value).collect())
    }

    /// Saves the waiting values of the variables that are about to be assigned.
    pub(super) fn save_params(&mut self, assigned: &[Sym]) {
        if self.params.stack.is_empty() {
            return;
        }
        for &name in assigned {
            let Place::Var(var) = self.place(name) else { continue };
            for at in self.params.positions.remove(&var).unwrap_or_default() {
                if self.params.stack.get(at).is_some_and(|param| param.0 == var.into()) {
                    let ty = self.type_of(name);
                    self.params.stack[at].0 = self.b.value(ty, Op::Copy, &[var.into()]).into();
                }
            }
        }
    }

    /// Checks that no `param` waits where a block ends.
    pub(super) fn no_params(&self) -> Result<()> {
        let Some((_, span)) = self.params.stack.first() else { return Ok(()) };
        let message = "expected a `call` that takes this `param`, before any label or jump";
        let help = "`param` passes an argument; a function starts like `func f(a, b)`";
        Err(self.source.error(span.range(), message).with_help(help))
    }
}
