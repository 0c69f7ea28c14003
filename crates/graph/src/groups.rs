//! A list of values for each key, all in one allocation.

use std::marker::PhantomData;
use std::ops::{Index, Range};

use cranelift_entity::EntityRef;

/// An immutable list of values for each key. Index it by a key to get the list.
#[derive(Clone, Debug)]
pub struct Groups<K, V> {
    /// The list of key `k` is `values[starts[k]..starts[k + 1]]`.
    starts: Vec<u32>,
    values: Vec<V>,
    key: PhantomData<K>,
}

impl<K: EntityRef, V: Copy> Groups<K, V> {
    /// Groups `pairs` by their keys, which are below `bound`, keeping the order within each list.
    pub fn new(bound: usize, pairs: &[(K, V)]) -> Self {
        let mut starts = vec![0u32; bound + 1];
        for (key, _) in pairs {
            starts[key.index()] += 1;
        }
        for key in 1..=bound {
            starts[key] += starts[key - 1];
        }
        // Each entry is now the end of its list, and filling from the back turns it into the start.
        let mut values = pairs.first().map_or(Vec::new(), |&(_, any)| vec![any; pairs.len()]);
        for &(key, value) in pairs.iter().rev() {
            starts[key.index()] -= 1;
            values[starts[key.index()] as usize] = value;
        }
        Groups { starts, values, key: PhantomData }
    }

    /// One more than the largest key.
    #[inline]
    pub fn bound(&self) -> usize {
        self.starts.len() - 1
    }

    /// All the lists, end to end.
    #[inline]
    pub fn values(&self) -> &[V] {
        &self.values
    }

    /// Where the list of `key` lies in [`Groups::values`].
    #[inline]
    pub fn range(&self, key: K) -> Range<usize> {
        self.starts[key.index()] as usize..self.starts[key.index() + 1] as usize
    }
}

impl<K: EntityRef, V: Copy> Index<K> for Groups<K, V> {
    type Output = [V];

    #[inline]
    fn index(&self, key: K) -> &[V] {
        &self.values[self.range(key)]
    }
}
