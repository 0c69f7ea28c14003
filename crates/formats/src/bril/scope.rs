//! The variables and labels of the function that is being read. Both may be used before the
//! instruction or label that defines them.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};
use optc_ir::entity::SecondaryMap;
use optc_ir::{Block, Function, FunctionBuilder, Type, Var};

use super::syntax::{Fault, Span};

/// A word that stands for `name`. A short name is its own key, so two of those need no comparing.
#[inline]
fn key_of(name: &str, hasher: &DefaultHashBuilder) -> u64 {
    let quarter = |bytes: &[u8; 4]| u64::from(u32::from_le_bytes(*bytes));
    let bytes = name.as_bytes();
    let packed = match (bytes.first_chunk(), bytes.last_chunk()) {
        _ if bytes.len() > SHORT => return hasher.hash_one(name) | 1 << 63,
        (Some(first), Some(last)) => quarter(first) | quarter(last) << (8 * (bytes.len() - 4)),
        _ => bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    };
    packed | (bytes.len() as u64) << 56
}

/// The most bytes in a short name.
const SHORT: usize = 7;

/// Finds variables by name. The tables hold only ids: the function has the names.
#[derive(Default)]
pub(super) struct Variables {
    by_name: HashTable<(u64, Var)>,
    hasher: DefaultHashBuilder,
    /// The variables whose type is known. The others hold a stand-in.
    typed: SecondaryMap<Var, bool>,
    /// For a variable, the one that `set` writes and `get` reads.
    shadows: HashMap<Var, Var>,
}

impl Variables {
    pub(super) fn with_capacity(count: usize) -> Variables {
        let mut variables =
            Variables { by_name: HashTable::with_capacity(count), ..Variables::default() };
        variables.typed.resize(count);
        variables
    }

    #[inline]
    pub(super) fn named(&mut self, builder: &mut FunctionBuilder, name: &str) -> Var {
        let (func, key) = (&*builder.func(), key_of(name, &self.hasher));
        let is_it =
            |&(other, var): &_| other == key && (name.len() <= SHORT || name_of(func, var) == name);
        let hash = self.hasher.hash_one(key);
        if let Some(&(_, var)) = self.by_name.find(hash, is_it) {
            return var;
        }
        let var = builder.var(name, Type::INT);
        self.by_name.insert_unique(hash, (key, var), |&(key, _)| self.hasher.hash_one(key));
        var
    }

    pub(super) fn shadow(&mut self, builder: &mut FunctionBuilder, name: &str) -> Var {
        let var = self.named(builder, name);
        *self.shadows.entry(var).or_insert_with(|| builder.var(&format!("{name}.in"), Type::INT))
    }

    #[inline]
    pub(super) fn type_of(&self, func: &Function, var: Var) -> Option<Type> {
        self.typed[var].then(|| func[var].ty)
    }

    /// Gives `var` its type, unless it has another.
    #[inline]
    pub(super) fn declare(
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
pub(super) fn name_of(func: &Function, var: Var) -> &str {
    func.var_name(var).unwrap_or_default()
}

/// Finds blocks by their labels.
#[derive(Default)]
pub(super) struct Labels {
    by_name: HashTable<Block>,
    hasher: DefaultHashBuilder,
    first_mentions: Vec<(Block, Span)>,
    defined: SecondaryMap<Block, bool>,
}

impl Labels {
    pub(super) fn named(&mut self, builder: &mut FunctionBuilder, name: &str, at: &Span) -> Block {
        let (func, hash) = (&*builder.func(), self.hasher.hash_one(name));
        if let Some(&block) = self.by_name.find(hash, |&block| label_of(func, block) == name) {
            return block;
        }
        let block = builder.block(name);
        let func = &*builder.func();
        self.by_name.insert_unique(hash, block, |&old| self.hasher.hash_one(label_of(func, old)));
        self.first_mentions.push((block, at.clone()));
        block
    }

    /// Notes the label of `block`, and says whether it is the first.
    pub(super) fn define(&mut self, block: Block) -> bool {
        !std::mem::replace(&mut self.defined[block], true)
    }

    /// The first jump to a label that does not exist.
    pub(super) fn undefined(&self, func: &Function) -> Option<Fault> {
        let (block, span) = self.first_mentions.iter().find(|(block, _)| !self.defined[*block])?;
        let message = format!("this function has no label `.{}`", label_of(func, *block));
        Some(Fault::new(span.clone(), message))
    }
}

fn label_of(func: &Function, block: Block) -> &str {
    func[block].name.map_or("", |name| &func[name])
}
