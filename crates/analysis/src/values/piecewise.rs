//! Domains whose values are unions of ranges.
//!
//! Such a domain says only how to split a value into ranges and how to cover a range. Operations
//! work on every pair of pieces and join what comes out, so they are sound and monotone because
//! [`Range`]'s are.

use optc_ir::{Op, Rel};
use smallvec::SmallVec;

use super::range::Range;
use super::{Overflow, ValueDomain};

pub(super) type Pieces = SmallVec<[Range; 2]>;

pub(super) trait Piecewise: ValueDomain {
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

pub(super) fn evaluate<D: Piecewise>(op: Op, args: &[D], overflow: Overflow) -> D {
    match args {
        [a] => covering_all(a.pieces(overflow).iter().map(|a| a.unary(op, overflow))),
        [a, b] => pairwise([a, b], overflow, |a, b| a.binary(op, b, overflow)),
        _ => D::TOP,
    }
}

pub(super) fn refined<D: Piecewise>(a: &D, rel: Rel, b: &D, overflow: Overflow) -> D {
    pairwise([a, b], overflow, |a, b| a.related(rel, b))
}

/// The methods of [`ValueDomain`] that follow from [`Piecewise`].
macro_rules! operations_by_pieces {
    () => {
        fn of(value: optc_ir::Const) -> Self {
            Range::of(value).map_or(Self::TOP, Self::covering)
        }

        fn evaluate(op: optc_ir::Op, args: &[Self]) -> Self {
            super::piecewise::evaluate(op, args, Overflow::Wrap)
        }

        fn evaluate_unbounded(op: optc_ir::Op, args: &[Self]) -> Self {
            super::piecewise::evaluate(op, args, Overflow::Unbounded)
        }

        fn refined(&self, rel: optc_ir::Rel, other: &Self, overflow: Overflow) -> Self {
            super::piecewise::refined(self, rel, other, overflow)
        }
    };
}

pub(super) use operations_by_pieces;
