//! Arithmetic on ranges of integers, which every domain of integers shares.
//!
//! Bounds are 128 bits wide, so an operation first finds the range of its mathematical results and
//! only then, if integers wrap, brings that back to 64 bits. Truth values count as 0 and 1, and
//! characters as their codes.
//!
//! Operations are monotone in each operand on either side of zero, or have a simple bound there,
//! so most of them split their operands by sign and look at the corners.

use optc_ir::{Const, Op, Rel};

use super::Overflow;

/// The integers from `low` to `high`, of which there is at least one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    /// The least.
    pub low: i128,
    /// The greatest.
    pub high: i128,
}

/// Stands for infinity: no operation with a 64-bit number brings it back inside 64 bits.
const FAR: i128 = 1 << 126;
const MACHINE: Range = Range { low: i64::MIN as i128, high: i64::MAX as i128 };
const NEGATIVE: Range = Range { low: -FAR, high: -1 };
const NATURAL: Range = Range { low: 0, high: FAR };
const POSITIVE: Range = Range { low: 1, high: FAR };
const SHIFT_COUNTS: Range = Range { low: 0, high: i64::BITS as i128 - 1 };
const ZERO: Range = Range::single(0);

impl Range {
    /// The range of one integer.
    pub const fn single(value: i128) -> Range {
        Range { low: value, high: value }
    }

    /// The range between two bounds. Without overflow, the extremes of `i64` mean infinity.
    pub fn between(low: i64, high: i64, overflow: Overflow) -> Range {
        let is_open = overflow == Overflow::Unbounded;
        Range {
            low: if is_open && low == i64::MIN { -FAR } else { low.into() },
            high: if is_open && high == i64::MAX { FAR } else { high.into() },
        }
    }

    /// Every integer.
    pub fn all(overflow: Overflow) -> Range {
        Range::between(i64::MIN, i64::MAX, overflow)
    }

    /// The number that `value` counts as, if it has one.
    pub fn of(value: Const) -> Option<Range> {
        match value {
            Const::Int(number) => Some(Range::single(number.into())),
            Const::Bool(truth) => Some(Range::single(truth.into())),
            Const::Char(character) => Some(Range::single(u32::from(character).into())),
            _ => None,
        }
    }

    /// The bounds, each moved to the nearest `i64`.
    pub(super) fn clamped(self) -> (i64, i64) {
        let clamp = |bound: i128| bound.clamp(MACHINE.low, MACHINE.high) as i64;
        (clamp(self.low), clamp(self.high))
    }

    fn new(low: i128, high: i128) -> Option<Range> {
        (low <= high).then_some(Range { low, high })
    }

    fn value(self) -> Option<i128> {
        (self.low == self.high).then_some(self.low)
    }

    fn meet(self, other: Range) -> Option<Range> {
        Range::new(self.low.max(other.low), self.high.min(other.high))
    }

    /// Covers `piece` of each pair of a part of `self` and a part of `other`. No part of `self`
    /// has both signs, and the parts of `other` lie within `sides`.
    fn by_sign(
        self,
        other: Range,
        sides: [Range; 2],
        piece: impl Fn(Range, Range) -> Option<Range>,
    ) -> Option<Range> {
        let pairs = [NEGATIVE, NATURAL].into_iter().flat_map(|a| sides.map(|b| (a, b)));
        hull(pairs.map(|(a, b)| piece(self.meet(a)?, other.meet(b)?)))
    }

    /// Covers an `operation` whose extremes lie at the bounds of its operands.
    fn corners(self, other: Range, operation: impl Fn(i128, i128) -> i128) -> Range {
        let [a, b] = [self.low, self.high].map(|bound| operation(bound, other.low));
        let [c, d] = [self.low, self.high].map(|bound| operation(bound, other.high));
        Range { low: a.min(b).min(c).min(d), high: a.max(b).max(c).max(d) }
    }

    /// The same numbers modulo the size of `window`, which is a power of two.
    fn wrapped_into(self, window: Range) -> Range {
        let size = window.high - window.low + 1;
        let wrap = |bound: i128| (bound.wrapping_sub(window.low) & (size - 1)) + window.low;
        let is_short = self.high.saturating_sub(self.low) < size;
        Range::new(wrap(self.low), wrap(self.high)).filter(|_| is_short).unwrap_or(window)
    }

    /// Covers the results of `op` on `self`. There are none if it always traps.
    pub(super) fn unary(self, op: Op, overflow: Overflow) -> Option<Range> {
        match op {
            Op::Copy | Op::CharToInt => Some(self),
            Op::IntToChar => self.meet(Range { low: 0, high: u32::from(char::MAX).into() }),
            Op::Neg => ZERO.binary(Op::Sub, self, overflow),
            Op::Not => self.binary(Op::Flag(Rel::Eq), ZERO, overflow),
            _ => Some(Range::all(overflow)),
        }
    }

    /// Covers the results of `op` on `self` and `other`. There are none if it always traps.
    pub(super) fn binary(self, op: Op, other: Range, overflow: Overflow) -> Option<Range> {
        let (signs, divisors) = ([NEGATIVE, NATURAL], [NEGATIVE, POSITIVE]);
        let counts = || other.wrapped_into(SHIFT_COUNTS);
        let exact = match op {
            Op::Add => self.corners(other, i128::saturating_add),
            Op::Sub => self.corners(other, i128::saturating_sub),
            Op::Mul => self.corners(other, i128::saturating_mul),
            Op::MulHigh => self.corners(other, |a, b| a.saturating_mul(b) >> 64),
            Op::Div => self.by_sign(other, divisors, |a, b| Some(a.corners(b, |a, b| a / b)))?,
            Op::Rem => self.by_sign(other, divisors, |a, b| Some(remainder(a, b)))?,
            Op::And | Op::Or | Op::Xor => {
                self.by_sign(other, signs, |a, b| Some(bits(op, a, b)))?
            }
            Op::Shl => self.corners(counts(), |a, count| a.saturating_mul(1 << count)),
            Op::Sar => self.corners(counts(), |a, count| a >> count),
            Op::Shr => {
                self.by_sign(counts(), [ZERO, POSITIVE], |a, b| Some(shift_unsigned(a, b)))?
            }
            Op::Compare(rel) | Op::Flag(rel) | Op::Branch(rel) => self.truth(rel, other)?,
            _ => Range::all(overflow),
        };
        Some(if overflow == Overflow::Wrap { exact.wrapped_into(MACHINE) } else { exact })
    }

    fn truth(self, rel: Rel, other: Range) -> Option<Range> {
        let may_hold = |rel| self.related(rel, other).is_some();
        let must_hold = rel.negated().is_some_and(|opposite| !may_hold(opposite));
        Range::new(must_hold.into(), may_hold(rel).into())
    }

    /// Covers the members of `self` that are in `rel` to some member of `other`.
    pub(super) fn related(self, rel: Rel, other: Range) -> Option<Range> {
        // Read as unsigned, each sign keeps its order, and the negative numbers come last.
        let unsigned = |signed, is_less| {
            self.by_sign(other, [NEGATIVE, NATURAL], |a, b| match (a.low < 0, b.low < 0) {
                (true, true) | (false, false) => a.related(signed, b),
                (_, is_last) => (is_last == is_less).then_some(a),
            })
        };
        match rel {
            Rel::Eq => self.meet(other),
            Rel::Ne => hull([Rel::Lt, Rel::Gt].map(|rel| self.related(rel, other))),
            Rel::Lt => Range::new(self.low, self.high.min(other.high - 1)),
            Rel::Le => Range::new(self.low, self.high.min(other.high)),
            Rel::Gt => Range::new(self.low.max(other.low + 1), self.high),
            Rel::Ge => Range::new(self.low.max(other.low), self.high),
            Rel::ULt => unsigned(Rel::Lt, true),
            Rel::ULe => unsigned(Rel::Le, true),
            Rel::UGt => unsigned(Rel::Gt, false),
            Rel::UGe => unsigned(Rel::Ge, false),
            Rel::FEq | Rel::FNe | Rel::FLt | Rel::FLe | Rel::FGt | Rel::FGe => Some(self),
        }
    }
}

fn hull(ranges: impl IntoIterator<Item = Option<Range>>) -> Option<Range> {
    let both = |a: Range, b: Range| Range { low: a.low.min(b.low), high: a.high.max(b.high) };
    ranges.into_iter().flatten().reduce(both)
}

/// `a % b`, where neither has both signs and `b` is not zero.
fn remainder(a: Range, b: Range) -> Range {
    let sizes = b.corners(b, |bound, _| bound.abs());
    match (a.value(), b.value()) {
        (Some(a), Some(b)) => Range::single(a % b),
        _ if a.high.max(-a.low) < sizes.low => a,
        _ if a.low < 0 => Range { low: a.low.max(1 - sizes.high), high: 0 },
        _ => Range { low: 0, high: a.high.min(sizes.high - 1) },
    }
}

/// And, or, or exclusive or, where neither operand has both signs.
fn bits(op: Op, a: Range, b: Range) -> Range {
    if let (Some(a), Some(b)) = (a.value(), b.value()) {
        return Range::single(match op {
            Op::And => a & b,
            Op::Or => a | b,
            _ => a ^ b,
        });
    }
    let (a, b) = if a.low <= b.low { (a, b) } else { (b, a) };
    // Outside this mask, every bit of either operand is a copy of its sign.
    let largest = a.high.max(b.high).max(!a.low);
    let mask = i128::MAX >> (largest.leading_zeros() - 1);
    let (low, high) = match (op, a.low < 0, b.low < 0) {
        (Op::And, false, _) => (0, a.high.min(b.high)),
        (Op::And, true, false) => (0, b.high),
        (Op::And, true, true) => (!mask, a.high.min(b.high)),
        (Op::Or, false, _) => (b.low, mask),
        (Op::Or, true, false) => (a.low, -1),
        (Op::Or, true, true) => (b.low, -1),
        (_, true, false) => (!mask, -1),
        _ => (0, mask),
    };
    Range { low, high }
}

/// `a` shifted right as an unsigned number, where `a` has one sign and `counts` is zero or positive.
fn shift_unsigned(a: Range, counts: Range) -> Range {
    let unsigned = |a: i128| if a < 0 { a.max(MACHINE.low) + (1 << 64) } else { a };
    if counts == ZERO { a } else { a.corners(counts, |a, count| unsigned(a) >> count) }
}
