//! The layout of word memory, and the addresses of globals, data blocks and functions.
//!
//! Each kind of object has an area of the address space, in which objects lie far apart, so that
//! an access out of bounds hits nothing. A named object's address is a hash of its name: deleting
//! or reordering others does not move it, unless two hashes collide.

use hashbrown::HashMap;
use optc_ir::entity::SecondaryMap;
use optc_ir::{Const, DataId, Declarations, Float, FuncId, GlobalId, Type};

use crate::Value;
use crate::datum::Datum;

/// A sixteenth of the address space, divided evenly among objects.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Area {
    number: i64,
    /// How many low bits of an address are the offset into its object.
    offset_bits: u32,
}

const AREA_BITS: u32 = 60;

impl Area {
    pub const HEAP: Area = Area { number: 1, offset_bits: 32 };
    pub const DATA: Area = Area { number: 2, offset_bits: 32 };
    pub const SLOTS: Area = Area { number: 3, offset_bits: 16 };
    const SYMBOLS: Area = Area { number: 4, offset_bits: 16 };

    /// The address of an object. Indices wrap around when the area is full.
    pub fn address(self, index: u64) -> i64 {
        let within = (index << self.offset_bits) & ((1 << AREA_BITS) - 1);
        self.number << AREA_BITS | within as i64
    }

    /// The index of the object around `address` and the offset into it, if it is in this area.
    pub fn split(self, address: i64) -> Option<(u64, usize)> {
        let within = address as u64 & ((1 << AREA_BITS) - 1);
        let offset = within & ((1 << self.offset_bits) - 1);
        (address >> AREA_BITS == self.number)
            .then_some((within >> self.offset_bits, offset as usize))
    }
}

/// Something with a name and an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Symbol {
    Global(GlobalId),
    Data(DataId),
    Func(FuncId),
}

#[derive(Debug)]
pub(crate) struct Addresses<'m> {
    pub decls: &'m Declarations,
    pub globals: SecondaryMap<GlobalId, i64>,
    data: SecondaryMap<DataId, i64>,
    functions: SecondaryMap<FuncId, i64>,
    symbols: HashMap<i64, Symbol>,
}

impl<'m> Addresses<'m> {
    pub fn new(decls: &'m Declarations) -> Addresses<'m> {
        let mut all = Addresses {
            decls,
            globals: SecondaryMap::new(),
            data: SecondaryMap::new(),
            functions: SecondaryMap::new(),
            symbols: HashMap::new(),
        };
        for id in decls.globals.keys() {
            all.globals[id] = all.place(Area::SYMBOLS, Symbol::Global(id));
        }
        for id in decls.data.keys() {
            all.data[id] = all.place(Area::DATA, Symbol::Data(id));
        }
        for id in decls.functions.keys() {
            all.functions[id] = all.place(Area::SYMBOLS, Symbol::Func(id));
        }
        all
    }

    /// What starts at `address`.
    pub fn symbol(&self, address: i64) -> Option<Symbol> {
        self.symbols.get(&address).copied()
    }

    /// A constant as the machine holds it.
    pub fn datum(&self, value: Const) -> Datum {
        match value {
            Const::Func(id) => Datum::int(self.functions[id]),
            Const::Data(id) => Datum::int(self.data[id]),
            _ => Datum::of(value),
        }
    }

    /// A defined datum as a user sees it.
    pub fn value(&self, datum: Datum) -> Value {
        match datum.as_const() {
            Some(Const::Int(n)) => match self.symbol(n) {
                Some(symbol) => Value::Address(self.name(symbol).to_owned()),
                None => Value::Int(n),
            },
            Some(Const::Bool(b)) => Value::Bool(b),
            Some(Const::Float(x)) if x.get().is_nan() => Value::Float(Float::new(f64::NAN)),
            Some(Const::Float(x)) => Value::Float(x),
            Some(Const::Char(c)) => Value::Char(c),
            Some(Const::Text(id)) => Value::Text(self.decls.texts[id].clone()),
            Some(Const::Null(Type::TEXT)) => Value::Text(String::new()),
            _ => Value::Pointer,
        }
    }

    fn name(&self, symbol: Symbol) -> &'m str {
        match symbol {
            Symbol::Global(id) => &self.decls.globals[id].name,
            Symbol::Data(id) => &self.decls.data[id].name,
            Symbol::Func(id) => &self.decls.functions[id].name,
        }
    }

    fn place(&mut self, area: Area, symbol: Symbol) -> i64 {
        let mut index = stable_hash(self.name(symbol));
        while self.symbols.try_insert(area.address(index), symbol).is_err() {
            index = index.wrapping_add(1);
        }
        area.address(index)
    }
}

/// FNV-1a, which unlike the standard hashers is the same in every build.
fn stable_hash(name: &str) -> u64 {
    let mix = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    name.bytes().fold(0xcbf2_9ce4_8422_2325, mix)
}
