//! What elimination needs of a lattice of sets.

use optc_analysis::dataflow::{BitSet, Intersection, Union};

/// The rest of a lattice of sets: its two ends, and the dual of its join.
#[derive(Clone, Debug)]
pub struct BitVector<S> {
    bottom: S,
    top: S,
    meet: fn(&mut S, &S),
}

impl<S> BitVector<S> {
    /// The lattice from `bottom` to `top`, in which `meet` lowers a state to below another.
    pub fn new(bottom: S, top: S, meet: fn(&mut S, &S)) -> Self {
        BitVector { bottom, top, meet }
    }

    /// The least state.
    pub fn bottom(&self) -> &S {
        &self.bottom
    }

    /// The greatest state.
    pub fn top(&self) -> &S {
        &self.top
    }

    /// Lowers `state` to the greatest state below both it and `other`.
    pub fn meet(&self, state: &mut S, other: &S) {
        (self.meet)(state, other);
    }
}

impl BitVector<Union> {
    /// The sets of `size` facts that hold on some path.
    pub fn union(size: usize) -> Self {
        let (bottom, top) = (Union(BitSet::empty(size)), Union(BitSet::full(size)));
        Self::new(bottom, top, |ours, theirs| _ = ours.0.intersect_with(&theirs.0))
    }
}

impl BitVector<Intersection> {
    /// The sets of `size` facts that hold on every path.
    pub fn intersection(size: usize) -> Self {
        let (bottom, top) = (Intersection(BitSet::full(size)), Intersection(BitSet::empty(size)));
        Self::new(bottom, top, |ours, theirs| _ = ours.0.union_with(&theirs.0))
    }
}
