//! A table whose changes last for one subtree of a walk in preorder.

use std::marker::PhantomData;

use cranelift_entity::EntityRef;

/// A value for each key, as set by the current node of a tree and its ancestors.
///
/// On the dominator tree this is "the nearest definition that dominates here".
#[derive(Clone, Debug)]
pub struct Scopes<K, V> {
    values: Vec<V>,
    undo: Vec<(u32, V)>,
    /// The length of `undo` when each open node was entered.
    marks: Vec<usize>,
    key: PhantomData<K>,
}

impl<K: EntityRef, V: Copy> Scopes<K, V> {
    /// A table in which each key below `bound` has the value `unset`.
    pub fn new(bound: usize, unset: V) -> Self {
        Scopes {
            values: vec![unset; bound],
            undo: Vec::with_capacity(64),
            marks: Vec::with_capacity(32),
            key: PhantomData,
        }
    }

    /// Moves to the next node in preorder, which has `depth` ancestors.
    #[inline]
    pub fn enter(&mut self, depth: u32) {
        if let Some(&mark) = self.marks.get(depth as usize) {
            for (key, old) in self.undo.drain(mark..).rev() {
                self.values[key as usize] = old;
            }
            self.marks.truncate(depth as usize);
        }
        self.marks.push(self.undo.len());
    }

    /// The value of `key`.
    #[inline]
    pub fn get(&self, key: K) -> V {
        self.values[key.index()]
    }

    /// Sets the value of `key` until it is next set, for a key that no other subtree reads first.
    #[inline]
    pub fn set_for_good(&mut self, key: K, value: V) {
        self.values[key.index()] = value;
    }

    /// Sets the value of `key` for the rest of this node and for its descendants.
    #[inline]
    pub fn set(&mut self, key: K, value: V) {
        let old = std::mem::replace(&mut self.values[key.index()], value);
        self.undo.push((key.index() as u32, old));
    }
}
