//! The lattice of small sets of integers.

use std::fmt;

use optc_analysis::dataflow::Lattice;
use optc_analysis::piecewise::{Pieces, Piecewise, Range, operations_by_pieces};
use optc_analysis::{Overflow, ValueDomain};
use smallvec::smallvec;

/// The integers that a variable may hold, while they are few. It is spelled `{1, 2}`, `top` or
/// `bot`. A set that grows past [`ValueSet::LIMIT`] widens to top, so every chain is short.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ValueSet(Option<Vec<i64>>);

impl ValueSet {
    /// The size of the largest set.
    pub const LIMIT: usize = 64;

    /// The members in ascending order, unless this is top.
    pub fn members(&self) -> Option<&[i64]> {
        self.0.as_deref()
    }
}

impl Lattice for ValueSet {
    fn join(&mut self, other: &ValueSet) -> bool {
        let (Some(ours), Some(theirs)) = (&mut self.0, &other.0) else {
            return self.0.take().is_some();
        };
        let size = ours.len();
        for member in theirs {
            if let Err(place) = ours.binary_search(member) {
                ours.insert(place, *member);
            }
        }
        let rose = ours.len() > size;
        self.limit(ValueSet::LIMIT);
        rose
    }
}

impl Piecewise for ValueSet {
    fn pieces(&self, overflow: Overflow) -> Pieces {
        match self.members() {
            Some(members) => members.iter().map(|&member| Range::single(member.into())).collect(),
            None => smallvec![Range::all(overflow)],
        }
    }

    fn covering(range: Range) -> ValueSet {
        let is_small = range.high.abs_diff(range.low) < ValueSet::LIMIT as u128;
        let members = || (range.low..=range.high).map(|member| member.try_into().ok()).collect();
        if is_small { ValueSet(members()) } else { ValueSet::TOP }
    }
}

impl ValueDomain for ValueSet {
    const BOTTOM: ValueSet = ValueSet(Some(Vec::new()));
    const TOP: ValueSet = ValueSet(None);

    operations_by_pieces!();

    fn limit(&mut self, size: usize) {
        self.0.take_if(|members| members.len() > size);
    }
}

impl fmt::Display for ValueSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.members() {
            None => f.write_str("top"),
            Some([]) => f.write_str("bot"),
            Some(members) => f.debug_set().entries(members).finish(),
        }
    }
}
