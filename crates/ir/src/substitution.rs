//! Replacing variables of a function in SSA form by values that equal them.

use cranelift_entity::EntityRef;

use crate::{Function, Operand, Var};

/// Pending replacements of variables. A replacement may itself be replaced, but not in a cycle.
#[derive(Clone, Debug, Default)]
pub struct Substitution {
    replacements: Vec<Option<Operand>>,
}

impl Substitution {
    /// No replacements.
    pub fn new() -> Substitution {
        Substitution::default()
    }

    /// Whether nothing is replaced.
    pub fn is_empty(&self) -> bool {
        self.replacements.is_empty()
    }

    /// Replaces `var` by `value`.
    #[inline]
    pub fn insert(&mut self, var: Var, value: Operand) {
        if self.replacements.len() <= var.index() {
            self.replacements.resize((var.index() + 1).next_power_of_two(), None);
        }
        self.replacements[var.index()] = Some(value);
    }

    /// Whether `var` is replaced.
    #[inline]
    pub fn replaces(&self, var: Var) -> bool {
        self.replacements.get(var.index()).is_some_and(Option::is_some)
    }

    /// What `operand` finally stands for.
    #[inline(always)]
    pub fn resolve(&mut self, operand: Operand) -> Operand {
        match operand {
            Operand::Var(var) if self.replaces(var) => self.follow(operand),
            _ => operand,
        }
    }

    fn follow(&mut self, mut operand: Operand) -> Operand {
        while let (Operand::Var(var), Some(next)) = (operand, self.replacement(operand)) {
            // Halving the chain keeps long ones from being walked twice.
            operand = self.replacement(next).unwrap_or(next);
            self.replacements[var.index()] = Some(operand);
        }
        operand
    }

    /// Rewrites every use in `func`, and drops the block parameters that are replaced.
    pub fn apply(&mut self, func: &mut Function) {
        if !self.is_empty() {
            func.retain_params(|param| !self.replaces(param));
            func.map_operands(|operand| self.resolve(operand));
        }
    }

    #[inline]
    fn replacement(&self, operand: Operand) -> Option<Operand> {
        *self.replacements.get(operand.as_var()?.index())?
    }
}
