//! A listing as it was written: names are interned, but not yet resolved or typed.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::ops::{Index, Range};

use hashbrown::{DefaultHashBuilder, HashSet, HashTable};
use optc_ir::entity::{EntitySet, PrimaryMap, SecondaryMap, entity_impl};
use optc_ir::{Const, DataId, Declarations, FuncId, GlobalId, InputId, Loc, Op, Rel, Shape, Type};

use crate::operators::Connective;
pub(crate) use crate::operators::MEMORY;
use crate::style::Habits;

/// A name. Equal names have one symbol.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Sym(u32);
entity_impl!(Sym, "sym");

#[derive(Default)]
pub(crate) struct Symbols<'a> {
    names: PrimaryMap<Sym, Cow<'a, str>>,
    /// Each symbol with its hash, so that growing the table reads no names.
    table: HashTable<(Sym, u32)>,
    hasher: DefaultHashBuilder,
    temporaries: EntitySet<Sym>,
}

impl<'a> Symbols<'a> {
    #[inline]
    pub(crate) fn intern(&mut self, name: Cow<'a, str>) -> Sym {
        let hash = self.hasher.hash_one(&*name) as u32;
        let is_it = |&(sym, other): &(Sym, u32)| other == hash && self.names[sym] == name;
        let entry = self.table.entry(widen(hash), is_it, |&(_, hash)| widen(hash));
        entry.or_insert_with(|| (self.names.push(name), hash)).get().0
    }

    /// A new symbol for a value within an expression, which no name refers to.
    pub(crate) fn temporary(&mut self) -> Sym {
        let sym = self.names.push("_".into());
        self.temporaries.insert(sym);
        sym
    }

    pub(crate) fn is_temporary(&self, sym: Sym) -> bool {
        self.temporaries.contains(sym)
    }

    pub(crate) fn find(&self, name: &str) -> Option<Sym> {
        let hash = self.hasher.hash_one(name) as u32;
        self.table.find(widen(hash), |&(sym, _)| self.names[sym] == name).map(|&(sym, _)| sym)
    }
}

/// The table uses both ends of a 64-bit hash.
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Index<Sym> for Symbols<'_> {
    type Output = str;

    fn index(&self, sym: Sym) -> &str {
        &self.names[sym]
    }
}

/// A range of one of the [`Program`]'s pools, or of the source's bytes.
#[derive(Clone, Copy, Default)]
pub(crate) struct Run(u32, u32);

impl Run {
    pub(crate) fn new(range: Range<usize>) -> Run {
        Run(range.start as u32, range.end as u32)
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.0 as usize..self.1 as usize
    }
}

/// An operand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Atom {
    Name(Sym),
    Const(Const),
    Func(Sym),
    Data(Sym),
    /// `&x`, as the value of a store.
    Address(Sym),
    /// The address of `base[index]`, where the index is that entry of [`Program::args`].
    Offset {
        base: Sym,
        index: u32,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Address {
    Label(Sym),
    Number(u32),
}

/// Where a `goto` leads.
#[derive(Clone, Copy)]
pub(crate) struct Jump {
    pub(crate) to: Address,
    pub(crate) args: Run,
    pub(crate) span: Run,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Test {
    /// A relation as it is on integers.
    Holds(Rel),
    /// `ifFalse a < b`.
    Fails(Rel),
    IsTrue,
    IsFalse,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A label, whose results are its parameters.
    Label(Sym),
    /// An operation as it is on integers. The types of the operands may make it another.
    Op(Op),
    /// `f(a, b)`, where `f` may be built in unless it is quoted.
    Call {
        name: Sym,
        quoted: bool,
    },
    /// `param x` or `arg x`, an argument of a later call.
    Param {
        is_arg: bool,
    },
    /// `call f, n`, which takes its arguments from `param` lines.
    CallWithParams {
        name: Sym,
        count: Option<u16>,
    },
    /// `call print, n`.
    PrintParams {
        count: Option<u16>,
    },
    Input(Sym),
    AddressOf(Sym),
    GetElement(Sym, Shape),
    SetElement(Sym, Shape),
    /// `[a]`, until it is known which memory that is.
    GetMemory,
    /// `[a] = b`, likewise.
    SetMemory,
    /// `a && b` or `a || b`.
    Connect(Connective),
    If(Test),
    /// `halt`, whose results are the live-out variables that its operands give values to.
    Halt,
}

#[derive(Clone, Copy)]
pub(crate) struct Statement {
    pub(crate) number: Option<u32>,
    pub(crate) kind: Kind,
    pub(crate) results: Run,
    pub(crate) args: Run,
    pub(crate) jumps: Run,
    pub(crate) span: Run,
    pub(crate) loc: Loc,
    /// Whether it is an inner operation of the next statement that is none, and has that one's
    /// number. It assigns a [temporary](Symbols::temporary), and comes after its own operands.
    pub(crate) is_step: bool,
}

impl Statement {
    pub(crate) fn is_label(&self) -> bool {
        self.label().is_some()
    }

    pub(crate) fn label(&self) -> Option<Sym> {
        if let Kind::Label(name) = self.kind { Some(name) } else { None }
    }

    /// What a jump to this statement names.
    pub(crate) fn address(&self) -> Option<Address> {
        self.label().map(Address::Label).or(self.number.map(Address::Number))
    }

    /// Whether the next statement can run after this one without a jump to it.
    pub(crate) fn falls_through(&self) -> bool {
        match self.kind {
            Kind::Op(op) => !op.is_terminator(),
            Kind::If(_) => self.jumps.range().len() < 2,
            kind => kind != Kind::Halt,
        }
    }
}

/// How a function came by a local name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Storage {
    Param,
    Var,
    Slot,
}

pub(crate) struct Local {
    pub(crate) name: Sym,
    pub(crate) ty: Type,
    pub(crate) storage: Storage,
    pub(crate) span: Run,
}

/// The body of a function, or the top-level code.
#[derive(Default)]
pub(crate) struct Body {
    pub(crate) loc: Option<Loc>,
    pub(crate) header_number: Option<u32>,
    pub(crate) is_ssa: bool,
    pub(crate) locals: Vec<Local>,
    /// In the order of their numbers, which have no gaps.
    pub(crate) statements: Vec<Statement>,
}

/// What a name stands for throughout the module.
#[derive(Clone, Copy, Default)]
pub(crate) struct Meaning {
    pub(crate) func: Option<FuncId>,
    pub(crate) data: Option<DataId>,
    pub(crate) global: Option<GlobalId>,
    pub(crate) input: Option<InputId>,
    /// Whether the function's name is quoted, and so hides no built-in function.
    pub(crate) is_quoted: bool,
}

#[derive(Default)]
pub(crate) struct Program<'a> {
    pub(crate) symbols: Symbols<'a>,
    pub(crate) meanings: SecondaryMap<Sym, Meaning>,
    pub(crate) decls: Declarations,
    pub(crate) bodies: Vec<(FuncId, Body)>,
    /// The names on the `# live-out:` line.
    pub(crate) live_out: Option<Vec<Sym>>,
    /// The arrays that base addresses may point into, so that they are parts of one.
    pub(crate) arrays_in_memory: HashSet<Sym>,
    pub(crate) habits: Habits,
    pub(crate) results: Vec<Sym>,
    pub(crate) args: Vec<Atom>,
    pub(crate) jumps: Vec<Jump>,
}

impl Program<'_> {
    pub(crate) fn results(&self, statement: &Statement) -> &[Sym] {
        &self.results[statement.results.range()]
    }

    pub(crate) fn args(&self, statement: &Statement) -> &[Atom] {
        &self.args[statement.args.range()]
    }

    pub(crate) fn jumps(&self, statement: &Statement) -> &[Jump] {
        &self.jumps[statement.jumps.range()]
    }

    /// The variable whose address a statement takes.
    pub(crate) fn addressed(&self, statement: &Statement) -> Option<Sym> {
        match (statement.kind, self.args(statement)) {
            (Kind::AddressOf(name), _) | (_, &[_, Atom::Address(name)]) => Some(name),
            _ => None,
        }
    }

    pub(crate) fn statements(&self) -> impl Iterator<Item = &Statement> + Clone {
        self.bodies.iter().flat_map(|(_, body)| &body.statements)
    }

    /// The built-in function that a call means, unless the program has its own.
    pub(crate) fn builtin(&self, name: Sym, quoted: bool) -> Option<Op> {
        let meaning = self.meanings[name];
        let is_hidden = quoted || (meaning.func.is_some() && !meaning.is_quoted);
        let mut builtins = optc_ir::print::BUILTINS.iter().filter(|_| !is_hidden);
        builtins.find(|row| row.0 == &self.symbols[name]).map(|row| row.1)
    }
}
