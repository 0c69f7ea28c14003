//! Union-find, on disjoint sets of dense ids.

use cranelift_entity::EntityRef;

/// A partition of the ids below a bound into sets, each named by one of its members.
#[derive(Clone, Debug)]
pub struct UnionFind<K> {
    parent: Vec<K>,
}

impl<K: EntityRef> UnionFind<K> {
    /// Every id in a set of its own.
    pub fn new(bound: usize) -> Self {
        UnionFind { parent: (0..bound).map(K::new).collect() }
    }

    /// The name of the set that holds `key`. Path halving keeps it logarithmic on average.
    #[inline]
    pub fn find(&mut self, mut key: K) -> K {
        while self.parent[key.index()] != key {
            self.parent[key.index()] = self.parent[self.parent[key.index()].index()];
            key = self.parent[key.index()];
        }
        key
    }

    /// Adds the set of `other` to the set of `keeper`, which keeps its name. It says whether the
    /// two were different.
    #[inline]
    pub fn union(&mut self, keeper: K, other: K) -> bool {
        let (keeper, other) = (self.find(keeper), self.find(other));
        self.parent[other.index()] = keeper;
        keeper != other
    }
}
