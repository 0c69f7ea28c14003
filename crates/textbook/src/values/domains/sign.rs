//! The flat lattice of signs.

use std::fmt;

use optc_analysis::dataflow::Lattice;
use optc_analysis::piecewise::{Pieces, Piecewise, Range, join_flat, operations_by_pieces};
use optc_analysis::{Overflow, ValueDomain};
use smallvec::smallvec;

/// The sign of an integer. It is spelled `-`, `0`, `+`, `top` or `bot`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sign {
    /// It has no value yet.
    Bottom,
    /// It is below zero.
    Negative,
    /// It is zero, or false.
    Zero,
    /// It is above zero, or true.
    Positive,
    /// It may have any sign.
    Top,
}

impl Lattice for Sign {
    fn join(&mut self, other: &Sign) -> bool {
        join_flat(self, other)
    }
}

impl Piecewise for Sign {
    fn pieces(&self, overflow: Overflow) -> Pieces {
        let (low, high) = match self {
            Sign::Bottom => return Pieces::new(),
            Sign::Negative => (i64::MIN, -1),
            Sign::Zero => (0, 0),
            Sign::Positive => (1, i64::MAX),
            Sign::Top => (i64::MIN, i64::MAX),
        };
        smallvec![Range::between(low, high, overflow)]
    }

    fn covering(range: Range) -> Sign {
        match (range.low, range.high) {
            (_, ..0) => Sign::Negative,
            (0, 0) => Sign::Zero,
            (1.., _) => Sign::Positive,
            _ => Sign::Top,
        }
    }
}

impl ValueDomain for Sign {
    const BOTTOM: Sign = Sign::Bottom;
    const TOP: Sign = Sign::Top;

    operations_by_pieces!();
}

impl fmt::Display for Sign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Sign::Bottom => "bot",
            Sign::Negative => "-",
            Sign::Zero => "0",
            Sign::Positive => "+",
            Sign::Top => "top",
        })
    }
}
