//! The one generator of unique names, which every writer and view builds on.
//!
//! In the IR a name may repeat or be absent. A user first claims the source's names and only then
//! asks for made-up ones, which therefore never displace a source name.

use std::fmt::Write;
use std::hash::BuildHasher;
use std::ops::Index;

use hashbrown::hash_table::Entry;
use hashbrown::{DefaultHashBuilder, HashTable};

/// Room for this many bytes is set aside for each name.
const USUAL_LENGTH: usize = 8;

/// A name in [`UniqueNames`], which gives its text. The default is the empty name.
#[derive(Clone, Copy, Debug, Default)]
pub struct UniqueName {
    start: u32,
    end: u32,
}

impl UniqueName {
    #[inline]
    fn text_in(self, text: &str) -> &str {
        &text[self.start as usize..self.end as usize]
    }
}

#[derive(Debug)]
struct Taken {
    name: UniqueName,
    /// The last number that was appended to the name to make another.
    last_version: u32,
}

/// One name space. The names are stored end to end, which costs no allocation for each.
#[derive(Debug, Default)]
pub struct UniqueNames {
    text: String,
    taken: HashTable<Taken>,
    hasher: DefaultHashBuilder,
    last_anonymous: u32,
    candidate: String,
}

impl UniqueNames {
    /// An empty name space with room for about `count` names.
    pub fn with_capacity(count: usize) -> UniqueNames {
        UniqueNames {
            text: String::with_capacity(USUAL_LENGTH * count),
            taken: HashTable::with_capacity(count),
            ..UniqueNames::default()
        }
    }

    /// How many names are taken.
    pub fn count(&self) -> usize {
        self.taken.len()
    }

    /// Takes `name` if it is free.
    #[inline]
    pub fn claim(&mut self, name: &str) -> Option<UniqueName> {
        let (taken, was_free) = self.entry(name);
        was_free.then_some(taken.name)
    }

    /// Takes `name`, or shares it with whatever has it.
    pub fn share(&mut self, name: &str) -> UniqueName {
        self.entry(name).0.name
    }

    /// Takes `stem`, `separator` and the next number that makes a free name, as in `x.2`.
    pub fn version(&mut self, stem: &str, separator: &str) -> UniqueName {
        // Resuming where this stem left off keeps a million namesakes linear.
        let last = self.entry(stem).0.last_version;
        let (name, number) = self.numbered(stem, separator, last);
        self.entry(stem).0.last_version = number;
        name
    }

    /// Takes `prefix` and the next number that makes a free name, as in `t7`.
    pub fn anonymous(&mut self, prefix: &str) -> UniqueName {
        let (name, number) = self.numbered(prefix, "", self.last_anonymous);
        self.last_anonymous = number;
        name
    }

    fn numbered(&mut self, stem: &str, separator: &str, mut number: u32) -> (UniqueName, u32) {
        let mut candidate = std::mem::take(&mut self.candidate);
        loop {
            number += 1;
            candidate.clear();
            candidate.extend([stem, separator]);
            write!(candidate, "{number}").expect("a string takes any text");
            if let Some(name) = self.claim(&candidate) {
                self.candidate = candidate;
                return (name, number);
            }
        }
    }

    /// The record of `name`, and whether it had to be made.
    #[inline]
    fn entry(&mut self, name: &str) -> (&mut Taken, bool) {
        let UniqueNames { text, taken, hasher, .. } = self;
        let entry = taken.entry(
            hasher.hash_one(name),
            |taken| taken.name.text_in(text) == name,
            |taken| hasher.hash_one(taken.name.text_in(text)),
        );
        match entry {
            Entry::Occupied(entry) => (entry.into_mut(), false),
            Entry::Vacant(entry) => {
                let start = text.len() as u32;
                text.push_str(name);
                let end = u32::try_from(text.len()).expect("a function's names fit in 4 GiB");
                let taken = Taken { name: UniqueName { start, end }, last_version: 0 };
                (entry.insert(taken).into_mut(), true)
            }
        }
    }
}

impl Index<UniqueName> for UniqueNames {
    type Output = str;

    #[inline]
    fn index(&self, name: UniqueName) -> &str {
        name.text_in(&self.text)
    }
}
