//! The lattice of zero analysis.

use std::fmt;

use optc_analysis::dataflow::Lattice;
use optc_analysis::piecewise::{Pieces, Piecewise, Range, join_flat, operations_by_pieces};
use optc_analysis::{Overflow, ValueDomain};
use smallvec::smallvec;

/// Whether an integer is zero. It is spelled `Z`, `N`, `top` or `bot`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Zeroness {
    /// It has no value yet.
    Bottom,
    /// It is zero, or false.
    Zero,
    /// It is anything else.
    NonZero,
    /// It may be either.
    Top,
}

impl Lattice for Zeroness {
    fn join(&mut self, other: &Zeroness) -> bool {
        join_flat(self, other)
    }
}

impl Piecewise for Zeroness {
    fn pieces(&self, overflow: Overflow) -> Pieces {
        let between = |low, high| Range::between(low, high, overflow);
        match self {
            Zeroness::Bottom => Pieces::new(),
            Zeroness::Zero => smallvec![Range::single(0)],
            Zeroness::NonZero => smallvec![between(i64::MIN, -1), between(1, i64::MAX)],
            Zeroness::Top => smallvec![between(i64::MIN, -1), between(0, 0), between(1, i64::MAX)],
        }
    }

    fn covering(range: Range) -> Zeroness {
        match (range.low, range.high) {
            (0, 0) => Zeroness::Zero,
            (1.., _) | (_, ..0) => Zeroness::NonZero,
            _ => Zeroness::Top,
        }
    }
}

impl ValueDomain for Zeroness {
    const BOTTOM: Zeroness = Zeroness::Bottom;
    const TOP: Zeroness = Zeroness::Top;

    operations_by_pieces!();
}

impl fmt::Display for Zeroness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Zeroness::Bottom => "bot",
            Zeroness::Zero => "Z",
            Zeroness::NonZero => "N",
            Zeroness::Top => "top",
        })
    }
}
