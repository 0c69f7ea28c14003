//! Matching one rule against an instruction, and building its right side.

use optc_ir::{Const, Op, Operand, Type, Var, fold};
use smallvec::SmallVec;

use super::rules::{NAMES, Rule, Term};

/// A simpler way to get an instruction's result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Simplified {
    /// A constant, or a value that the instruction was computed from.
    Value(Operand),
    /// Another operation, which has no effect and cannot trap.
    Inst(Op, SmallVec<[Operand; 2]>),
}

/// What the identities may know of an instruction's operands.
pub trait Surroundings {
    /// The type of `operand`.
    fn type_of(&self, operand: Operand) -> Type;

    /// The operation and operands that give `var` its value, if they still have theirs.
    fn definition(&self, var: Var) -> Option<(Op, &[Operand])>;

    /// Whether `var` seems to have no other use. A wrong answer costs only speed.
    fn is_used_once(&self, var: Var) -> bool;
}

type Bindings = [Option<Operand>; NAMES];

/// The right side of `rule`, if `args` in this order match its left side.
#[inline(never)]
pub(super) fn apply(
    rule: &Rule,
    args: &[Operand],
    around: &impl Surroundings,
) -> Option<Simplified> {
    if matches!(rule.operands, [Term::Any(a, _), Term::Any(b, _)] if a == b && args[0] != args[1]) {
        return None;
    }
    let mut bound = [None; NAMES];
    if !all_match(rule.operands, args, around, &mut bound) {
        return None;
    }
    let operand = |term| value(term, &bound);
    if !rule.guards.iter().all(|guard| operand(guard) == Some(Operand::TRUE)) {
        return None;
    }
    Some(match &rule.result {
        Term::Apply(op, terms) => {
            Simplified::Inst(*op, terms.iter().map(operand).collect::<Option<_>>()?)
        }
        term => Simplified::Value(operand(term)?),
    })
}

/// Leaves go first, so that they choose the order in which an inner operation is read.
fn all_match(
    terms: &[Term],
    args: &[Operand],
    around: &impl Surroundings,
    bound: &mut Bindings,
) -> bool {
    let mut one = |index: usize| matches(&terms[index], args[index], around, bound);
    match terms {
        [_] => one(0),
        [Term::Apply(..) | Term::Last(..), _] => one(1) && one(0),
        _ => one(0) && one(1),
    }
}

fn matches(term: &Term, arg: Operand, around: &impl Surroundings, bound: &mut Bindings) -> bool {
    match *term {
        Term::Is(value) => arg == value.into(),
        Term::Literal(name) => {
            arg.as_int().is_some() && *bound[name as usize].get_or_insert(arg) == arg
        }
        Term::Any(name, ty) => {
            ty.is_none_or(|ty| around.type_of(arg) == ty)
                && *bound[name as usize].get_or_insert(arg) == arg
        }
        Term::Apply(op, terms) | Term::Last(op, terms) => {
            let Some(var) = arg.as_var() else { return false };
            let Some((actual, args)) = around.definition(var) else { return false };
            if matches!(term, Term::Last(..)) && !around.is_used_once(var) {
                return false;
            }
            let before = *bound;
            if actual == op && all_match(terms, args, around, bound) {
                return true;
            }
            *bound = before;
            actual.swapped() == Some(op) && all_match(terms, &[args[1], args[0]], around, bound)
        }
    }
}

/// A leaf's operand, or the constant that a tree of literals folds to.
fn value(term: &Term, bound: &Bindings) -> Option<Operand> {
    match *term {
        Term::Is(constant) => Some(constant.into()),
        Term::Any(name, _) | Term::Literal(name) => bound[name as usize],
        Term::Apply(op, terms) | Term::Last(op, terms) => {
            fold_terms(op, terms, bound).map(Into::into)
        }
    }
}

fn fold_terms(op: Op, terms: &[Term], bound: &Bindings) -> Option<Const> {
    let constant = |index: usize| value(&terms[index], bound)?.as_const();
    fold(op, &[constant(0)?, constant(1)?])
}
