//! Folding and algebraic identities of an instruction.

mod kinds;
mod matching;
#[doc(hidden)]
pub mod rules;
mod term;
#[cfg(test)]
mod tests;

use optc_ir::{Const, Op, Operand, Type, Var, fold};

use kinds::Kinds;
pub use matching::{Simplified, Surroundings};

/// Surroundings in which variables have one type, and nothing else is known.
struct Alone(Type);

impl Surroundings for Alone {
    fn type_of(&self, operand: Operand) -> Type {
        operand.as_const().map_or(self.0, Const::ty)
    }

    fn definition(&self, _: Var) -> Option<(Op, &[Operand])> {
        None
    }

    fn is_used_once(&self, _: Var) -> bool {
        false
    }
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
    combine(op, args, &Alone(ty)).map(|(simplified, _)| simplified)
}

/// Like [`simplify`], but also looks into the definitions of the operands, and names the rule.
/// A test may become the same kind of test on other operands.
#[inline]
pub fn combine(
    op: Op,
    args: &[Operand],
    around: &impl Surroundings,
) -> Option<(Simplified, &'static str)> {
    let folded = match *args {
        [Operand::Const(a)] => fold(op, &[a]),
        [Operand::Const(a), Operand::Const(b)] => fold(op, &[a, b]),
        [_] | [_, _] => None,
        _ => return None,
    };
    if let Some(value) = folded {
        return Some((Simplified::Value(value.into()), "folding"));
    }
    // Every kind of test has the rules of its comparison.
    let (Op::Branch(rel) | Op::Assert(rel) | Op::Flag(rel)) = op else {
        return in_either_order(op, args, around);
    };
    let (condition, rule) = in_either_order(Op::Compare(rel), args, around)?;
    let simplified = match (op, condition) {
        (Op::Flag(_), Simplified::Value(Operand::Const(Const::Bool(holds)))) => {
            Simplified::Value(Operand::int(holds.into()))
        }
        (Op::Flag(_), Simplified::Inst(Op::Compare(rel), args)) => {
            Simplified::Inst(Op::Flag(rel), args)
        }
        (Op::Branch(_), Simplified::Inst(Op::Compare(rel), args)) => {
            Simplified::Inst(Op::Branch(rel), args)
        }
        (Op::Branch(_), known @ Simplified::Value(Operand::Const(_))) => known,
        (Op::Assert(_), holds @ Simplified::Value(Operand::TRUE)) => holds,
        _ => return None,
    };
    Some((simplified, rule))
}

#[inline]
fn in_either_order(
    op: Op,
    args: &[Operand],
    around: &impl Surroundings,
) -> Option<(Simplified, &'static str)> {
    let ends = [args[0], args[args.len() - 1]];
    let inner = ends.map(|operand| around.definition(operand.as_var()?));
    // Most sums and products of two variables can be turned away at once: their rules repeat an
    // operand, negate one, or subtract a multiple of a quotient.
    if let (Op::Add | Op::Sub | Op::Mul, [Operand::Var(a), Operand::Var(b)]) = (op, ends) {
        let is_telling = |inner: Option<(Op, &[Operand])>, other: Var| match inner {
            Some((Op::Add | Op::Sub, [x, y])) => {
                x.as_var() == Some(other) || y.as_var() == Some(other)
            }
            Some((Op::Mul, [x, y])) => {
                matches!(op, Op::Sub) && (x.as_var().is_none() || y.as_var().is_none())
            }
            inner => matches!(inner, Some((Op::Neg, _))),
        };
        if a != b && !is_telling(inner[0], b) && !is_telling(inner[1], a) {
            return None;
        }
    }
    let kind = |side: usize| match (ends[side], inner[side]) {
        (Operand::Const(value), _) => Kinds::of_constant(value),
        (_, inner) => inner.map_or(Kinds::OPAQUE, |(op, _)| Kinds::of_result(op)),
    };
    let first_match = |op, args: &[Operand], [first, last]: [Kinds; 2]| {
        let mut likely =
            rules::of(op).iter().filter(|it| it.kinds[0].admits(first) && it.kinds[1].admits(last));
        likely.find_map(|rule| Some((matching::apply(rule, args, around)?, rule.name)))
    };
    let (first, last) = (kind(0), kind(1));
    first_match(op, args, [first, last])
        .or_else(|| first_match(op.swapped()?, &[ends[1], ends[0]], [last, first]))
}
