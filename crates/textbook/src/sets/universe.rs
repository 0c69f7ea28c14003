//! The things that the sets of one procedure can hold.

use std::iter::successors;

use optc_analysis::dataflow::BitSet;

use super::access::Slot;
use crate::program::{Proc, Program};
use crate::table::Fact;

/// The position of a thing in its [`Universe`], and so of its bit.
pub(super) type Member = usize;

/// Variables, definitions, expressions or copies, each with the slots that it speaks of.
#[derive(Clone, Debug, Default)]
pub(super) struct Universe {
    names: Vec<String>,
    /// For each slot, the members that speak of it.
    mentions: Vec<Vec<Member>>,
}

impl Universe {
    /// The variables of `proc`, each the member whose number is its slot.
    pub(super) fn of_variables(program: &Program, proc: Proc) -> Universe {
        let mut universe = Universe::default();
        for (slot, variable) in program.scope(proc).enumerate() {
            universe.add(program.name(variable).to_owned(), [slot]);
        }
        universe
    }

    pub(super) fn add(&mut self, name: String, slots: impl IntoIterator<Item = Slot>) -> Member {
        let member = self.len();
        self.names.push(name);
        for slot in slots {
            self.mentions.resize_with(self.mentions.len().max(slot + 1), Vec::new);
            self.mentions[slot].push(member);
        }
        member
    }

    pub(super) fn len(&self) -> usize {
        self.names.len()
    }

    /// The members that speak of `slot`, in rising order.
    pub(super) fn mentioning(&self, slot: Slot) -> &[Member] {
        self.mentions.get(slot).map_or(&[], Vec::as_slice)
    }

    pub(super) fn set(&self, members: impl IntoIterator<Item = Member>) -> BitSet {
        let mut set = BitSet::empty(self.len());
        members.into_iter().for_each(|member| set.insert(member));
        set
    }

    pub(super) fn fact(&self, set: &BitSet) -> Fact {
        self.fact_of(members(set, self.len()))
    }

    pub(super) fn fact_of(&self, members: impl IntoIterator<Item = Member>) -> Fact {
        Fact::Set(self.names(members))
    }

    /// The names of `members`, sorted and each once.
    pub(super) fn names(&self, members: impl IntoIterator<Item = Member>) -> Vec<String> {
        let mut names: Vec<_> = members.into_iter().map(|it| self.names[it].clone()).collect();
        names.sort_unstable();
        names.dedup();
        names
    }
}

/// The members of `set` below `bound`, in rising order.
pub(super) fn members(set: &BitSet, bound: usize) -> impl Iterator<Item = Member> + '_ {
    successors(set.first_in(0..bound), move |&last| set.first_in(last + 1..bound))
}

/// `ours`, but with the first `count` members of `theirs`.
pub(super) fn with_first(count: usize, ours: &BitSet, theirs: &BitSet) -> BitSet {
    let mut set = ours.clone();
    members(ours, count).for_each(|member| set.remove(member));
    members(theirs, count).for_each(|member| set.insert(member));
    set
}
