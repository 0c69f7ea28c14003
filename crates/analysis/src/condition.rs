//! What a branch in SSA form really tests.

use optc_ir::{Block, Const, Function, Op, Operand, Rel, Type};

use crate::Defs;

/// A few steps are enough, and keep a long chain from being walked for each branch.
const MAX_UNWRAPPINGS: usize = 4;

/// A comparison, or its opposite. The orders on floats have no relation for their opposites.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Condition {
    /// The relation.
    pub rel: Rel,
    /// Its operands.
    pub args: [Operand; 2],
    /// Whether the condition is that the relation holds, rather than that it fails.
    pub holds: bool,
}

impl Condition {
    /// The condition for the first edge of `block`, as its branch spells it.
    #[inline]
    pub fn spelled(func: &Function, block: Block) -> Option<Condition> {
        let last = func[block].terminator();
        match (func.op(last), func.args(last)) {
            (Op::Branch(rel), &[a, b]) => Some(Condition { rel, args: [a, b], holds: true }),
            _ => None,
        }
    }

    /// The same condition, seen through the negations and the comparison that made its flag.
    pub fn of(func: &Function, defs: &Defs, block: Block) -> Option<Condition> {
        let mut condition = Condition::spelled(func, block)?;
        for _ in 0..MAX_UNWRAPPINGS {
            let Some(inner) = condition.unwrapped(func, defs) else { break };
            condition = inner;
        }
        Some(condition)
    }

    /// The opposite condition.
    #[inline]
    pub fn negated(self) -> Condition {
        Condition { holds: !self.holds, ..self }
    }

    /// The condition for the edge with this index, given that this is the first edge's.
    #[inline]
    pub fn on_edge(self, index: u32) -> Condition {
        if index == 0 { self } else { self.negated() }
    }

    /// The relation that holds exactly when the condition does.
    #[inline]
    pub fn relation(self) -> Option<Rel> {
        if self.holds { Some(self.rel) } else { self.rel.negated() }
    }

    /// If this tests a value against a constant that can be a truth value: that value, and
    /// whether the condition wants it true. An integer is taken to be 0 or 1.
    #[inline]
    pub fn flag(self) -> Option<(Operand, bool)> {
        let truth = match (self.rel, self.args[1].as_const()?) {
            (Rel::Eq | Rel::Ne, Const::Bool(truth)) => truth,
            (Rel::Eq | Rel::Ne, Const::Int(number @ 0..=1)) => number == 1,
            _ => return None,
        };
        Some((self.args[0], truth == ((self.rel == Rel::Eq) == self.holds)))
    }

    /// The same condition on the operands of the instruction that made its flag.
    pub fn unwrapped(self, func: &Function, defs: &Defs) -> Option<Condition> {
        let (flag, holds) = self.flag()?;
        match defs.source(func, flag)? {
            (Op::Compare(rel) | Op::Flag(rel), &[a, b]) => {
                Some(Condition { rel, args: [a, b], holds })
            }
            (Op::Not, &[a]) => {
                let zero = if func.type_of(a) == Type::BOOL { Operand::FALSE } else { 0.into() };
                Some(Condition { rel: Rel::Eq, args: [a, zero], holds })
            }
            // `flag ^ 1` is how some front ends negate.
            (Op::Xor, &[a, one]) if one == 1.into() && is_flag(func, defs, a) => {
                Some(Condition { rel: Rel::Eq, args: [a, 0.into()], holds })
            }
            _ => None,
        }
    }
}

/// Whether `value` is a truth value, or plainly either 0 or 1.
pub fn is_flag(func: &Function, defs: &Defs, value: Operand) -> bool {
    func.type_of(value) == Type::BOOL
        || matches!(defs.source(func, value), Some((Op::Flag(_) | Op::Not, _)))
}
