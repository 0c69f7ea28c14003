//! The states that an analysis computes with.

use super::BitSet;

/// A set of states in which any two have a least upper bound. Higher states claim less.
pub trait Lattice: Clone {
    /// Rises to the least state that covers both `self` and `other`, and says whether it rose.
    fn join(&mut self, other: &Self) -> bool;
}

/// The facts that hold on some path.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Union(pub BitSet);

impl Lattice for Union {
    fn join(&mut self, other: &Union) -> bool {
        self.0.union_with(&other.0)
    }
}

/// The facts that hold on every path.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Intersection(pub BitSet);

impl Lattice for Intersection {
    fn join(&mut self, other: &Intersection) -> bool {
        self.0.intersect_with(&other.0)
    }
}

/// Rows of one length, joined place by place.
impl<L: Lattice> Lattice for Vec<L> {
    fn join(&mut self, other: &Vec<L>) -> bool {
        self.iter_mut().zip(other).fold(false, |rose, (ours, theirs)| ours.join(theirs) | rose)
    }
}
