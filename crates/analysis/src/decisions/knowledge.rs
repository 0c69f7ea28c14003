//! What is known at one point of a walk down the dominator tree: a range for each variable, and
//! the comparisons that it has been through.
//!
//! A comparison has four outcomes: less, equal, greater and, for floats, unordered. A relation is a
//! set of those, so its opposite is the complement, and facts about one pair intersect.

use optc_graph::{Scopes, table};
use optc_ir::entity::SecondaryMap;
use optc_ir::{Const, Op, Operand, Rel, Var};

use crate::{Condition, Interval, Overflow, ValueDomain};

/// How many of a variable's latest comparisons one question consults.
const MAX_LOOKBACK: usize = 8;
/// How many comparisons there is room for at first.
const TYPICAL_FACTS: usize = 64;

const LESS: u8 = 1;
const EQUAL: u8 = 2;
const GREATER: u8 = 4;
const UNORDERED: u8 = 8;

/// The outcomes for which `rel` holds, or else those for which it fails.
fn outcomes(rel: Rel, holds: bool) -> u8 {
    let holding = match rel {
        Rel::Eq | Rel::FEq => EQUAL,
        Rel::Ne => LESS | GREATER,
        Rel::FNe => LESS | GREATER | UNORDERED,
        Rel::Lt | Rel::ULt | Rel::FLt => LESS,
        Rel::Le | Rel::ULe | Rel::FLe => LESS | EQUAL,
        Rel::Gt | Rel::UGt | Rel::FGt => GREATER,
        Rel::Ge | Rel::UGe | Rel::FGe => GREATER | EQUAL,
    };
    let all = LESS | EQUAL | GREATER | if rel.is_float() { UNORDERED } else { 0 };
    if holds { holding } else { all & !holding }
}

/// A comparison of some variable with `other`.
#[derive(Clone, Copy)]
struct Fact {
    other: Operand,
    outcomes: u8,
    is_unsigned: bool,
    /// The variable's range from here on.
    range: Interval,
    earlier: Option<u32>,
}

pub(super) struct Knowledge {
    /// What each variable's definition allows.
    pub(super) ranges: SecondaryMap<Var, Interval>,
    latest: Scopes<Var, Option<u32>>,
    facts: Vec<Fact>,
}

impl Knowledge {
    pub(super) fn new(var_bound: usize) -> Knowledge {
        let ranges = table(var_bound, Interval::TOP);
        Knowledge {
            ranges,
            latest: Scopes::new(var_bound, None),
            facts: Vec::with_capacity(TYPICAL_FACTS),
        }
    }

    /// Moves to the next block in preorder, and forgets what its dominators did not show.
    pub(super) fn enter(&mut self, depth: u32) {
        self.latest.enter(depth);
    }

    /// An empty range means dead code, of which nothing need be known.
    pub(super) fn define(&mut self, var: Var, range: Interval) {
        self.ranges[var] = if range == Interval::BOTTOM { Interval::TOP } else { range };
    }

    #[inline]
    pub(super) fn range(&self, operand: Operand) -> Interval {
        match operand {
            Operand::Const(value) => Interval::of(value),
            Operand::Var(var) => match self.latest.get(var) {
                Some(fact) => self.facts[fact as usize].range,
                None => self.ranges[var],
            },
        }
    }

    pub(super) fn assume(&mut self, condition: Condition) {
        let [a, b] = condition.args;
        self.learn(a, b, condition);
        self.learn(b, a, Condition { rel: condition.rel.swapped(), ..condition });
    }

    fn learn(&mut self, subject: Operand, other: Operand, condition: Condition) {
        let Operand::Var(var) = subject else { return };
        let mut range = self.range(subject);
        if let Some(rel) = condition.relation().filter(|rel| !rel.is_float()) {
            let refined = range.refined(rel, &self.range(other), Overflow::Wrap);
            range = if refined == Interval::BOTTOM { range } else { refined };
        }
        let (outcomes, is_unsigned) =
            (outcomes(condition.rel, condition.holds), condition.rel.is_unsigned());
        self.facts.push(Fact {
            other,
            outcomes,
            is_unsigned,
            range,
            earlier: self.latest.get(var),
        });
        self.latest.set(var, Some(self.facts.len() as u32 - 1));
    }

    /// Whether `condition` holds here, if that is known.
    pub(super) fn decide(&self, condition: Condition) -> Option<bool> {
        let Condition { mut rel, args: [mut a, mut b], holds } = condition;
        if a.as_var().is_none() {
            (rel, a, b) = (rel.swapped(), b, a);
        }
        // The ranges may settle it.
        let ranges = [self.range(a), self.range(b)];
        if let Some(truth) = decide_by_ranges(rel, ranges) {
            return Some(truth == holds);
        }
        // Otherwise earlier comparisons of the same pair rule out some outcomes.
        let are_natural = ranges.iter().all(|range| range.bounds().is_some_and(|it| it.0 >= 0));
        let mut possible = outcomes(rel, true) | outcomes(rel, false);
        let fact = |index: Option<u32>| index.map(|index| &self.facts[index as usize]);
        let facts =
            std::iter::successors(fact(self.latest.get(a.as_var()?)), |it| fact(it.earlier));
        for fact in facts.take(MAX_LOOKBACK).filter(|fact| fact.other == b) {
            // The signed and the unsigned order agree on natural numbers, and on equality.
            let carries_over = fact.is_unsigned == rel.is_unsigned() || are_natural;
            let either_side =
                if carries_over || fact.outcomes == EQUAL { 0 } else { LESS | GREATER };
            possible &= fact.outcomes | either_side;
        }
        let wanted = outcomes(rel, holds);
        let may_hold = possible & wanted != 0;
        let may_fail = possible & !wanted != 0;
        if may_hold && may_fail { None } else { Some(may_hold) }
    }
}

/// Whether `rel` holds of any two values from `ranges`, if it is the same for all.
pub(super) fn decide_by_ranges(rel: Rel, ranges: [Interval; 2]) -> Option<bool> {
    if rel.is_float() || ranges == [Interval::TOP; 2] {
        return None;
    }
    let truth = Interval::evaluate(Op::Compare(rel), &ranges);
    [false, true].into_iter().find(|&it| truth == Interval::of(Const::Bool(it)))
}
