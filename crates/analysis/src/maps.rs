//! Dense maps whose size is known in advance.

use optc_ir::entity::{EntityRef, SecondaryMap};

/// The map that gives every key `value`, with room for those below `bound` so that it never grows.
#[inline]
pub(crate) fn filled<K: EntityRef, V: Clone>(bound: usize, value: V) -> SecondaryMap<K, V> {
    let mut map = SecondaryMap::with_default(value);
    map.resize(bound);
    map
}
