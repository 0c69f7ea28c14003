//! The variables and labels of the function that is being read. Both may be used before the
//! instruction or label that defines them.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};
use optc_ir::entity::SecondaryMap;
use optc_ir::{Block, Function, FunctionBuilder, Type, Var};

use crate::syntax::{Fault, Span};

/// A word that stands for `name`, with its last byte lowest. A short name is its own key, so two of
/// those need no comparing.
#[inline]
fn key_of(name: &str, hasher: &DefaultHashBuilder) -> u64 {
    let quarter = |bytes: &[u8; 4]| u64::from(u32::from_le_bytes(*bytes));
    let Some((&last, stem)) = name.as_bytes().split_last() else { return 0 };
    let packed = match (stem.first_chunk(), stem.last_chunk()) {
        _ if name.len() > MAX_SHORT_BYTES => hasher.hash_one(stem) | 1 << 55,
        (Some(head), Some(tail)) => quarter(head) | quarter(tail) << (8 * (stem.len() - 4)),
        _ => stem.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    };
    (packed | (name.len() as u64) << 48) << 8 | u64::from(last)
}

/// Puts `t120` to `t129` side by side, since front ends number their names in order and a large
/// table misses the cache otherwise. The top bits, which tell neighbours apart, still differ.
#[inline]
fn hash_of(key: u64, hasher: &DefaultHashBuilder) -> u64 {
    hasher.hash_one(key >> 8).wrapping_add(key & 0xFF) ^ key << 57
}

/// The most bytes in a short name.
const MAX_SHORT_BYTES: usize = 7;

/// Finds ids by name. It holds no text: the function has the names.
struct NameTable<Id> {
    entries: HashTable<(u64, Id)>,
    hasher: DefaultHashBuilder,
}

impl<Id: Copy> NameTable<Id> {
    fn with_capacity(count: usize) -> NameTable<Id> {
        NameTable { entries: HashTable::with_capacity(count), hasher: Default::default() }
    }

    /// The id called `name`, or else the key to insert it by.
    #[inline]
    fn find<'a>(&self, name: &str, name_of: impl Fn(Id) -> &'a str) -> Result<Id, u64> {
        let key = key_of(name, &self.hasher);
        let is_it = |&(other, id): &_| {
            other == key && (name.len() <= MAX_SHORT_BYTES || name_of(id) == name)
        };
        self.entries.find(hash_of(key, &self.hasher), is_it).map(|&(_, id)| id).ok_or(key)
    }

    #[inline]
    fn insert(&mut self, key: u64, id: Id) -> Id {
        let hash = |&(key, _): &(u64, Id)| hash_of(key, &self.hasher);
        self.entries.insert_unique(hash(&(key, id)), (key, id), hash);
        id
    }
}

/// Finds variables by name.
pub(crate) struct Variables {
    by_name: NameTable<Var>,
    /// The variables whose type is known. The others hold a stand-in.
    typed: SecondaryMap<Var, bool>,
    /// For a variable, the one that `set` writes and `get` reads.
    shadows: HashMap<Var, Var>,
}

impl Variables {
    pub(crate) fn with_capacity(count: usize) -> Variables {
        let mut typed = SecondaryMap::new();
        typed.resize(count);
        Variables { by_name: NameTable::with_capacity(count), typed, shadows: HashMap::new() }
    }

    #[inline]
    pub(crate) fn named(&mut self, builder: &mut FunctionBuilder, name: &str) -> Var {
        let func = &*builder.func();
        let found = self.by_name.find(name, |var| name_of(func, var));
        found.unwrap_or_else(|key| self.by_name.insert(key, builder.var(name, Type::INT)))
    }

    pub(crate) fn shadow(&mut self, builder: &mut FunctionBuilder, name: &str) -> Var {
        let var = self.named(builder, name);
        *self.shadows.entry(var).or_insert_with(|| builder.var(&format!("{name}.in"), Type::INT))
    }

    #[inline]
    pub(crate) fn type_of(&self, func: &Function, var: Var) -> Option<Type> {
        self.typed[var].then(|| func[var].ty)
    }

    /// Gives `var` its type, unless it has another.
    #[inline]
    pub(crate) fn declare(
        &mut self,
        func: &mut Function,
        var: Var,
        ty: Type,
    ) -> Result<(), String> {
        if !std::mem::replace(&mut self.typed[var], true) {
            func[var].ty = ty;
        } else if func[var].ty != ty {
            let (name, earlier) = (name_of(func, var), func[var].ty);
            return Err(format!(
                "`{name}` cannot be {ty}: expected {earlier}, its type earlier on"
            ));
        }
        Ok(())
    }
}

/// The name of a variable that was read from Bril.
#[inline]
pub(crate) fn name_of(func: &Function, var: Var) -> &str {
    func.var_name(var).unwrap_or_default()
}

/// Finds blocks by their labels.
pub(crate) struct Labels {
    by_name: NameTable<Block>,
    first_mentions: Vec<(Block, Span)>,
    defined: SecondaryMap<Block, bool>,
}

impl Labels {
    pub(crate) fn with_capacity(count: usize) -> Labels {
        Labels {
            by_name: NameTable::with_capacity(count),
            first_mentions: Vec::with_capacity(count),
            defined: SecondaryMap::with_capacity(count),
        }
    }

    pub(crate) fn named(&mut self, builder: &mut FunctionBuilder, name: &str, at: &Span) -> Block {
        let func = &*builder.func();
        self.by_name.find(name, |block| label_of(func, block)).unwrap_or_else(|key| {
            let block = self.by_name.insert(key, builder.block(name));
            self.first_mentions.push((block, at.clone()));
            block
        })
    }

    /// Notes the label of `block`, and says whether it is the first.
    pub(crate) fn define(&mut self, block: Block) -> bool {
        !std::mem::replace(&mut self.defined[block], true)
    }

    /// The first jump to a label that does not exist.
    pub(crate) fn undefined(&self, func: &Function) -> Option<Fault> {
        let (block, span) = self.first_mentions.iter().find(|(block, _)| !self.defined[*block])?;
        let message = format!("this function has no label `.{}`", label_of(func, *block));
        Some(Fault::new(span.clone(), message))
    }
}

fn label_of(func: &Function, block: Block) -> &str {
    func[block].name.map_or("", |name| &func[name])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_of_any_length_stay_apart() {
        let spell = |length, bits: u32| -> String {
            (0..length).map(|at| if bits >> at & 1 == 0 { '0' } else { 'p' }).collect()
        };
        let names: Vec<_> =
            (0..=10).flat_map(|length| (0..1 << length).map(move |it| spell(length, it))).collect();
        let mut table = NameTable::<usize>::with_capacity(0);
        for (id, name) in names.iter().enumerate() {
            let key = table.find(name, |id| &names[id]).expect_err("it is new");
            table.insert(key, id);
        }
        for (id, name) in names.iter().enumerate() {
            assert_eq!(table.find(name, |id| &names[id]), Ok(id));
        }
    }
}
