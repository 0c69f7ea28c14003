//! The states that an analysis computes with.

use super::BitSet;

/// A set of states in which any two have a least upper bound. Higher states claim less.
pub trait Lattice: Clone {
    /// Rises to the least state that covers both `self` and `other`, and says whether it rose.
    fn join(&mut self, other: &Self) -> bool;

    /// About how many bytes the state takes, with all that it owns. Limits of effort and memory
    /// count on it, so a state that owns memory should say so.
    fn footprint(&self) -> usize {
        size_of::<Self>()
    }
}

/// The facts that hold on some path.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Union(pub BitSet);

impl Lattice for Union {
    fn join(&mut self, other: &Union) -> bool {
        self.0.union_with(&other.0)
    }

    fn footprint(&self) -> usize {
        self.0.footprint()
    }
}

/// The facts that hold on every path.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Intersection(pub BitSet);

impl Lattice for Intersection {
    fn join(&mut self, other: &Intersection) -> bool {
        self.0.intersect_with(&other.0)
    }

    fn footprint(&self) -> usize {
        self.0.footprint()
    }
}

/// Rows of one length, joined place by place.
impl<L: Lattice> Lattice for Vec<L> {
    fn join(&mut self, other: &Vec<L>) -> bool {
        self.iter_mut().zip(other).fold(false, |rose, (ours, theirs)| ours.join(theirs) | rose)
    }

    fn footprint(&self) -> usize {
        size_of::<Self>() + self.iter().map(L::footprint).sum::<usize>()
    }
}

/// "Not reached" below the states of `L`.
impl<L: Lattice> Lattice for Option<L> {
    fn join(&mut self, other: &Option<L>) -> bool {
        match (self.as_mut(), other) {
            (_, None) => false,
            (Some(ours), Some(theirs)) => ours.join(theirs),
            (None, Some(_)) => {
                self.clone_from(other);
                true
            }
        }
    }

    fn footprint(&self) -> usize {
        self.as_ref().map_or(size_of::<Self>(), L::footprint)
    }
}
