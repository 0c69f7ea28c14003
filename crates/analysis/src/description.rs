//! What an analysis found, in words: the one way in which any of them is shown.

use std::collections::BTreeMap;

use optc_ir::{Block, Declarations, Function, Inst, Operand, Var};

/// What an analysis says in one place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fact {
    /// A set, sorted: `x`, `a + b`, `x@5`, `x = y`.
    Set(Vec<String>),
    /// Items whose order matters.
    List(Vec<String>),
    /// A value for each variable, sorted by name: `Z`, `+`, `[0, +inf]`, `top`, `bot`.
    State(Vec<(String, String)>),
    /// One word or phrase.
    Text(String),
    /// A count.
    Number(u64),
    /// Yes or no.
    Flag(bool),
}

impl Fact {
    /// The [`Fact::State`] with these names and values, in any order. Of two values with one name,
    /// the later is kept.
    pub fn state(values: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>) -> Fact {
        let values = values.into_iter().map(|(name, value)| (name.into(), value.into()));
        Fact::State(BTreeMap::from_iter(values).into_iter().collect())
    }

    /// How many strings it holds.
    pub(crate) fn size(&self) -> usize {
        match self {
            Fact::Set(items) | Fact::List(items) => items.len(),
            Fact::State(values) => 2 * values.len(),
            Fact::Text(_) | Fact::Number(_) | Fact::Flag(_) => 1,
        }
    }
}

/// The part of a function that a [`Fact`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Site {
    /// All of it.
    Function,
    /// A block, or its start.
    Block(Block),
    /// An instruction or a terminator.
    Inst(Inst),
}

/// What [`Analysis::describe`](crate::Analysis::describe) writes to: facts, each with a site and
/// the key of its column. They use the names that the function has, so give it distinct ones first.
#[derive(Debug)]
pub struct Description<'a> {
    /// The function.
    pub func: &'a Function,
    /// Its module's declarations.
    pub decls: &'a Declarations,
    pub(crate) max_items: usize,
    facts: Vec<(Site, &'static str, Fact)>,
}

impl<'a> Description<'a> {
    /// An empty description of `func`.
    pub fn new(func: &'a Function, decls: &'a Declarations) -> Self {
        Description { func, decls, max_items: usize::MAX, facts: Vec::new() }
    }

    /// Makes [`Description::set`] name at most `max_items` members, and count the rest.
    #[must_use]
    pub fn abridged(self, max_items: usize) -> Self {
        Description { max_items, ..self }
    }

    /// The facts, in the order that they were added.
    pub fn into_facts(self) -> Vec<(Site, &'static str, Fact)> {
        self.facts
    }

    /// Adds a fact. Its `key` is in snake case, such as `before` or `back_edges`.
    pub fn add(&mut self, site: Site, key: &'static str, fact: Fact) {
        self.facts.push((site, key, fact));
    }

    /// Adds the [set](Description::set) of `members`, unless there are none.
    pub fn add_set(&mut self, site: Site, key: &'static str, members: Vec<String>) {
        if !members.is_empty() {
            self.add(site, key, self.set(members, |name| name));
        }
    }

    /// The set of the distinct `members`, each spelled by `name`.
    pub fn set<T>(&self, members: impl IntoIterator<Item = T>, name: impl Fn(T) -> String) -> Fact {
        let mut members = members.into_iter().fuse();
        let mut names: Vec<_> = members.by_ref().take(self.max_items).map(name).collect();
        names.sort_unstable();
        names.dedup();
        match members.count() {
            0 => {}
            rest => names.push(format!("and {rest} more")),
        }
        Fact::Set(names)
    }

    /// The name of a variable, or the literal of a constant.
    pub fn operand(&self, operand: impl Into<Operand>) -> String {
        self.func.display_operand(operand.into(), self.decls).to_string()
    }

    /// The name of `block`.
    pub fn block(&self, block: Block) -> String {
        self.func[block].name.map_or_else(|| block.to_string(), |name| self.func[name].to_owned())
    }

    /// What `inst` computes, such as `a + b`.
    pub fn value(&self, inst: Inst) -> String {
        self.func.display_value(inst, self.decls).to_string()
    }

    /// The whole text of `inst`, which is in `block`.
    pub fn inst(&self, block: Block, inst: Inst) -> String {
        if inst == self.func[block].terminator() {
            self.func.display_terminator(block, self.decls).to_string()
        } else {
            self.func.display_inst(inst, self.decls).to_string()
        }
    }

    pub(crate) fn blocks(&self, blocks: impl IntoIterator<Item = Block>) -> Vec<String> {
        blocks.into_iter().map(|block| self.block(block)).collect()
    }

    /// Adds what `words` says of each variable, where the variable is defined.
    pub(crate) fn add_to_definitions(
        &mut self,
        key: &'static str,
        words: impl Fn(&Self, Var) -> Option<String>,
    ) {
        let func = self.func;
        for &block in &func.layout {
            let params = (Site::Block(block), &func[block].params[..]);
            let results = func[block].body.iter().map(|&it| (Site::Inst(it), func.results(it)));
            for (site, vars) in [params].into_iter().chain(results) {
                let about =
                    |&var: &Var| Some(format!("{}: {}", self.operand(var), words(self, var)?));
                self.add_set(site, key, vars.iter().filter_map(about).collect());
            }
        }
    }

    /// Adds a remark on how far the analysis got at `site`.
    pub(crate) fn note(&mut self, site: Site, note: impl Into<String>) {
        self.add(site, "note", Fact::Text(note.into()));
    }
}
