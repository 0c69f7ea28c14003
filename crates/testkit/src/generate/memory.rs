//! Random uses of memory, through a few pointers and addresses that keep changing what they alias.

use optc::ir::entity::EntityRef;
use optc::ir::{Cell, Const, DataId, GlobalId, Inst, Op, Type, Var};

use super::body::Body;
use super::{Profile, pick};

/// The cells in each region, and the words in each block.
const SIZE: i64 = 2;

impl Body<'_> {
    pub fn set_up_memory(&mut self) {
        let has_regions = matches!(self.profile, Profile::Native | Profile::Bril);
        if !has_regions || self.one_in(3) || (self.is_quiet && self.rng.bool()) {
            return;
        }
        let pointer_type = Type::INT.pointer().expect("one level of pointers is allowed");
        for name in ["p", "q"] {
            let size = self.literal(SIZE);
            let region = self.b.value(pointer_type, Op::Alloc, &[size]);
            let pointer = self.b.var(name, pointer_type);
            for offset in 0..SIZE {
                let (offset, value) = (self.literal(offset), self.operand(Type::INT));
                self.b.assign(pointer, Op::PtrAdd, &[region.into(), offset]);
                self.b.emit(Op::Store, &[], &[pointer.into(), value]);
            }
            self.regions.push(region);
            self.pointers.push(pointer);
        }
        if self.profile == Profile::Native {
            let name = self.b.func().new_name("local");
            let (slot, first) =
                (self.b.func().new_slot(Type::INT, Some(name)), self.var(Type::INT));
            self.b.emit(Op::Set(Cell::Slot(slot)), &[], &[first.into()]);
            self.slot = Some(slot);
            for name in ["u", "w"] {
                let address = self.b.var(name, Type::INT);
                self.aim(address);
                self.addresses.push(address);
            }
        }
    }

    /// A short-lived allocation, among whose accesses any statements stand.
    pub fn scratch_memory(&mut self, nesting: u32) {
        let in_words =
            self.profile == Profile::Tree || (self.profile == Profile::Native && self.rng.bool());
        let (ty, unit, [allocate, add, load, store]) = match Type::INT.pointer() {
            Some(pointer) if !in_words => {
                (pointer, 1, [Op::Alloc, Op::PtrAdd, Op::Load, Op::Store])
            }
            _ => (Type::INT, 8, [Op::AllocWords, Op::Add, Op::LoadWord, Op::StoreWord]),
        };
        let size = self.literal(SIZE * unit);
        let start = self.b.value(ty, allocate, &[size]);
        let distance = self.literal(unit);
        let cells = [start, self.b.value(ty, add, &[start.into(), distance])];
        for cell in cells {
            let value = self.operand(Type::INT);
            self.b.emit(store, &[], &[cell.into(), value]);
        }
        // A pointer that depends on the path keeps the cells in memory.
        let (shared, is_shared) = (self.b.value(ty, Op::Copy, &[start.into()]), self.rng.bool());
        for _ in 0..self.rng.usize(..4) {
            self.statements(nesting);
            let cell = pick(self.rng, &[cells[0], cells[1], shared]);
            let var = self.var(Type::INT);
            match self.rng.u8(..3) {
                0 => self.b.emit(store, &[], &[cell.into(), var.into()]),
                1 if is_shared => self.maybe_copy(shared, cells[1], var),
                _ => self.b.assign(var, load, &[cell.into()]),
            };
        }
        if !in_words {
            self.b.emit(Op::Free, &[], &[start.into()]);
        }
    }

    fn maybe_copy(&mut self, to: Var, from: Var, unless_negative: Var) -> Inst {
        let [then, join] = [(); 2].map(|()| self.b.unnamed_block());
        self.branch_on_sign(optc::ir::Rel::Lt, unless_negative, join, then);
        self.b.start(then);
        let copy = self.b.copy(to, from);
        self.b.start(join);
        copy
    }

    pub fn access_memory(&mut self) {
        if self.addresses.is_empty() || self.one_in(3) {
            self.access_region();
        } else {
            self.access_word();
        }
    }

    fn access_region(&mut self) {
        let pointer = pick(self.rng, &self.pointers);
        let var = self.var(Type::INT);
        match self.rng.u8(..8) {
            0..3 => self.b.assign(var, Op::Load, &[pointer.into()]),
            3..6 => self.b.emit(Op::Store, &[], &[pointer.into(), var.into()]),
            6 => self.b.copy(pointer, pick(self.rng, &self.pointers)),
            _ => {
                let region = pick(self.rng, &self.regions);
                let offset = self.rng.i64(0..SIZE);
                let offset = self.literal(offset);
                self.b.assign(pointer, Op::PtrAdd, &[region.into(), offset])
            }
        };
    }

    fn access_word(&mut self) {
        let address = pick(self.rng, &self.addresses);
        let var = self.var(Type::INT);
        let cell = self.cell();
        let array = GlobalId::new(1);
        let index = self.operand(Type::INT);
        match self.rng.u8(..10) {
            0..2 => self.b.assign(var, Op::LoadWord, &[address.into()]),
            2..4 => self.b.emit(Op::StoreWord, &[], &[address.into(), var.into()]),
            4 => self.b.assign(var, Op::Get(cell), &[]),
            5 => self.b.emit(Op::Set(cell), &[], &[var.into()]),
            6 => self.b.assign(var, Op::GetElement(array), &[index]),
            7 => self.b.emit(Op::SetElement(array), &[], &[index, var.into()]),
            8 => self.b.copy(address, pick(self.rng, &self.addresses)),
            _ => self.aim(address),
        };
    }

    /// Gives `address` that of some word.
    fn aim(&mut self, address: Var) -> Inst {
        let cell = self.cell();
        let inst = match self.rng.u8(..4) {
            0 => self.b.assign(address, Op::AllocWords, &[(8 * SIZE).into()]),
            1 => self.b.copy(address, Const::Data(DataId::new(0))),
            _ => return self.b.assign(address, Op::AddressOf(cell), &[]),
        };
        if self.rng.bool() {
            self.add(address, address, 8);
        }
        inst
    }

    fn cell(&mut self) -> Cell {
        self.slot.filter(|_| self.rng.bool()).map_or(Cell::Global(GlobalId::new(0)), Cell::Slot)
    }
}
