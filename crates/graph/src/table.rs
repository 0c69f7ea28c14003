//! Dense side tables.

use cranelift_entity::{EntityRef, SecondaryMap};

/// A table with `value` for each id below `bound`, so that no write has to enlarge it.
#[inline]
pub fn table<K: EntityRef, V: Clone>(bound: usize, value: V) -> SecondaryMap<K, V> {
    let mut table = SecondaryMap::with_default(value);
    table.resize(bound);
    table
}
