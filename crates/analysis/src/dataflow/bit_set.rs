//! Sets of small numbers, combined a word at a time.

use std::ops::Range;

use bitvec::vec::BitVec;

const WORD: usize = u64::BITS as usize;

/// A set of the numbers below a bound. Sets that are combined must have the same bound.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct BitSet(BitVec<u64>);

impl BitSet {
    /// The set of none of the numbers below `bound`.
    pub fn empty(bound: usize) -> BitSet {
        BitSet(BitVec::repeat(false, bound))
    }

    /// The set of all the numbers below `bound`.
    pub fn full(bound: usize) -> BitSet {
        let mut bits = BitVec::repeat(true, bound);
        bits.set_uninitialized(false);
        BitSet(bits)
    }

    /// How many words a set with this bound takes.
    pub(crate) fn words(bound: usize) -> usize {
        bound.div_ceil(WORD)
    }

    /// How many bytes the set takes.
    pub(super) fn footprint(&self) -> usize {
        size_of::<Self>() + size_of_val(self.0.as_raw_slice())
    }

    /// Whether `member` is in the set.
    #[inline]
    pub fn contains(&self, member: usize) -> bool {
        self.0.as_raw_slice()[member / WORD] >> (member % WORD) & 1 == 1
    }

    /// Adds `member`.
    #[inline]
    pub fn insert(&mut self, member: usize) {
        self.0.as_raw_mut_slice()[member / WORD] |= 1 << (member % WORD);
    }

    /// Takes out `member`.
    #[inline]
    pub fn remove(&mut self, member: usize) {
        self.0.as_raw_mut_slice()[member / WORD] &= !(1 << (member % WORD));
    }

    /// The least member within `range`.
    pub fn first_in(&self, range: Range<usize>) -> Option<usize> {
        let mut from = range.start;
        while from < range.end {
            match self.0.as_raw_slice()[from / WORD] >> (from % WORD) {
                0 => from += WORD - from % WORD,
                rest => {
                    let first = from + rest.trailing_zeros() as usize;
                    return (first < range.end).then_some(first);
                }
            }
        }
        None
    }

    /// The members, in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        let next = |from| self.first_in(from..self.0.len());
        std::iter::successors(next(0), move |member| next(member + 1))
    }

    /// Takes the members of `other` in place of its own.
    pub fn copy_from(&mut self, other: &BitSet) {
        self.0.as_raw_mut_slice().copy_from_slice(other.0.as_raw_slice());
    }

    /// Adds the members of `other`, and says whether any was new.
    pub fn union_with(&mut self, other: &BitSet) -> bool {
        self.combine(other, |a, b| a | b)
    }

    /// Keeps only the members of `other`, and says whether any was lost.
    pub fn intersect_with(&mut self, other: &BitSet) -> bool {
        self.combine(other, |a, b| a & b)
    }

    #[inline]
    fn combine(&mut self, other: &BitSet, combine: impl Fn(u64, u64) -> u64) -> bool {
        debug_assert_eq!(self.0.len(), other.0.len());
        let mut flipped = 0;
        for (word, &theirs) in self.0.as_raw_mut_slice().iter_mut().zip(other.0.as_raw_slice()) {
            let combined = combine(*word, theirs);
            flipped |= *word ^ combined;
            *word = combined;
        }
        flipped != 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn first_in_looks_across_words_and_keeps_to_its_range() {
        let mut set = BitSet::empty(200);
        [3, 130].into_iter().for_each(|member| set.insert(member));
        assert_eq!(set.first_in(0..200), Some(3));
        assert_eq!(set.first_in(4..200), Some(130));
        assert_eq!(set.first_in(4..130), None);
        assert_eq!(set.first_in(200..200), None);
    }

    #[test]
    fn combining_reports_only_real_changes() {
        let mut set = BitSet::empty(70);
        (0..70).for_each(|member| set.insert(member));
        assert!(!set.union_with(&BitSet::full(70)));
        set.remove(69);
        assert!(!set.intersect_with(&BitSet::full(70)));
        assert!(set.union_with(&BitSet::full(70)));
        assert!(set.intersect_with(&BitSet::empty(70)));
        assert!(!set.contains(69));
    }
}
