//! Values as the machine holds them.

use optc_ir::entity::EntityRef;
use optc_ir::{Const, TextId, Type};

/// What a register or a cell of memory holds.
///
/// It is two whole words rather than an enum, so that copying one that was just written does not
/// stall the processor on a narrower store.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Datum {
    tag: u64,
    bits: i64,
}

/// A cell of a region.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pointer {
    pub region: u32,
    /// Tells apart the regions that had this index over time. It is 0 only in a null pointer.
    pub generation: u16,
    pub offset: i64,
}

const INT: u64 = 2;
const BOOL: u64 = 3;
const FLOAT: u64 = 4;
const CHAR: u64 = 5;
const TEXT: u64 = 6;
const EMPTY_TEXT: u64 = 7;
/// The low half-word of a pointer's tag. Its generation and its region lie above.
const POINTER: u16 = 8;
const GENERATION_SHIFT: u32 = 16;
const REGION_SHIFT: u32 = 32;

impl Datum {
    /// Never assigned.
    pub const UNSET: Datum = Datum { tag: 0, bits: 0 };
    /// The result of `undef`.
    pub const UNDEF: Datum = Datum { tag: 1, bits: 0 };

    #[inline(always)]
    pub fn int(bits: i64) -> Datum {
        Datum { tag: INT, bits }
    }

    /// `value`, unless it is an address, which only word memory can work out.
    #[inline(always)]
    pub fn of(value: Const) -> Datum {
        let (tag, bits) = match value {
            Const::Int(n) => (INT, n),
            Const::Bool(b) => (BOOL, i64::from(b)),
            Const::Float(x) => (FLOAT, x.get().to_bits() as i64),
            Const::Char(c) => (CHAR, c as i64),
            Const::Text(id) => (TEXT, id.index() as i64),
            Const::Null(Type::TEXT) => (EMPTY_TEXT, 0),
            Const::Null(_) => (u64::from(POINTER), 0),
            _ => return Datum::UNDEF,
        };
        Datum { tag, bits }
    }

    pub fn zero(ty: Type) -> Datum {
        Datum::of(Const::zero(ty))
    }

    #[inline(always)]
    pub fn pointer(to: Pointer) -> Datum {
        let tag = u64::from(to.region) << REGION_SHIFT
            | u64::from(to.generation) << GENERATION_SHIFT
            | u64::from(POINTER);
        Datum { tag, bits: to.offset }
    }

    /// This, if it may be copied.
    #[inline(always)]
    pub fn assigned(self) -> Option<Datum> {
        (self.tag != Datum::UNSET.tag).then_some(self)
    }

    /// This, if it may be used in any way.
    #[inline(always)]
    pub fn defined(self) -> Option<Datum> {
        (self.tag > Datum::UNDEF.tag).then_some(self)
    }

    #[inline(always)]
    pub fn as_int(self) -> Option<i64> {
        (self.tag == INT).then_some(self.bits)
    }

    #[inline(always)]
    pub fn as_bool(self) -> Option<bool> {
        (self.tag == BOOL).then_some(self.bits != 0)
    }

    #[inline(always)]
    pub fn as_float(self) -> Option<f64> {
        (self.tag == FLOAT).then_some(f64::from_bits(self.bits as u64))
    }

    #[inline(always)]
    pub fn as_pointer(self) -> Option<Pointer> {
        let (region, generation) =
            ((self.tag >> REGION_SHIFT) as u32, (self.tag >> GENERATION_SHIFT) as u16);
        (self.tag as u16 == POINTER).then_some(Pointer { region, generation, offset: self.bits })
    }

    /// The constant for anything defined but a pointer.
    #[inline]
    pub fn as_const(self) -> Option<Const> {
        match self.tag {
            INT => self.as_int().map(Const::Int),
            BOOL => self.as_bool().map(Const::Bool),
            FLOAT => self.as_float().map(Const::float),
            CHAR => char::from_u32(self.bits as u32).map(Const::Char),
            TEXT => Some(Const::Text(TextId::new(self.bits as usize))),
            EMPTY_TEXT => Some(Const::Null(Type::TEXT)),
            _ => None,
        }
    }
}
