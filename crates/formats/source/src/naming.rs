//! Unique names that a format can spell, for variables, labels and functions.
//!
//! In the IR a name may repeat, be absent, or come from a format with other rules. Names are given
//! in two rounds. First each entity, in order, keeps its source name if that is valid and free.
//! Only then do the others get made-up names, which therefore never displace a source name.

use std::ops::Index;

use optc_ir::entity::{EntityRef, EntitySet, SecondaryMap};
use optc_ir::{Block, Declarations, FuncId, Function, Linkage, Op, UniqueName, UniqueNames, Var};

/// The names that a format can spell. Every format allows `_`, ASCII letters and later digits.
#[derive(Clone, Copy, Debug)]
pub struct Spelling {
    /// Whether a name may start with a character.
    pub starts: fn(char) -> bool,
    /// Whether a name may go on with a character.
    pub continues: fn(char) -> bool,
    /// Whether a well-formed name is a keyword, or is otherwise spoken for.
    pub is_reserved: fn(&str) -> bool,
}

impl Spelling {
    /// Whether `name` can be written as it is.
    #[inline]
    pub fn allows(&self, name: &str) -> bool {
        let is_usual = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
        let mut chars = name.chars();
        chars.next().is_some_and(self.starts)
            && (name.bytes().all(is_usual) || chars.all(self.continues))
            && !(self.is_reserved)(name)
    }

    /// `name` with `_` for each character that cannot be written.
    fn repair(&self, name: &str, repaired: &mut String) {
        repaired.clear();
        repaired.extend(name.chars().map(|c| if (self.continues)(c) { c } else { '_' }));
        if !repaired.starts_with(self.starts) {
            repaired.insert(0, '_');
        }
    }
}

/// One name space. Index it by an entity to get the name, which is empty if it was given none.
#[derive(Debug)]
pub struct Names<K: EntityRef> {
    spelling: Spelling,
    space: UniqueNames,
    given: SecondaryMap<K, UniqueName>,
}

impl Names<Var> {
    /// Names the variables that `func` mentions, avoiding the `reserved` names. Parameters, inputs
    /// and live-out variables have the first claim; those without a name become `t1`, `t2`, ...
    pub fn of_variables<'a>(
        func: &Function,
        spelling: Spelling,
        reserved: impl IntoIterator<Item = &'a str>,
    ) -> Names<Var> {
        let order = variables_by_claim(func);
        let mut names = Names::new(spelling, func.var_bound(), order.len());
        reserved.into_iter().for_each(|name| names.reserve(name));
        names.assign(order.into_iter().map(|var| (var, func.var_name(var))), "t");
        names
    }
}

impl Names<Block> {
    /// Names `blocks`. Those without a name become `prefix` and a number.
    pub fn of_blocks(
        func: &Function,
        blocks: impl IntoIterator<Item = Block>,
        spelling: Spelling,
        prefix: &str,
    ) -> Names<Block> {
        let mut names = Names::new(spelling, func.block_bound(), func.layout.len());
        let source_name = |block: Block| func[block].name.map(|name| &func[name]);
        names.assign(blocks.into_iter().map(|block| (block, source_name(block))), prefix);
        names
    }
}

impl Names<FuncId> {
    /// Names the functions. Those that other code knows have the first claim.
    pub fn of_functions(decls: &Declarations, spelling: Spelling) -> Names<FuncId> {
        let mut order: Vec<_> = decls.functions.iter().collect();
        order.sort_by_key(|(_, decl)| decl.linkage == Linkage::Internal);
        let mut names = Names::new(spelling, order.len(), order.len());
        names.assign(order.into_iter().map(|(id, decl)| (id, Some(decl.name.as_str()))), "f");
        names
    }
}

impl<K: EntityRef> Names<K> {
    /// An empty name space for about `count` entities, whose indices are below `bound`.
    pub fn new(spelling: Spelling, bound: usize, count: usize) -> Names<K> {
        let space = UniqueNames::with_capacity(count);
        Names { spelling, space, given: SecondaryMap::with_capacity(bound) }
    }

    /// Keeps `name` from being given to anything.
    pub fn reserve(&mut self, name: &str) {
        self.space.claim(name);
    }

    /// Names each entity, given with its source name. Those with none get `prefix` and a number.
    pub fn assign<'a>(
        &mut self,
        entities: impl IntoIterator<Item = (K, Option<&'a str>)>,
        prefix: &str,
    ) {
        let mut waiting = Vec::new();
        for (entity, name) in entities {
            let allowed = name.filter(|name| self.spelling.allows(name));
            match allowed.and_then(|name| self.space.claim(name)) {
                Some(claimed) => self.given[entity] = claimed,
                None => waiting.push((entity, name)),
            }
        }
        let mut scratch = String::new();
        for (entity, name) in waiting {
            self.given[entity] = match name {
                Some(name) => self.derive(name, &mut scratch),
                None => self.first_unreserved(|space| space.anonymous(prefix)),
            };
        }
    }

    /// A new name that belongs to no entity: `stem`, or `stem` with a number.
    pub fn fresh(&mut self, stem: &str) -> String {
        let name = self.derive(stem, &mut String::new());
        self.space[name].to_owned()
    }

    /// Takes the nearest name to `wanted` that is free and can be spelled.
    fn derive(&mut self, wanted: &str, repaired: &mut String) -> UniqueName {
        self.spelling.repair(wanted, repaired);
        match self.space.claim(repaired) {
            Some(name) if self.spelling.allows(repaired) => name,
            _ => self.first_unreserved(|space| space.version(repaired, "_")),
        }
    }

    fn first_unreserved(&mut self, next: impl Fn(&mut UniqueNames) -> UniqueName) -> UniqueName {
        loop {
            let name = next(&mut self.space);
            if !(self.spelling.is_reserved)(&self.space[name]) {
                return name;
            }
        }
    }
}

impl<K: EntityRef> Index<K> for Names<K> {
    type Output = str;

    #[inline]
    fn index(&self, entity: K) -> &str {
        &self.space[self.given[entity]]
    }
}

/// The variables that `func` mentions: those that its users know by name, then the others in order
/// of appearance.
fn variables_by_claim(func: &Function) -> Vec<Var> {
    let mut order = Vec::with_capacity(func.var_bound());
    let mut seen = EntitySet::with_capacity(func.var_bound());
    let mut note = |var: Var| {
        if seen.insert(var) {
            order.push(var);
        }
    };
    func.params().iter().copied().for_each(&mut note);
    let inputs = func[func.entry()].insts().filter(|&inst| matches!(func.op(inst), Op::Input(_)));
    inputs.filter_map(|inst| func.result(inst)).for_each(&mut note);
    let exits = func.layout.iter().map(|&block| func[block].terminator());
    let halts = exits.filter(|&inst| func.op(inst) == Op::Halt);
    halts.flat_map(|inst| func.used_vars(inst)).for_each(&mut note);

    for block in func.layout.iter().map(|&block| &func[block]) {
        block.params.iter().copied().for_each(&mut note);
        for inst in block.insts() {
            func.results(inst).iter().copied().for_each(&mut note);
            func.used_vars(inst).for_each(&mut note);
        }
        let edge_args = block.edges.iter().flat_map(|edge| &edge.args);
        edge_args.filter_map(|arg| arg.as_var()).for_each(&mut note);
    }
    order
}

#[cfg(test)]
mod tests {
    use super::*;

    const SPELLING: Spelling = Spelling {
        starts: |c| c == '_' || c.is_ascii_alphabetic(),
        continues: |c| c == '_' || c.is_ascii_alphanumeric(),
        is_reserved: |name| name == "if",
    };

    #[test]
    fn made_up_names_displace_no_source_name() {
        let source = ["x", "x", "", "a.b", "if", "1", "x", "x_1", "t1", "a_b", "g"];
        let mut names = Names::new(SPELLING, source.len(), 0);
        names.reserve("g");
        let vars = (0..source.len()).map(Var::new);
        names.assign(vars.clone().zip(source.map(|name| (!name.is_empty()).then_some(name))), "t");
        let given: Vec<_> = vars.map(|var| &names[var]).collect();
        assert_eq!(given.join(" "), "x x_2 t2 a_b_1 if_1 _1 x_3 x_1 t1 a_b g_1");
        assert_eq!([names.fresh("x"), names.fresh("y")], ["x_4", "y"]);
    }
}
