//! Folding and algebraic identities of a single instruction.

mod rules;
#[cfg(test)]
mod tests;

use optc_ir::{Const, Op, Operand, Type, fold};
use smallvec::SmallVec;

use rules::{Guard, Replacement, Rule, Term, rules_of};

/// A simpler way to get an instruction's result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Simplified {
    /// A constant, or one of the instruction's operands.
    Value(Operand),
    /// A cheaper operation, which has no effect and cannot trap.
    Inst(Op, SmallVec<[Operand; 2]>),
}

/// Simplifies `op` on `args`, the first of which has type `ty`.
///
/// An instruction that simplifies cannot trap. For a branch the answer is its condition, and for
/// an assertion it is `true`. The caller must check that its target can express the answer.
///
/// ```
/// use optc_analysis::{Simplified, simplify};
/// use optc_ir::{Function, Op, Operand, Type};
///
/// let x = Operand::Var(Function::default().new_var(Type::INT, None));
/// assert_eq!(simplify(Op::Add, &[Operand::int(0), x], Type::INT), Some(Simplified::Value(x)));
/// assert_eq!(simplify(Op::Div, &[x, x], Type::INT), None);
/// ```
#[inline]
pub fn simplify(op: Op, args: &[Operand], ty: Type) -> Option<Simplified> {
    let constant = |value: Const| Simplified::Value(value.into());
    match *args {
        [Operand::Const(a)] => fold(op, &[a]).map(constant),
        // Every rule has a constant or a repeated operand.
        [Operand::Var(a), Operand::Var(b)] if a != b => None,
        [Operand::Const(a), Operand::Const(b)] => {
            // Addresses do not fold, but identities hold of them.
            fold(op, &[a, b]).map(constant).or_else(|| identity(op, [a.into(), b.into()], ty))
        }
        [a, b] => identity(op, [a, b], ty),
        _ => None,
    }
}

fn identity(op: Op, args: [Operand; 2], ty: Type) -> Option<Simplified> {
    let condition = |rel| either_way_round(Op::Compare(rel), args, ty);
    match op {
        Op::Branch(rel) => condition(rel),
        Op::Assert(rel) => condition(rel).filter(|it| *it == Simplified::Value(Operand::TRUE)),
        Op::Flag(rel) => match condition(rel)? {
            Simplified::Value(Operand::Const(Const::Bool(holds))) => {
                Some(Simplified::Value(Operand::int(holds.into())))
            }
            _ => None,
        },
        _ => either_way_round(op, args, ty),
    }
}

fn either_way_round(op: Op, [a, b]: [Operand; 2], ty: Type) -> Option<Simplified> {
    let first_match = |op, args| rules_of(op).iter().find_map(|rule| apply(rule, args, ty));
    first_match(op, [a, b]).or_else(|| first_match(op.swapped()?, [b, a]))
}

#[inline]
fn apply(rule: &Rule, args: [Operand; 2], ty: Type) -> Option<Simplified> {
    let x = if matches!(rule.operands[0], Term::X) { args[0] } else { args[1] };
    let operand = |term| match term {
        Term::X => x,
        Term::Is(value) => value.into(),
    };
    let allowed = match rule.guard {
        Guard::Always => true,
        Guard::HasType(wanted) => ty == wanted,
    };
    (allowed && rule.operands.map(operand) == args).then(|| match rule.result {
        Replacement::Value(term) => Simplified::Value(operand(term)),
        Replacement::Inst(op, terms) => {
            Simplified::Inst(op, terms.iter().copied().map(operand).collect())
        }
    })
}
