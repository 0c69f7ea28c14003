//! Whether two accesses in a function in SSA form can touch the same place.
//!
//! Kinds of storage are disjoint, except that a cell's address can be taken and so reach word
//! memory. Regions of different types or from different allocations are disjoint, since leaving a
//! region is undefined. Two addresses that add different constants to one value differ.

use optc_ir::{Cell, Function, GlobalId, Inst, Op, Operand, Type, Var};

use crate::Defs;

/// How many definitions to look through for the parts of an address.
const LOOKBACK: usize = 8;

/// What an instruction reads or writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location {
    storage: Storage,
    /// The address or index is `base + offset`.
    base: Option<Operand>,
    offset: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Storage {
    /// A region that pointers of this type lead to, and the allocation that made it, if known.
    Region(Type, Option<Inst>),
    Words,
    Cell(Cell),
    Array(GlobalId),
    Anything,
}

/// How two locations relate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alias {
    /// They never overlap.
    No,
    /// They might.
    May,
    /// They are the same place.
    Must,
}

impl Location {
    const ANYTHING: Location = Location { storage: Storage::Anything, base: None, offset: 0 };

    /// The location that `inst` accesses.
    pub fn of(func: &Function, defs: &Defs, inst: Inst) -> Location {
        let storage = match func.op(inst) {
            Op::Get(cell) | Op::Set(cell) => {
                return Location { storage: Storage::Cell(cell), ..Location::ANYTHING };
            }
            Op::Load | Op::Store => {
                let pointer = func.args(inst)[0];
                Storage::Region(func.type_of(pointer), allocation(func, defs, pointer))
            }
            Op::LoadWord | Op::StoreWord => Storage::Words,
            Op::GetElement(array) | Op::SetElement(array) => Storage::Array(array),
            _ => return Location::ANYTHING,
        };
        let (base, offset) = split_offset(func, defs, func.args(inst)[0]);
        Location { storage, base, offset }
    }

    /// The variable that the address depends on.
    pub fn base_var(self) -> Option<Var> {
        self.base?.as_var()
    }

    /// How this location relates to `other`, given that a base that they share has one value.
    pub fn alias(self, other: Location) -> Alias {
        use Storage::*;
        let same_kind = match (self.storage, other.storage) {
            (Anything, _) | (_, Anything) | (Words, Cell(_)) | (Cell(_), Words) => {
                return Alias::May;
            }
            (Region(_, Some(a)), Region(_, Some(b))) => a == b,
            (Region(a, _), Region(b, _)) => a == b,
            (a, b) => a == b,
        };
        match (same_kind, self.base == other.base, self.offset == other.offset) {
            (false, ..) | (_, true, false) => Alias::No,
            (_, true, true) => Alias::Must,
            (_, false, _) => Alias::May,
        }
    }
}

fn split_offset(func: &Function, defs: &Defs, mut address: Operand) -> (Option<Operand>, i64) {
    let mut offset = 0i64;
    for _ in 0..LOOKBACK {
        if let Some(absolute) = address.as_int() {
            return (None, offset.wrapping_add(absolute));
        }
        let Some(inst) = address.as_var().and_then(|var| defs.inst(var)) else { break };
        let (base, step) = match (func.op(inst), func.args(inst)) {
            (Op::Add, &[a, b]) if a.as_int().is_some() => (b, a.as_int()),
            (Op::Add | Op::PtrAdd, &[a, b]) => (a, b.as_int()),
            (Op::Sub, &[a, b]) => (a, b.as_int().map(i64::wrapping_neg)),
            _ => break,
        };
        let Some(step) = step else { break };
        (address, offset) = (base, offset.wrapping_add(step));
    }
    (Some(address), offset)
}

fn allocation(func: &Function, defs: &Defs, mut pointer: Operand) -> Option<Inst> {
    for _ in 0..LOOKBACK {
        let inst = defs.inst(pointer.as_var()?)?;
        match func.op(inst) {
            Op::Alloc => return Some(inst),
            Op::PtrAdd => pointer = func.args(inst)[0],
            _ => break,
        }
    }
    None
}
