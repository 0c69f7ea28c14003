//! The least solution of a system of inclusions between sets of objects.
//!
//! Each object that joins a set is sent once along each of its edges. It also gives each load and
//! store through that set a new edge, which at once carries all that its source has.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::{HashMap, HashSet};
use optc_ir::entity::{PrimaryMap, entity_impl};

use super::object::{Location, Object};
use crate::program::Variable;

/// An unknown set of objects.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Set(u32);
entity_impl!(Set, "set");

/// A load into `value`, or a store of it, at each object of some set.
#[derive(Clone, Copy)]
pub(super) struct Access {
    pub(super) field: Option<Variable>,
    pub(super) value: Set,
    pub(super) is_store: bool,
}

#[derive(Default)]
struct SetData {
    objects: BTreeSet<Object>,
    supersets: Vec<Set>,
    accesses: Vec<Access>,
}

#[derive(Default)]
pub(super) struct Solver {
    sets: PrimaryMap<Set, SetData>,
    locations: HashMap<Location, Set>,
    edges: HashSet<(Set, Set)>,
    pending: Vec<(Set, Object)>,
    effort: usize,
}

impl Solver {
    pub(super) fn fresh(&mut self) -> Set {
        self.sets.push(SetData::default())
    }

    pub(super) fn contents(&mut self, location: Location) -> Set {
        *self.locations.entry(location).or_insert_with(|| self.sets.push(SetData::default()))
    }

    pub(super) fn insert(&mut self, set: Set, object: Object) {
        self.pending.push((set, object));
    }

    pub(super) fn include(&mut self, subset: Set, superset: Set) {
        if subset != superset && self.edges.insert((subset, superset)) {
            let data = &mut self.sets[subset];
            data.supersets.push(superset);
            self.pending.extend(data.objects.iter().map(|&object| (superset, object)));
        }
    }

    /// Adds an access through `pointer`, before solving starts.
    pub(super) fn access(&mut self, pointer: Set, access: Access) {
        self.sets[pointer].accesses.push(access);
    }

    fn connect(&mut self, location: Location, access: Access) {
        let contents = self.contents(location);
        if access.is_store {
            self.include(access.value, contents);
        } else {
            self.include(contents, access.value);
        }
    }

    /// Solves the system, unless that takes more than `budget` steps.
    pub(super) fn solve(&mut self, budget: usize) -> Option<()> {
        self.propagate(budget)?;
        // A field can be used through any number, even one that is the address of nothing.
        let empty = self.sets.values().filter(|data| data.objects.is_empty());
        for access in empty.flat_map(|data| data.accesses.clone()).collect::<Vec<_>>() {
            access.field.inspect(|&field| self.connect(Location::UnknownField(field), access));
        }
        self.propagate(budget)
    }

    fn propagate(&mut self, budget: usize) -> Option<()> {
        while let Some((set, object)) = self.pending.pop() {
            self.effort += 1;
            if self.effort + self.pending.len() > budget {
                return None;
            }
            let data = &mut self.sets[set];
            if data.objects.insert(object) {
                self.pending.extend(data.supersets.iter().map(|&superset| (superset, object)));
                self.effort += data.accesses.len();
                for access in data.accesses.clone() {
                    let field = access.field.map(|field| Location::Field(object, field));
                    self.connect(field.unwrap_or(Location::Object(object)), access);
                }
            }
        }
        Some(())
    }

    /// The solution of each of `sets` that is not empty.
    pub(super) fn read<K: Ord>(
        &self,
        sets: impl IntoIterator<Item = (K, Set)>,
    ) -> BTreeMap<K, BTreeSet<Object>> {
        let solved = sets.into_iter().map(|(key, set)| (key, self.sets[set].objects.clone()));
        solved.filter(|(_, objects)| !objects.is_empty()).collect()
    }

    pub(super) fn locations(&self) -> impl Iterator<Item = (Location, Set)> + '_ {
        self.locations.iter().map(|(&location, &set)| (location, set))
    }
}
