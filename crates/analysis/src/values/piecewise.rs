//! Domains whose values are unions of ranges.
//!
//! Such a domain says only how to split a value into ranges and how to cover a range. Operations
//! work on every pair of pieces and join what comes out, so they are sound and monotone because
//! [`Range`]'s are.

use optc_ir::{Op, Rel};
use smallvec::SmallVec;

pub use super::range::Range;
use super::{Overflow, ValueDomain};

/// The ranges that make up one value.
pub type Pieces = SmallVec<[Range; 2]>;

/// A domain whose values are unions of ranges.
pub trait Piecewise: ValueDomain {
    /// Ranges that together hold just the integers that this stands for.
    fn pieces(&self, overflow: Overflow) -> Pieces;

    /// The least value that covers `range`.
    fn covering(range: Range) -> Self;
}

fn covering_all<D: Piecewise>(ranges: impl Iterator<Item = Option<Range>>) -> D {
    let mut value = D::BOTTOM;
    for range in ranges.flatten() {
        value.join(&D::covering(range));
    }
    value
}

fn pairwise<D: Piecewise>(
    [a, b]: [&D; 2],
    overflow: Overflow,
    operation: impl Fn(Range, Range) -> Option<Range>,
) -> D {
    let (left, right) = (a.pieces(overflow), b.pieces(overflow));
    let pairs = left.iter().flat_map(|&a| right.iter().map(move |&b| (a, b)));
    covering_all(pairs.map(|(a, b)| operation(a, b)))
}

/// [`ValueDomain::evaluate`], piece by piece.
pub fn evaluate<D: Piecewise>(op: Op, args: &[D], overflow: Overflow) -> D {
    match args {
        [a] => covering_all(a.pieces(overflow).iter().map(|a| a.unary(op, overflow))),
        [a, b] => pairwise([a, b], overflow, |a, b| a.binary(op, b, overflow)),
        _ => D::TOP,
    }
}

/// [`ValueDomain::refined`], piece by piece.
pub fn refined<D: Piecewise>(a: &D, rel: Rel, b: &D, overflow: Overflow) -> D {
    pairwise([a, b], overflow, |a, b| a.related(rel, b))
}

/// The join of a lattice with nothing between its values and its top.
pub fn join_flat<D: ValueDomain + Copy>(ours: &mut D, theirs: &D) -> bool {
    let rises = ours != theirs && *ours != D::TOP && *theirs != D::BOTTOM;
    if rises {
        *ours = if *ours == D::BOTTOM { *theirs } else { D::TOP };
    }
    rises
}

/// The methods of [`ValueDomain`] that follow from [`Piecewise`] and `Display`.
#[doc(hidden)]
#[macro_export]
macro_rules! operations_by_pieces {
    () => {
        fn of(value: optc_ir::Const) -> Self {
            Range::of(value).map_or(Self::TOP, Self::covering)
        }

        fn evaluate(op: optc_ir::Op, args: &[Self]) -> Self {
            $crate::piecewise::evaluate(op, args, Overflow::Wrap)
        }

        fn evaluate_unbounded(op: optc_ir::Op, args: &[Self]) -> Self {
            $crate::piecewise::evaluate(op, args, Overflow::Unbounded)
        }

        fn describe(&self, _: &$crate::Description<'_>) -> Option<String> {
            (*self != Self::TOP).then(|| self.to_string())
        }

        fn refined(&self, rel: optc_ir::Rel, other: &Self, overflow: Overflow) -> Self {
            $crate::piecewise::refined(self, rel, other, overflow)
        }
    };
}

pub use operations_by_pieces;
