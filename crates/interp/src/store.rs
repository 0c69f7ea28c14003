//! Untyped and named memory: globals, arrays, slots, data blocks and allocated words.

use hashbrown::HashMap;
use optc_ir::entity::{EntityRef, PrimaryMap};
use optc_ir::{DataId, GlobalId, Shape, Slot, Type};

use crate::Value;
use crate::addresses::{Addresses, Area, Symbol};
use crate::datum::Datum;
use crate::stop::{Budget, Stop, undefined};

const WORD: usize = size_of::<i64>();

/// A slot of a call in progress.
#[derive(Clone, Copy, Debug)]
struct LiveSlot {
    /// No two slots of a run share it, so a dangling address finds nothing.
    serial: u64,
    value: Datum,
}

#[derive(Debug)]
pub(crate) struct Store<'m> {
    pub addresses: &'m Addresses<'m>,
    pub budget: Budget,
    /// The value of each scalar; for an array, the value of the elements that were never written.
    pub globals: PrimaryMap<GlobalId, Datum>,
    elements: HashMap<(GlobalId, i64), Datum>,
    data: PrimaryMap<DataId, Box<[Datum]>>,
    heap: Vec<Box<[Datum]>>,
    /// In order of their serials, which puts those of the innermost call last.
    slots: Vec<LiveSlot>,
    slots_made: u64,
}

impl<'m> Store<'m> {
    pub fn new(addresses: &'m Addresses<'m>, budget: Budget) -> Store<'m> {
        let decls = addresses.decls;
        let words = |words: &[i64]| words.iter().copied().map(Datum::int).collect();
        Store {
            addresses,
            budget,
            globals: decls.globals.values().map(|global| Datum::zero(global.ty)).collect(),
            elements: HashMap::new(),
            data: decls.data.values().map(|data| words(&data.words)).collect(),
            heap: Vec::new(),
            slots: Vec::new(),
            slots_made: 0,
        }
    }

    pub fn element(&self, array: GlobalId, index: i64) -> Datum {
        self.elements.get(&(array, index)).copied().unwrap_or(self.globals[array])
    }

    pub fn set_element(&mut self, array: GlobalId, index: i64, value: Datum) -> Result<(), Stop> {
        match self.elements.insert((array, index), value) {
            Some(_) => Ok(()),
            // A hash table can be half empty.
            None => self.budget.take::<((GlobalId, i64), Datum)>(2),
        }
    }

    #[inline]
    pub fn push_slots(&mut self, count: usize) -> Result<(), Stop> {
        self.budget.take::<LiveSlot>(count)?;
        for _ in 0..count {
            self.slots.push(LiveSlot { serial: self.slots_made, value: Datum::UNSET });
            self.slots_made += 1;
        }
        Ok(())
    }

    #[inline]
    pub fn pop_slots(&mut self, count: usize) {
        self.budget.release::<LiveSlot>(count);
        self.slots.truncate(self.slots.len() - count);
    }

    /// The address and the contents of one of the `count` slots of the innermost call.
    pub fn slot(&mut self, slot: Slot, count: usize) -> (i64, &mut Datum) {
        let index = self.slots.len() - count + slot.index();
        let live = &mut self.slots[index];
        (Area::SLOTS.address(live.serial), &mut live.value)
    }

    pub fn alloc_words(&mut self, bytes: i64) -> Result<i64, Stop> {
        if bytes < 0 {
            return Err(undefined(format!("cannot allocate {bytes} bytes")));
        }
        let words = usize::try_from(bytes).unwrap_or(usize::MAX).div_ceil(WORD);
        self.budget.take::<Datum>(words.saturating_add(1))?;
        self.heap.push(vec![Datum::int(0); words].into());
        Ok(Area::HEAP.address(self.heap.len() as u64 - 1))
    }

    pub fn load_word(&mut self, address: i64) -> Result<i64, Stop> {
        let word = self.word(address)?.as_int();
        word.ok_or_else(|| {
            undefined("a variable is read through its address before it is assigned")
        })
    }

    pub fn word(&mut self, address: i64) -> Result<&mut Datum, Stop> {
        if address % WORD as i64 != 0 {
            return Err(undefined(format!("address {address:#x} is not a multiple of {WORD}")));
        }
        self.find_word(address).ok_or_else(|| match Area::SLOTS.split(address) {
            Some((_, 0)) => undefined("the address of a variable is used after its call ended"),
            _ => undefined(format!("address {address:#x} is out of bounds")),
        })
    }

    fn find_word(&mut self, address: i64) -> Option<&mut Datum> {
        if let Some((block, offset)) = Area::HEAP.split(address) {
            return self.heap.get_mut(block as usize)?.get_mut(offset / WORD);
        }
        if let Some((serial, 0)) = Area::SLOTS.split(address) {
            let index = self.slots.binary_search_by_key(&serial, |slot| slot.serial).ok()?;
            return Some(&mut self.slots[index].value);
        }
        let offset = Area::DATA.split(address).map_or(0, |(_, offset)| offset);
        match self.addresses.symbol(address - offset as i64)? {
            Symbol::Data(id) => self.data[id].get_mut(offset / WORD),
            Symbol::Global(id) => {
                let global = &self.addresses.decls.globals[id];
                let is_word = global.shape == Shape::Scalar && global.ty == Type::INT;
                is_word.then(|| &mut self.globals[id])
            }
            Symbol::Func(_) => None,
        }
    }

    /// The live-out globals together with the values of the `outputs`, sorted by name and index.
    pub fn live_out(&self, outputs: &[Datum]) -> Vec<(String, Value)> {
        let decls = self.addresses.decls;
        let ports = decls.outputs.iter().zip(outputs);
        let mut rows: Vec<_> = ports.map(|(port, &value)| (&port.name, None, value)).collect();
        for (id, global) in &decls.globals {
            if global.live_out && global.shape == Shape::Scalar {
                rows.push((&global.name, None, self.globals[id]));
            }
        }
        for (&(id, index), &value) in &self.elements {
            let global = &decls.globals[id];
            // A zero that was written cannot be told from one that was there from the start.
            if global.live_out && value != self.globals[id] {
                rows.push((&global.name, Some((index, global.shape == Shape::Field)), value));
            }
        }
        rows.sort_by_key(|&(name, element, _)| (name, element));
        let show =
            |(name, element, value)| (self.label(name, element), self.addresses.value(value));
        rows.into_iter()
            .map(|(name, element, value)| show((name.as_str(), element, value)))
            .collect()
    }

    fn label(&self, name: &str, element: Option<(i64, bool)>) -> String {
        let Some((index, is_field)) = element else { return name.to_owned() };
        match self.addresses.value(Datum::int(index)) {
            object if is_field => format!("({object}).{name}"),
            index => format!("{name}[{index}]"),
        }
    }
}
