//! What the functions of a unit share: one name space, and the static data.

use std::collections::BTreeMap;

use optc_ir::entity::{EntityRef, SecondaryMap};
use optc_ir::{Block, DataId, Declarations, FuncId, GlobalId, Linkage, Module, Shape};
use optc_source::{Names, Spelling, TREE_MAIN, WriteError};

use super::conventions::{ASSERT, FORMAT, PRINT, PRINTLN, UNPARSE_INT, allocator};
use crate::notation::Notation;
use crate::opening::is_in_name;
use crate::{Data, Expr, Func, Unit, Year};

/// The names and data of a unit that is being built.
pub(super) struct Shared<'a> {
    pub(super) decls: &'a Declarations,
    pub(super) year: Year,
    /// The notation, if this is a fragment.
    pub(super) fragment: Option<Notation>,
    /// The entry function, if it has to be made into `_Imain_paai`.
    pub(super) foreign_entry: Option<FuncId>,
    /// Functions, data and labels. Its entities are the blocks of all functions, end to end.
    names: Names<Block>,
    /// Where each function's blocks start among those.
    first_blocks: SecondaryMap<FuncId, usize>,
    functions: SecondaryMap<FuncId, String>,
    /// The module's blocks, then one for each scalar global, then the strings.
    data: Vec<Data>,
    globals: SecondaryMap<GlobalId, Option<usize>>,
    strings: BTreeMap<Vec<i64>, usize>,
}

impl<'a> Shared<'a> {
    pub(super) fn new(
        module: &'a Module,
        year: Year,
        fragment: Option<Notation>,
    ) -> Result<Shared<'a>, WriteError> {
        let decls = &module.decls;
        let mut first_blocks = SecondaryMap::new();
        let mut blocks = 0;
        for (id, func) in module.bodies() {
            first_blocks[id] = blocks;
            blocks += func.block_bound();
        }
        let mut shared = Shared {
            decls,
            year,
            fragment,
            foreign_entry: decls
                .entry
                .filter(|&id| fragment.is_none() && decls.functions[id].name != TREE_MAIN),
            names: Names::new(spelling(year), blocks, blocks),
            first_blocks,
            functions: SecondaryMap::new(),
            data: Vec::new(),
            globals: SecondaryMap::new(),
            strings: BTreeMap::new(),
        };
        shared.name_functions()?;
        for data in decls.data.values() {
            shared.add_data(&data.name, data.words.clone());
        }
        for (id, global) in &decls.globals {
            if global.shape == Shape::Scalar {
                shared.globals[id] = Some(shared.add_data(&global.name, vec![0]));
            }
        }
        for (id, func) in module.bodies() {
            let first = shared.first_blocks[id];
            let labels = func.layout[1..].iter().map(|&block| {
                (Block::new(first + block.index()), func[block].name.map(|name| &func[name]))
            });
            shared.names.assign(labels, "L");
        }
        Ok(shared)
    }

    fn name_functions(&mut self) -> Result<(), WriteError> {
        let functions = &self.decls.functions;
        for name in [PRINT, PRINTLN, UNPARSE_INT, ASSERT, allocator(self.year)] {
            self.names.reserve(name);
        }
        for decl in functions.values().filter(|decl| decl.linkage == Linkage::External) {
            if self.fragment.is_none() && !spelling(self.year).allows(&decl.name) {
                let what = format!("the external function `{}`", decl.name);
                return Err(WriteError::new(FORMAT, &what, "it cannot spell that name", None));
            }
            self.names.reserve(&decl.name);
        }
        if self.foreign_entry.is_some() {
            self.names.reserve(TREE_MAIN);
        }
        for (id, decl) in functions {
            let name = match decl.linkage {
                Linkage::External => decl.name.clone(),
                _ if self.foreign_entry == Some(id) => TREE_MAIN.to_owned(),
                _ => self.function_name(&decl.name, decl.signature.results.len()),
            };
            self.functions[id] = name;
        }
        Ok(())
    }

    /// A free name like `stem` which, in the years that care, implies this many `results`.
    fn function_name(&mut self, stem: &str, results: usize) -> String {
        let mut name = self.names.fresh(stem);
        while self.year >= Year::Y2021 && implied_results(&name) != Some(results) {
            name = self.names.fresh(&match results {
                0 => format!("{name}_p"),
                1 => format!("{name}_i"),
                _ => format!("{name}_t{results}"),
            });
        }
        name
    }

    fn add_data(&mut self, stem: &str, words: Vec<i64>) -> usize {
        self.data.push(Data { name: self.names.fresh(stem), words });
        self.data.len() - 1
    }

    pub(super) fn function(&self, id: FuncId) -> &str {
        &self.functions[id]
    }

    pub(super) fn label(&self, id: FuncId, block: Block) -> String {
        self.names[Block::new(self.first_blocks[id] + block.index())].to_owned()
    }

    /// A label that no block has.
    pub(super) fn new_label(&mut self, stem: &str) -> String {
        self.names.fresh(stem)
    }

    pub(super) fn has_data(&self) -> bool {
        !self.data.is_empty()
    }

    pub(super) fn data(&self, id: DataId) -> Expr {
        Expr::name(&self.data[id.index()].name)
    }

    /// The address of a global, unless it is an array.
    pub(super) fn global(&self, id: GlobalId) -> Option<Expr> {
        self.globals[id].map(|block| Expr::name(&self.data[block].name))
    }

    /// The address of a block that holds each of `texts` in turn, after its length.
    pub(super) fn strings(&mut self, texts: &[&str]) -> Expr {
        let mut words = Vec::new();
        for text in texts {
            words.push(text.encode_utf16().count() as i64);
            words.extend(text.encode_utf16().map(i64::from));
        }
        let known = self.strings.get(&words).copied();
        let block = known.unwrap_or_else(|| self.add_data("string", words.clone()));
        self.strings.insert(words, block);
        Expr::name(&self.data[block].name)
    }

    pub(super) fn finish(self, name: &str, funcs: Vec<Func>) -> Result<Unit, WriteError> {
        let ctors: Vec<_> =
            self.decls.constructors.iter().map(|&id| self.function(id).to_owned()).collect();
        let first = self.data.first().map(|data| &data.name).or(ctors.first());
        if let Some(first) = first.filter(|_| self.year < Year::Y2021) {
            let why = "there are no DATA blocks or constructors before 2021";
            return Err(WriteError::new(FORMAT, &format!("`{first}`"), why, None));
        }
        let name = Names::<Block>::new(spelling(self.year), 0, 1).fresh(name);
        Ok(Unit { name, ctors, data: self.data, funcs })
    }
}

/// How many results a function of this name has from 2021 on, unless the name is malformed.
fn implied_results(name: &str) -> Option<usize> {
    let suffix = name.rsplit('_').next()?;
    match suffix.chars().next()? {
        'p' => Some(0),
        't' => suffix[1..].split(|c: char| !c.is_ascii_digit()).next()?.parse().ok(),
        _ => Some(1),
    }
}

/// The names of functions, data and labels that the lexer of `year` accepts.
fn spelling(year: Year) -> Spelling {
    let is_reserved = |name: &str| is_keyword(name) || !name.contains(is_letter);
    if year >= Year::Y2019 {
        let is_part = |c: char| is_letter(c) || c.is_ascii_digit() || "*'._-".contains(c);
        return Spelling { starts: is_part, continues: is_part, is_reserved };
    }
    let continues = |c: char| is_letter(c) || c.is_ascii_digit() || c == '\'';
    Spelling { starts: is_letter, continues, is_reserved }
}

/// The names of temporaries, which must also avoid those that pass arguments and results.
pub(super) fn temp_spelling(year: Year) -> Spelling {
    let is_reserved = |name: &str| {
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        matches!(stem, "_ARG" | "_RET" | "_RV") || is_keyword(name) || !name.contains(is_letter)
    };
    Spelling { is_reserved, ..spelling(year) }
}

/// A fragment's inputs and outputs keep whatever names they have, unless calls would overwrite them.
pub(super) const FRAGMENT_SPELLING: Spelling = Spelling {
    starts: is_in_name,
    continues: is_in_name,
    is_reserved: |name| {
        matches!(name.trim_end_matches(|c: char| c.is_ascii_digit()), "_RET" | "_RV")
    },
};

fn is_letter(c: char) -> bool {
    c.is_alphabetic() || c == '_' || c == '$'
}

fn is_keyword(name: &str) -> bool {
    const KEYWORDS: &str = "COMPUNIT FUNC DATA MOVE EXP SEQ JUMP CJUMP LABEL RETURN CALL_STMT \
        TEMP MEM CONST NAME CALL ESEQ ADD SUB MUL HMUL DIV MOD AND OR XOR NOT LSHIFT RSHIFT \
        ARSHIFT EQ NEQ LT GT LEQ GEQ ULT";
    name.bytes().all(|byte| byte.is_ascii_uppercase() || byte == b'_')
        && KEYWORDS.split(' ').any(|keyword| keyword == name)
}
