//! The lattice of intervals, whose chains are long enough to need widening.

use std::fmt;

use super::piecewise::{Pieces, Piecewise, operations_by_pieces};
use super::range::Range;
use super::{Overflow, ValueDomain};
use crate::dataflow::Lattice;

/// The integers between two bounds. It is spelled `[0, 9]`, `[0, +inf]`, `top` or `bot`.
///
/// Where integers wrap, the bounds are exact, and the infinities are only the spelling of the
/// extremes of `i64`. Where they do not, those extremes stand for the infinities.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    low: i64,
    high: i64,
}

impl Interval {
    /// The integers from `low` to `high`, inclusive. It is bottom if there are none.
    pub fn new(low: i64, high: i64) -> Interval {
        if low <= high { Interval { low, high } } else { Interval::BOTTOM }
    }

    /// The least and the greatest member, unless this is bottom.
    pub fn bounds(self) -> Option<(i64, i64)> {
        (self != Interval::BOTTOM).then_some((self.low, self.high))
    }
}

impl Lattice for Interval {
    fn join(&mut self, other: &Interval) -> bool {
        let hull = Interval { low: self.low.min(other.low), high: self.high.max(other.high) };
        std::mem::replace(self, hull) != hull
    }
}

impl Piecewise for Interval {
    fn pieces(&self, overflow: Overflow) -> Pieces {
        self.bounds().map(|(low, high)| Range::between(low, high, overflow)).into_iter().collect()
    }

    fn covering(range: Range) -> Interval {
        let (low, high) = range.clamped();
        Interval { low, high }
    }
}

impl ValueDomain for Interval {
    const BOTTOM: Interval = Interval { low: i64::MAX, high: i64::MIN };
    const TOP: Interval = Interval { low: i64::MIN, high: i64::MAX };
    const WIDENS: bool = true;

    operations_by_pieces!();

    /// A bound that moves goes on to the next threshold, or else to infinity.
    fn widen_to(&mut self, next: &Interval, thresholds: &[i64]) -> bool {
        let old = *self;
        if *self == Interval::BOTTOM {
            return self.join(next);
        }
        if next.low < old.low {
            self.low = thresholds.iter().copied().rfind(|&t| t <= next.low).unwrap_or(i64::MIN);
        }
        if next.high > old.high {
            self.high = thresholds.iter().copied().find(|&t| t >= next.high).unwrap_or(i64::MAX);
        }
        *self != old
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.bounds() {
            None => f.write_str("bot"),
            Some((i64::MIN, i64::MAX)) => f.write_str("top"),
            Some((i64::MIN, high)) => write!(f, "[-inf, {high}]"),
            Some((low, i64::MAX)) => write!(f, "[{low}, +inf]"),
            Some((low, high)) => write!(f, "[{low}, {high}]"),
        }
    }
}
